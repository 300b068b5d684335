//! Gives atoms without arguments the argument 0, and bodies without atoms a table of one row.

use elarsc_rules::{Atom, Batch, Id, Literal, LiteralKind, Problem, Sort};

use crate::terms::{add_table, for_each_atom, integer};

pub fn fill_empty_atoms_and_bodies(problem: &mut Problem) {
    let zero = [Id::natural(0)];
    if problem.facts.batches().any(|batch| batch.rows.arity() == 0) {
        for batch @ Batch { predicate, rows, .. } in std::mem::take(&mut problem.facts).batches() {
            if rows.arity() == 0 {
                problem.facts.push(None, predicate, &zero)
            } else {
                problem.facts.extend(batch)
            }
        }
    }
    problem
        .rules
        .predicates
        .iter_mut()
        .for_each(|predicate| predicate.arity = predicate.arity.max(1));
    let unit = add_table(problem, "unit", 1, [zero]);
    let mut atoms = Vec::new();
    for rule in &mut problem.rules.rules {
        // VLog passes over a negated atom that has no variable.
        for position in 0..rule.body.len() {
            if let LiteralKind::Not(negated) = &rule.body[position].kind
                && let Some(&Atom { predicate, .. }) =
                    negated[0].atom().filter(|atom| atom.args.is_empty())
            {
                let zero = [rule.variable("Unit", Sort::Value)];
                rule.body[position].kind =
                    LiteralKind::Not(vec![Atom::over(predicate, &zero, None).into()]);
                atoms.push(Literal::from(Atom::over(unit, &zero, None)));
            }
        }
        rule.body.splice(..0, atoms.drain(..));
        if rule.body.iter().all(|literal| literal.atom().is_none()) {
            rule.body.insert(0, Atom::over(unit, &[], None).into());
        }
        for_each_atom(rule, &mut |atom| atom.args.extend(atom.args.is_empty().then(|| integer(0))));
    }
}
