//! From the typed program to existential rules whose atoms carry a time.
//!
//! The program's predicates keep their ids, so the data needs no translation.

mod builder;
mod expand;
mod lean;
mod paper;
mod timeline;

use elarsc_rules::{MAX_TIME, PredicateId, RuleSet};

pub(crate) use expand::{Pins, expand};
pub(crate) use lean::rewrite as lean_rules;
pub(crate) use timeline::Timeline;

use crate::compiler::program::Program;
use crate::diagnostics::Sources;

/// How windows become rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rewriting {
    /// Only what the program needs.
    #[default]
    Lean,
    /// The five steps of the paper's section 3, as written.
    Paper,
}

/// The rules that give the facts of `outputs`.
pub(crate) fn rewrite(
    program: &Program,
    sources: &Sources,
    outputs: &[PredicateId],
    rewriting: Rewriting,
    timeline: Timeline,
) -> RuleSet {
    let program = &*expand(program);
    let mut rules = match rewriting {
        Rewriting::Lean => lean::rewrite(program, timeline, outputs),
        Rewriting::Paper => paper::rewrite(program, timeline, outputs),
    };
    if rewriting == Rewriting::Lean {
        rules.prune();
    }
    for rule in rules.rules.iter_mut().filter(|rule| !rule.span.is_empty()) {
        rule.comment = format!("line {}: {}", sources.line(rule.span), sources.one_line(rule.span));
    }
    rules
}

/// One rule for each of the program's, in order, and then the helpers, on a timeline without end.
pub(crate) fn for_analysis(program: &Program) -> RuleSet {
    lean::rewrite(
        &expand(program),
        Timeline { first: 0, last: MAX_TIME, origin: program.clock.origin.unwrap_or(0) },
        &program.shown,
    )
}
