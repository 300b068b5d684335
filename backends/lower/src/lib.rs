//! Passes that lower rules to what a back end can run, and the way back for its answers.
//!
//! Each pass is chosen by the back end's [`Capabilities`], and keeps the model as it is on the
//! predicates that were there before. This crate is internal to `elarsc`.

mod aggregates;
mod flatten;
mod functions;
mod negation;
mod quirks;
mod read_back;
mod skolem;
mod terms;
mod time;
mod values;
mod windows;

use std::borrow::Cow;

use elarsc_rules::{
    Capabilities, Chase, Literal, LiteralKind, Permanence, Problem, Refusal, Sort, Span, Strata,
};

pub use read_back::ReadBack;
pub use time::TimeEncoding;

/// A problem that a back end can run.
pub struct Lowered {
    /// What to hand to the back end.
    pub problem: Problem,
    /// How to understand its answers.
    pub read_back: ReadBack,
}

/// Lowers a problem with timed atoms, unless the back end takes it as it is. Nulls get their stable labels only if `needs_labels`.
pub fn lower(
    problem: &Problem,
    capabilities: &Capabilities,
    encoding: Option<TimeEncoding>,
    needs_labels: bool,
) -> Result<Option<Lowered>, Refusal> {
    let encoding = encoding.unwrap_or(if capabilities.integers {
        TimeEncoding::Native
    } else {
        TimeEncoding::Facts
    });
    let is_native = capabilities.temporal && encoding == TimeEncoding::Native;
    let calls = |problem: &Problem| {
        problem.rules.rules.iter().flat_map(|rule| functions::used(&rule.body)).next()
    };
    if is_native && (capabilities.functions || calls(problem).is_none()) {
        return Ok(None);
    }
    let mut problem = problem.clone();
    problem.rules.prune();
    functions::tabulate(&mut problem)?;
    if let Some((name, span)) = calls(&problem).filter(|_| !capabilities.functions) {
        return Err(Refusal::new(span, format!("it has no `{name}`")));
    }
    refuse_unsupported(&problem, capabilities, encoding)?;
    if let Cow::Owned(written_out) = problem.written_out()? {
        problem = written_out;
    }
    let restricts_itself = problem.chase == Chase::Restricted;
    let given_nulls = read_back::given_nulls(&mut problem);
    let needs_labels = needs_labels || problem.dictionary.has_given_triggers();

    if let Err(cycle) = Strata::over_timeline(&problem.rules) {
        return Err(Refusal::new(
            cycle.0[0].read.span,
            "a cycle through a negation or an aggregate needs an engine that goes time point by time point",
        ));
    }
    let permanence = Permanence::of(&problem.rules, problem.facts.timed_predicates());
    windows::lower(&mut problem.rules, &permanence.is_dynamic);
    let timed = flatten::flatten(&mut problem);
    let outputs = problem
        .rules
        .outputs
        .iter()
        .map(|&predicate| (predicate, timed.binary_search(&predicate).is_ok()))
        .collect();
    let tables =
        if restricts_itself { Vec::new() } else { skolem::tabulate(&mut problem, needs_labels) };
    if !capabilities.temporal {
        values::lower(&mut problem, capabilities)?;
        aggregates::lower(&mut problem.rules);
        negation::lower(&mut problem.rules);
    }
    let arities = problem.rules.predicates.iter().map(|predicate| predicate.arity).collect();
    let layout = time::encode(&mut problem, encoding, &timed)?;
    if !capabilities.temporal {
        quirks::apply(&mut problem, capabilities)?;
    }
    problem.rules.prune();
    if let Err(cycle) = Strata::over_timeline(&problem.rules) {
        return Err(Refusal::new(
            cycle.0[0].read.span,
            "this aggregate takes a value from the recursion that it is part of",
        ));
    }
    // From here on, times and their bits are numbers like any others.
    problem
        .rules
        .rules
        .iter_mut()
        .flat_map(|rule| &mut rule.variables)
        .for_each(|variable| variable.sort = Sort::Value);
    problem.facts.sort();
    Ok(Some(Lowered {
        problem,
        read_back: ReadBack { outputs, tables, layout, arities, given_nulls },
    }))
}

fn refuse_unsupported(
    problem: &Problem,
    capabilities: &Capabilities,
    encoding: TimeEncoding,
) -> Result<(), Refusal> {
    if encoding == TimeEncoding::Native && !capabilities.integers {
        return Err(Refusal::new(Span::default(), "it has no arithmetic of its own for time")
            .advise("use `--time facts` or `--time binary`"));
    }
    if problem.chase == Chase::Restricted && !capabilities.restricted_chase {
        return Err(Refusal::new(
            Span::default(),
            "it has no restricted chase that can be relied on",
        )
        .advise("leave out `--chase restricted`"));
    }
    let needed = problem.rules.needed_predicates();
    let rules = problem
        .rules
        .rules
        .iter()
        .filter(|rule| rule.head.iter().any(|atom| needed[atom.predicate.index()]));
    for literal in rules.flat_map(|rule| Literal::walk(&rule.body)) {
        let missing = match &literal.kind {
            LiteralKind::Not(_) if !capabilities.negation => "negation",
            LiteralKind::Aggregate(_) if !(capabilities.aggregates && capabilities.negation) => {
                "aggregates"
            }
            LiteralKind::Compare(left, _, right)
                if (literal.computes() || left.uses_time() || right.uses_time())
                    && !capabilities.integers =>
            {
                "arithmetic"
            }
            _ => continue,
        };
        return Err(Refusal::new(literal.span, format!("it has no {missing}")));
    }
    Ok(())
}
