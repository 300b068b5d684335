//! What can be known of a program without running it: termination, forwardness, and likely slips.

mod advance;
mod dot;
mod forms;
mod fresh;
mod given;
mod grounding;
mod lints;
mod positions;
mod restless;
mod restricted;

use elarsc_rules::{Span, Time, Timing};

pub(crate) use dot::dependency_graph;
pub(crate) use forms::{strip, window_free};
pub(crate) use given::Given;
pub(crate) use grounding::spell_grounding;
pub(crate) use restricted::allow_restricted;

use crate::compiler::program::Program;
use crate::compiler::rewrite::for_analysis;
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
    /// What the program or the data may not have meant.
    pub warnings: Vec<Diagnostic>,
    pub(crate) timing: Timing,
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
    let rules = for_analysis(program);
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
    warnings.extend(may_not_end(program, &cycle, horizon.is_some() && tlwa.is_none()));
    let timing = Timing::of(&rules.rules[..program.rules.len()]);
    if is_shown && timing.is_forward() && stated != Some(0) {
        warnings.extend(restless::warnings(program, &rules, given));
    }
    warnings.sort_by_key(Diagnostic::position);
    let steps = cycle.iter().map(|edge| (program.rules[edge.rule].span, edge.literal)).collect();
    Report {
        lwa,
        tlwa,
        advances,
        terminates: cycle.is_empty(),
        forward: timing.is_forward(),
        lookback: timing.lookback,
        warnings,
        timing,
        cycle: steps,
    }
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
