//! From the typed program to existential rules whose atoms carry a time.
//!
//! The program's predicates keep their ids, so the data needs no translation.

mod builder;
mod lean;
mod paper;

use elarsc_rules::{MAX_TIME, PredicateId, RuleSet, Time};
use hashbrown::HashMap;
use xxhash_rust::xxh3::{xxh3_128, xxh3_128_with_seed};

pub(crate) use lean::rewrite as lean_rules;

use crate::compiler::program::{Program, Rule, Speller};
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

/// The time points to reason over. The rules count them from 0, wherever they start.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timeline {
    pub first: Time,
    pub last: Time,
    /// The tick of time point 0, for the timestamps in rules.
    pub origin: i64,
}

impl Timeline {
    /// The last time point as the rules count it.
    pub fn horizon(self) -> Time {
        self.last - self.first
    }
}

/// The rules that give the facts of `outputs`.
pub(crate) fn rewrite(
    program: &Program,
    sources: &Sources,
    outputs: &[PredicateId],
    rewriting: Rewriting,
    timeline: Timeline,
) -> RuleSet {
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

/// One rule for each of the program's, in order, on a timeline without end.
pub(crate) fn for_analysis(program: &Program) -> RuleSet {
    lean::rewrite(
        program,
        Timeline { first: 0, last: MAX_TIME, origin: program.clock.origin.unwrap_or(0) },
        &program.shown,
    )
}

/// A rule set with the program's predicates and no rules.
fn signature(program: &Program, outputs: &[PredicateId]) -> RuleSet {
    let mut rules = RuleSet::default();
    for predicate in &program.predicates {
        rules.add_predicate(&predicate.name, predicate.arity.unwrap_or(0));
    }
    rules.outputs = outputs.to_vec();
    rules
}

/// The rules and the question, each with the seed of its nulls.
///
/// A seed depends on the rule's text up to layout and the names of variables, and on how many equal
/// rules stand before it. So labels survive edits elsewhere, and a rule written twice is two rules.
pub(crate) fn seeded_rules(program: &Program) -> impl Iterator<Item = (&Rule, u128)> {
    let mut repeats: HashMap<u128, u64> = HashMap::new();
    program.rules.iter().chain(&program.question).map(move |rule| {
        if rule.existentials.is_empty() {
            return (rule, 0);
        }
        let text = Speller { program, variable: &|var| format!("V{}", var.index()), tick: None }
            .rule(rule);
        let repeats = repeats.entry(xxh3_128(text.as_bytes())).or_default();
        *repeats += 1;
        (rule, xxh3_128_with_seed(text.as_bytes(), *repeats))
    })
}
