//! A constraint on `now` gives each match the time points at which it holds. A gate waits for them.

use super::circuit::{Circuit, Clause, OperatorKind};
use crate::{Atom, Constraint, Id, Literal, NegativeCycle, Strata, Term, Time, Var, distinct};

/// Whether a gate lets a row pass, and the next time at which that may differ.
#[inline]
pub fn judge(constraints: &[Constraint], row: &[Id], now: Time) -> (bool, Option<Time>) {
    let at = |time: Time| move |var: Var| row.get(var.index()).map_or(time, |id| id.bits()).into();
    // A constraint can only change its mind next to where its sum is zero.
    let turns = constraints.iter().flat_map(|constraint| {
        let factor = constraint.sum.coefficient(Var::new(row.len()));
        let zero = (-constraint.sum.evaluate(at(0)) * factor.signum()).div_euclid(factor.abs());
        [zero, zero + 1]
    });
    let next = turns.filter_map(|turn| Time::try_from(turn).ok()).filter(|&turn| turn > now).min();
    (constraints.iter().all(|constraint| constraint.holds(at(now))), next)
}

pub(super) fn lower(circuit: &mut Circuit) -> Result<(), NegativeCycle> {
    let strata = circuit.strata()?;
    for position in 0..circuit.clauses.len() {
        let clause = &circuit.clauses[position];
        let mut constraints = clause.rule.body.iter().filter_map(Literal::constraint);
        if constraints.any(|constraint| constraint.sum.coefficient(clause.now) != 0) {
            let mut clause = clause.clone();
            add_clock(circuit, &mut clause);
            add_gate(circuit, &mut clause, &strata);
            circuit.clauses[position] = clause;
        }
    }
    Ok(())
}

/// Takes out the constraints on `now` whose other variables are all among `known`.
fn take_constraints(clause: &mut Clause, known: &[Var]) -> Vec<Constraint> {
    let now = clause.now;
    let is_taken = |constraint: &Constraint| {
        constraint.sum.coefficient(now) != 0
            && constraint.sum.vars().all(|var| var == now || known.contains(&var))
    };
    let taken =
        clause.rule.body.extract_if(.., |literal| literal.constraint().is_some_and(is_taken));
    taken.filter_map(|literal| literal.constraint().cloned()).collect()
}

/// The constraints in terms of the columns of an atom.
fn over_columns(constraints: &[Constraint], args: &[Term]) -> Vec<Constraint> {
    let column =
        |var: Var| args.iter().position(|arg| arg.var() == Some(var)).unwrap_or(args.len());
    let renamed = |constraint: &Constraint| Constraint {
        sum: constraint.sum.substitute(|var| Var::new(column(var)).into()),
        relation: constraint.relation,
    };
    constraints.iter().map(renamed).collect()
}

fn add_clock(circuit: &mut Circuit, clause: &mut Clause) {
    let constraints = take_constraints(clause, &[]);
    if !constraints.is_empty() {
        let clock = circuit.clock(over_columns(&constraints, &[]), clause.rule.span);
        clause.rule.body.push(clock.into());
    }
}

fn add_gate(circuit: &mut Circuit, clause: &mut Clause, strata: &Strata) {
    let is_usable = |atom: &&Atom| {
        !clause.recurses_through(atom, strata) && !atom.vars().any(|var| var == clause.now)
    };
    let mut atoms: Vec<Atom> =
        clause.rule.body.iter().filter_map(Literal::atom).filter(is_usable).cloned().collect();
    let known = distinct(atoms.iter().flat_map(Atom::vars));
    let constraints = take_constraints(clause, &known);
    if constraints.is_empty() {
        return;
    }
    let gives_all = |atom: &Atom| {
        let mut times = constraints.iter().flat_map(|constraint| constraint.sum.vars());
        times.all(|time| time == clause.now || atom.vars().any(|var| var == time))
    };
    let gated = match atoms.iter().position(gives_all) {
        Some(only) => {
            atoms = vec![atoms.swap_remove(only)];
            atoms[0].clone()
        }
        None => {
            let joined = circuit.add_atom("joined", &known);
            let is_test = |literal: &&Literal| {
                literal.constraint().is_some()
                    && literal.vars().iter().all(|var| known.contains(var))
            };
            let tests = clause.rule.body.iter().filter(is_test).cloned();
            let body = atoms.iter().cloned().map(Literal::from).chain(tests).collect();
            circuit.clauses.push(clause.helper(joined.clone(), body));
            joined
        }
    };
    let kind = OperatorKind::Gate(over_columns(&constraints, &gated.args));
    let columns = (0..gated.args.len()).collect();
    let predicate = circuit.apply(gated.predicate, columns, 0, kind, clause.rule.span);
    clause.rule.body.retain(|literal| literal.atom().is_none_or(|atom| !atoms.contains(atom)));
    clause.rule.body.push(Atom { predicate, ..gated }.into());
}
