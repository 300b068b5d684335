//! Which variables the rows of a match fix, and what that says about a clause.

use super::circuit::{Clause, is_total};
use crate::{Atom, Comparison, Literal, LiteralKind, Relation, Var, distinct};

/// The variables that a nested literal takes from `scope`.
pub(super) fn fixed(literal: &Literal, scope: &[Var]) -> Vec<Var> {
    distinct(literal.inner_vars().into_iter().filter(|var| scope.contains(var)))
}

/// The variables that have one value once each atom is matched with a row, and `known` are given.
pub(super) fn determined(body: &[Literal], scope: &[Var], mut known: Vec<Var>) -> Vec<Var> {
    known.extend(body.iter().filter_map(Literal::atom).flat_map(|atom| atom.vars()));
    while let Some(var) = body.iter().find_map(|literal| defined(literal, scope, &known)) {
        known.push(var);
    }
    known
}

/// The variable that a literal gives a value, if it needs only known ones for that.
pub(super) fn defined(literal: &Literal, scope: &[Var], known: &[Var]) -> Option<Var> {
    let are_known = |vars: Vec<Var>| vars.iter().all(|var| known.contains(var));
    let is_new = |var: &Var| !known.contains(var);
    match &literal.kind {
        LiteralKind::Time(constraint) if constraint.relation == Relation::Zero => {
            let mut unknown = constraint.sum.vars().filter(is_new);
            unknown.next().filter(|_| unknown.next().is_none())
        }
        LiteralKind::Compare(left, Comparison::Equal, right) => {
            [(left, right), (right, left)].into_iter().find_map(|(target, source)| {
                target.var().filter(|var| is_new(var) && are_known(source.vars()))
            })
        }
        LiteralKind::Aggregate(aggregate) => {
            Some(aggregate.result).filter(|var| is_new(var) && are_known(fixed(literal, scope)))
        }
        _ => None,
    }
}

/// Whether a literal is decided by a comparison or by one look-up.
pub(super) fn is_flat(literal: &Literal, scope: &[Var]) -> bool {
    match &literal.kind {
        LiteralKind::Not(body) => match &body[..] {
            [only] => only.atom().is_some_and(|atom| atom.vars().all(|var| scope.contains(&var))),
            _ => false,
        },
        LiteralKind::Aggregate(_) => is_total(literal),
        _ => true,
    }
}

impl Clause {
    /// The variables that are local to no negation and no aggregate, but for `now` alone.
    pub(super) fn scope(&self) -> Vec<Var> {
        distinct(self.rule.body.iter().flat_map(Literal::outer_vars).chain(self.wanted()))
    }

    /// Whether what it derives can change although no signal does.
    pub fn is_restless(&self) -> bool {
        self.wanted().contains(&self.now)
            || self.rule.body.iter().any(|literal| literal.vars().contains(&self.now))
    }

    /// Whether each of its matches is a choice of rows, and lasts for as long as some look-ups give
    /// the same. Then matches can be counted as they come and go.
    pub fn is_countable(&self) -> bool {
        !self.is_restless()
            && self.is_determined()
            && self.rule.body.iter().all(|literal| is_flat(literal, &self.scope()))
    }

    /// Whether no two of its matches agree on what its head and its nulls need.
    pub fn has_distinct_matches(&self) -> bool {
        let wanted = self.wanted();
        let mut vars = self.rule.body.iter().filter_map(Literal::atom).flat_map(Atom::vars);
        vars.all(|var| var == self.now || wanted.contains(&var)) && self.is_determined()
    }

    /// Whether no time but `now` ranges freely over the timeline.
    pub(super) fn is_determined(&self) -> bool {
        let scope = self.scope();
        let known = determined(&self.rule.body, &scope, vec![self.now]);
        scope.iter().all(|var| known.contains(var))
    }

    /// Whether `now` is only ever compared with times that atoms give, here and in negations.
    pub(super) fn only_compares_now(&self) -> bool {
        !self.wanted().contains(&self.now) && only_compares(&self.rule.body, self.now)
    }
}

fn only_compares(body: &[Literal], now: Var) -> bool {
    let atoms = || body.iter().filter_map(Literal::atom);
    let is_given = |var: Var| var == now || atoms().any(|atom| atom.vars().any(|arg| arg == var));
    body.iter().filter(|literal| literal.vars().contains(&now)).all(|literal| match &literal.kind {
        LiteralKind::Time(constraint) => constraint.sum.vars().all(is_given),
        LiteralKind::Not(negated) => only_compares(negated, now),
        _ => false,
    })
}
