//! What a rule asks of one earlier time is decided at that time, by a helper. Only its outcome need
//! be remembered, and often not even when it was.

use super::binding::fixed;
use super::circuit::Circuit;
use super::offsets::Offsets;
use crate::{Atom, Constraint, Literal, LiteralKind, Rule, Var, distinct, reads};

/// A conjunction, with its constraints apart and in terms of roots.
pub(super) struct Conjunction<'a> {
    pub literals: Vec<Literal>,
    pub constraints: Vec<Constraint>,
    pub offsets: Offsets,
    /// The variables that are needed outside it.
    pub wanted: &'a [Var],
    /// The variables that get their values outside it.
    pub outside: &'a [Var],
}

impl Conjunction<'_> {
    /// Replaces the literals about `root` by one atom, and returns the rule for that atom.
    /// `scope` has the variables that are local to no nested literal.
    pub fn fold(
        &mut self,
        root: Var,
        now: Var,
        scope: &[Var],
        rule: &Rule,
        circuit: &mut Circuit,
    ) -> Option<Rule> {
        let is_at_root = |var: Var| self.offsets.of(var).0 == root;
        let is_read_then =
            |literal: &Literal| literal.atom().and_then(|atom| atom.time).is_some_and(is_at_root);
        let atoms: Vec<&Atom> = self
            .literals
            .iter()
            .filter(|literal| is_read_then(literal))
            .filter_map(Literal::atom)
            .collect();
        let bound = connected(&atoms)?;
        let with_definitions = |mut body: Vec<Literal>| {
            let tied = distinct(body.iter().flat_map(Literal::vars));
            let tied = tied.into_iter().filter(|&var| var != root && is_at_root(var));
            body.extend(tied.map(|var| Literal::from(self.offsets.definition(var))));
            body
        };
        let belongs = |literal: &Literal| match &literal.kind {
            LiteralKind::Compare(left, _, right) => {
                !literal.computes()
                    && !left.uses_time()
                    && !right.uses_time()
                    && literal.vars().iter().all(|var| bound.contains(var))
            }
            LiteralKind::Not(_) => {
                let fixed = fixed(literal, scope);
                let alone = rule.helper(Vec::new(), with_definitions(vec![literal.clone()]));
                fixed.iter().any(|&var| is_at_root(var))
                    && fixed.iter().all(|&var| is_at_root(var) || bound.contains(&var))
                    && reads(&alone, Some(root)).iter().all(|read| read.lag.is_forward())
            }
            _ => is_read_then(literal),
        };
        let is_about_root = |constraint: &Constraint| constraint.sum.vars().eq([root]);
        let (folded, rest): (Vec<Literal>, Vec<Literal>) =
            self.literals.iter().cloned().partition(belongs);
        if folded.len() == 1 && !self.constraints.iter().any(is_about_root) {
            return None;
        }

        let mut body = with_definitions(folded);
        body.extend(
            self.constraints.extract_if(.., |other| is_about_root(other)).map(Literal::from),
        );
        let is_needed = |var: &Var| {
            self.wanted.contains(var)
                || self.outside.contains(var)
                || *var == now
                || rest.iter().any(|literal| literal.vars().contains(var))
                || self.constraints.iter().any(|other| other.sum.coefficient(*var) != 0)
                || self.offsets.of(*var).0 != *var
                || scope.iter().any(|&other| other != *var && self.offsets.of(other).0 == *var)
        };
        let kept: Vec<Var> =
            bound.into_iter().filter(|var| *var != root && is_needed(var)).collect();
        let atom = Atom { time: Some(root), ..circuit.add_atom("then", &kept) };
        self.literals = rest;
        self.literals.push(atom.clone().into());
        Some(rule.helper(vec![atom], body))
    }
}

/// The variables in the arguments of these atoms, unless joining them alone would be a cross product.
fn connected(atoms: &[&Atom]) -> Option<Vec<Var>> {
    let args = |atom: &Atom| atom.args.iter().filter_map(|term| term.var()).collect::<Vec<_>>();
    atoms.first()?;
    let mut bound = Vec::new();
    let mut rest: Vec<Vec<Var>> = atoms.iter().map(|atom| args(atom)).collect();
    while !rest.is_empty() {
        let joins = |vars: &Vec<Var>| {
            bound.is_empty() || vars.is_empty() || vars.iter().any(|var| bound.contains(var))
        };
        let next = rest.iter().position(joins)?;
        bound.extend(rest.remove(next));
    }
    Some(distinct(bound))
}
