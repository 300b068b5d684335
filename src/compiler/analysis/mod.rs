//! What can be known of a program without running it: termination, forwardness, and likely slips.

mod advance;
mod aggregates;
mod calls;
mod dot;
mod forms;
mod fresh;
mod given;
mod grounding;
mod lints;
mod positions;
mod restless;
mod restricted;
mod ticks;

use elarsc_rules::{Lookahead, Span, Time, Timing};

pub(crate) use aggregates::over_text;
pub(crate) use dot::dependency_graph;
pub(crate) use forms::{strip, window_free};
pub(crate) use given::Given;
pub(crate) use grounding::spell_grounding;
pub(crate) use restricted::allow_restricted;

use crate::compiler::program::{Literal, Program, When};
use crate::compiler::rewrite::{expand, for_analysis};
use crate::diagnostics::{Diagnostic, codes};
use positions::{Edge, Graph};

/// What `elarsc check` finds out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Whether the program is weakly acyclic once time is ignored.
    pub lwa: bool,
    /// Whether it is temporally weakly acyclic on the timeline. `None` if no horizon is known, or the test was given up.
    pub tlwa: Option<bool>,
    /// Whether every cycle through a new value moves strictly forward in time.
    pub advances: bool,
    /// Whether one of those three proves that every run ends.
    pub terminates: bool,
    /// Whether no rule reads a later time than it writes.
    pub forward: bool,
    /// How far behind the written time a rule can read; `None` if that is unbounded.
    pub lookback: Option<Time>,
    /// How far past a time point the data can lie that its answers depend on; `None` if that is unbounded.
    pub lookahead: Option<Time>,
    /// What the program or the data may not have meant.
    pub warnings: Vec<Diagnostic>,
    pub(crate) timing: Timing,
    /// The rule and the literal that make the look-ahead unbounded.
    pub(crate) endless_ahead: Option<(Span, Span)>,
    /// The rule and the literal of each step of a cycle that may not end.
    pub(crate) cycle: Vec<(Span, Span)>,
}

/// `horizon` is the timeline's end if it is known, and `stated` if the user has chosen it. Unless the
/// report `is_shown`, TLWA is tested only where nothing cheaper proves termination.
pub(crate) fn analyse(
    program: &Program,
    given: &Given,
    horizon: Option<Time>,
    stated: Option<Time>,
    is_shown: bool,
) -> Report {
    let expanded = &*expand(program);
    let rules = for_analysis(expanded);
    let graph = Graph::of(&rules);
    let lwa = graph.components.is_empty();
    let cycle = advance::standing_cycle(&graph);
    let tlwa = match horizon {
        Some(_) if lwa => Some(true),
        Some(horizon) if is_shown || cycle.is_some() => {
            grounding::is_tlwa(&Graph::of(&for_analysis(&window_free(program))), horizon)
        }
        _ => None,
    };
    let advances = cycle.is_none();
    let cycle = cycle.filter(|_| tlwa != Some(true)).unwrap_or_default();

    let mut warnings =
        lints::warnings(program, &rules, given, stated, horizon.filter(|_| !is_shown));
    warnings.extend(program.warnings.iter().cloned());
    warnings.extend(aggregates::fixed_from_outside(program));
    warnings.extend(ticks::out_of_step(program));
    if is_shown && !given.is_complete {
        warnings.extend(calls::warnings(program, given));
    }
    warnings.extend(may_not_end(expanded, &cycle, horizon.is_some() && tlwa.is_none()));
    let mut timing = Timing::of(&rules.rules[..expanded.rules.len()]);
    let lookback = lookback(program, &mut timing);
    if is_shown && timing.is_forward() && stated != Some(0) {
        warnings.extend(restless::warnings(program, &rules, given));
    }
    warnings.sort_by_key(Diagnostic::position);
    let steps = cycle.iter().map(|edge| (rules.rules[edge.rule].span, edge.literal)).collect();
    let lookahead = match timing.is_forward() {
        true => Ok(0),
        false => {
            let mut needed = rules.clone();
            needed.prune();
            Lookahead::of(&needed).map(|lookahead| lookahead.lag)
        }
    };
    Report {
        lwa,
        tlwa,
        advances,
        terminates: cycle.is_empty(),
        forward: timing.is_forward(),
        lookback,
        lookahead: lookahead.ok(),
        endless_ahead: lookahead.err(),
        warnings,
        timing,
        cycle: steps,
    }
}

/// The look-back as the user wrote it. A latch stands for a long window, but reads one time point back.
fn lookback(program: &Program, timing: &mut Timing) -> Option<Time> {
    let mut lookback = timing.lookback?;
    for rule in &program.rules {
        for literal in Literal::walk(&rule.body) {
            if let Some(When::Over(window, _)) = literal.temporal().map(|temporal| &temporal.when)
                && window.lookback().is_none_or(|reach| reach > lookback)
            {
                timing.furthest = Some((rule.span, literal.span));
                lookback = window.lookback()?;
            }
        }
    }
    Some(lookback)
}

fn may_not_end(program: &Program, cycle: &[&Edge], was_given_up: bool) -> Option<Diagnostic> {
    const MOST_STEPS: usize = 20;
    let mut warning = Diagnostic::new(
        codes::MAY_NOT_END,
        "this program may not end: a new value can lead to another, without time moving on",
    );
    let position = |(predicate, column): positions::Position| {
        format!("argument {} of `{}`", column + 1, program.predicate(predicate).name)
    };
    for (edge, step) in cycle.iter().zip(1..=MOST_STEPS) {
        let effect = if edge.is_special { "gives rise to a new value in" } else { "is copied to" };
        let place = program.rules[edge.rule].head[edge.head].atom.arg_spans[edge.to.1];
        warning = warning.label(
            place,
            format!("step {step}: {} {effect} {}", position(edge.from), position(edge.to)),
        );
    }
    if was_given_up {
        warning = warning
            .note("the test for temporal weak acyclicity was given up on a timeline this long");
    }
    let warning =
        warning.note("it runs all the same, until it passes `--max-depth` or `--max-facts`");
    (!cycle.is_empty()).then(|| {
        warning.help("let one rule of the cycle write to a later time, as in `@(now + 1) p(X)`")
    })
}
