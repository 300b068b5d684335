//! `@0 on(L) :- lamp(L).` may read `lamp` at any time. If that is the same at all times, it is read
//! at the time that is written, which makes the rule forward.

use elarsc_rules::PredicateId;

use super::draft::{ahead, equal};
use crate::compiler::program::{Literal, LiteralKind, NOW, Program, Rule, When};

#[derive(Default)]
pub(crate) struct Pins {
    /// The positions of such rules.
    pub rules: Vec<usize>,
    /// The predicates that must then never be given a timed fact.
    pub timeless: Vec<PredicateId>,
}

/// Whether a body reads the present only, and does not ask which time that is.
fn ignores_time(rule: &Rule) -> bool {
    let is_time = |var: &_| rule.sort(*var) == elarsc_rules::Sort::Time;
    Literal::walk(&rule.body).all(|literal| match &literal.kind {
        LiteralKind::Holds(temporal) | LiteralKind::Not(temporal) => {
            matches!(&temporal.when, When::At(time) if time.var() == Some(NOW))
        }
        LiteralKind::Aggregate(aggregate) => {
            !aggregate.tuple.iter().filter_map(|term| term.var()).any(|var| is_time(&var))
        }
        _ => !literal.vars().iter().any(is_time),
    })
}

fn reads(rule: &Rule) -> impl Iterator<Item = PredicateId> {
    Literal::walk(&rule.body).flat_map(Literal::atoms).map(|atom| atom.predicate)
}

impl Pins {
    /// Whether it is worth finding out which facts are timeless.
    pub fn may_apply(program: &Program) -> bool {
        program.rules.iter().any(|rule| rule.head[0].time.sum.terms().is_empty())
    }

    pub fn of(program: &Program) -> Pins {
        let mut pins = Pins::default();
        for (position, rule) in program.rules.iter().enumerate() {
            let time = &rule.head[0].time;
            if time.sum.terms().is_empty()
                && rule.head.iter().all(|placed| placed.time == *time)
                && ignores_time(rule)
                && let Some(sources) = timeless_sources(program, rule)
                && !sources.is_empty()
            {
                pins.rules.push(position);
                pins.timeless.extend(sources);
            }
        }
        pins
    }

    pub(super) fn apply(&self, program: &mut Program) {
        for &position in &self.rules {
            let rule = &mut program.rules[position];
            let kind = equal(ahead(0), rule.head[0].time.clone());
            rule.body.push(Literal { kind, span: rule.head[0].atom.span });
        }
    }
}

/// All that a rule depends on, if none of it can change.
fn timeless_sources(program: &Program, rule: &Rule) -> Option<Vec<PredicateId>> {
    let mut sources = Vec::new();
    let mut pending: Vec<PredicateId> = reads(rule).collect();
    while let Some(predicate) = pending.pop() {
        if sources.contains(&predicate) {
            continue;
        }
        sources.push(predicate);
        let writes = |rule: &&Rule| rule.head.iter().any(|head| head.atom.predicate == predicate);
        let mut is_known = program.given.timeless.contains(&predicate);
        for writer in program.rules.iter().filter(writes) {
            let is_now =
                writer.head.iter().all(|head| head.window.is_none() && head.time == ahead(0));
            (is_now && writer.existentials.is_empty() && ignores_time(writer)).then_some(())?;
            pending.extend(reads(writer));
            is_known = true;
        }
        (is_known && !program.given.timed.contains(&predicate)).then_some(())?;
    }
    Some(sources)
}
