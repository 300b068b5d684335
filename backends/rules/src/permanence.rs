//! Tells what is the same at every time point from what is not.

use crate::{Linear, Literal, LiteralKind, PredicateId, Relation, Rule, RuleSet, Term};

/// Which predicates and rules depend on time.
#[derive(Clone, Debug)]
pub struct Permanence {
    /// For each predicate, whether it can have facts that hold at some time points only.
    pub is_dynamic: Vec<bool>,
    /// For each rule, whether its matches among timeless facts give timeless facts.
    pub is_timeless: Vec<bool>,
}

impl Permanence {
    /// Analyses rules, given the predicates that may have timed input.
    pub fn of(rules: &RuleSet, with_input: impl IntoIterator<Item = PredicateId>) -> Permanence {
        let mut is_dynamic = vec![false; rules.predicates.len()];
        let mut is_timeless: Vec<bool> =
            rules.rules.iter().map(|rule| rules.flat || ignores_time(rule)).collect();
        let mut readers = vec![Vec::new(); is_dynamic.len()];
        for (position, rule) in rules.rules.iter().enumerate() {
            for literal in &rule.body {
                readers_of(literal, false, &mut |predicate, negative| {
                    readers[predicate].push((position, negative))
                });
            }
        }
        let heads =
            |position: usize| rules.rules[position].head.iter().map(|atom| atom.predicate.index());
        let mut pending: Vec<usize> = with_input.into_iter().map(PredicateId::index).collect();
        pending.extend(
            (0..is_timeless.len()).filter(|&position| !is_timeless[position]).flat_map(heads),
        );
        while let Some(predicate) = pending.pop() {
            if !std::mem::replace(&mut is_dynamic[predicate], true) {
                for &(position, negative) in &readers[predicate] {
                    is_timeless[position] &= !negative;
                    pending.extend(heads(position));
                }
            }
        }
        Permanence { is_dynamic, is_timeless }
    }
}

fn readers_of(literal: &Literal, negative: bool, note: &mut impl FnMut(usize, bool)) {
    literal.atom().into_iter().for_each(|atom| note(atom.predicate.index(), negative));
    literal.nested().iter().for_each(|inner| readers_of(inner, true, note));
}

/// Whether the rule reads and writes at one time, and says nothing else of that time.
fn ignores_time(rule: &Rule) -> bool {
    let Some(time) = rule.head.first().and_then(|atom| atom.time) else { return false };
    let literals = Literal::walk(&rule.body);
    let mut atoms = rule.head.iter().chain(literals.iter().filter_map(|literal| literal.atom()));
    let is_indifferent = |literal: &&Literal| match &literal.kind {
        LiteralKind::Time(constraint)
            if constraint.relation == Relation::AtMostZero
                && constraint.sum == -Linear::from(time) =>
        {
            true
        }
        LiteralKind::Time(_) | LiteralKind::Compare(..) => !literal.outer_vars().contains(&time),
        LiteralKind::Aggregate(aggregate) => !aggregate.tuple.contains(&Term::Var(time)),
        _ => true,
    };
    rule.skolem.is_none()
        && literals.iter().all(is_indifferent)
        && atoms.all(|atom| atom.time == Some(time) && !atom.args.contains(&Term::Var(time)))
}
