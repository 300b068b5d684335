//! A clause that makes a null, or uses `now` as a number, must run at each time point at which its
//! body holds. It should pay for that alone: its body, and the other rules for its head, keep to changes.

use super::binding::{defined, determined, is_flat};
use super::circuit::{Circuit, Clause};
use crate::{Chase, Literal, NegativeCycle, Var, distinct};

pub(super) fn isolate(circuit: &mut Circuit) -> Result<(), NegativeCycle> {
    let is_countable: Vec<bool> = circuit.clauses.iter().map(Clause::is_countable).collect();
    if !is_countable.contains(&false) {
        return Ok(());
    }
    let strata = circuit.strata()?;
    // The restricted chase must see the head that it writes.
    let is_restricted = circuit.chase == Chase::Restricted;
    let can_move = |clause: &Clause| {
        !(clause.is_recursive(&strata) || is_restricted && clause.rule.skolem.is_some())
    };
    let mut has_countable = vec![false; circuit.predicates.len()];
    let mut is_stuck = has_countable.clone();
    for (clause, &is_countable) in circuit.clauses.iter().zip(&is_countable) {
        for stratum in clause.rule.head.iter().map(|atom| strata.of(atom.predicate)) {
            has_countable[stratum] |= is_countable;
            is_stuck[stratum] |= !is_countable && !can_move(clause);
        }
    }
    for position in (0..is_countable.len()).filter(|&position| !is_countable[position]) {
        let clause = &circuit.clauses[position];
        let is_shared = |stratum: usize| has_countable[stratum] && !is_stuck[stratum];
        let shares = clause.rule.head.iter().any(|atom| is_shared(strata.of(atom.predicate)));
        if clause.is_recursive(&strata) || !shares && clause.rule.body.len() < 2 {
            continue;
        }
        let mut clause = clause.clone();
        split_body(circuit, &mut clause);
        for atom in clause.rule.head.iter_mut().filter(|atom| is_shared(strata.of(atom.predicate)))
        {
            let own = circuit.add_predicate("own", atom.args.len());
            circuit.clauses.push(Clause::copy(
                own,
                atom.predicate,
                atom.args.len(),
                clause.rule.span,
            ));
            atom.predicate = own;
        }
        circuit.clauses[position] = clause;
    }
    Ok(())
}

/// Moves the literals that do not depend on `now` to a helper, if that has all the atoms.
fn split_body(circuit: &mut Circuit, clause: &mut Clause) {
    let scope = clause.scope();
    let body = &clause.rule.body;
    let is_steady =
        |literal: &Literal| is_flat(literal, &scope) && !literal.vars().contains(&clause.now);
    let divide = |may_compute: bool| {
        let is_movable =
            |literal: &&Literal| is_steady(literal) && (may_compute || !literal.computes());
        let movable: Vec<Literal> = body.iter().filter(is_movable).cloned().collect();
        let known = determined(&movable, &scope, Vec::new());
        let moves = |literal: &Literal| {
            is_movable(&literal) && literal.vars().iter().all(|var| known.contains(var))
        };
        body.iter().cloned().partition::<Vec<Literal>, _>(moves)
    };
    // A calculation must not overflow in an instance that one of the remaining literals rules out.
    let (mut moved, mut rest) = divide(true);
    if !only_defines(&rest, &scope, determined(&moved, &scope, vec![clause.now])) {
        (moved, rest) = divide(false);
    }
    // If the time gives the key of an atom, one look-up is cheaper than the join for all times.
    let given = determined(&moved, &scope, Vec::new());
    let is_keyed = rest
        .iter()
        .filter_map(|literal| defined(literal, &scope, &[clause.now]))
        .any(|var| given.contains(&var));
    if moved.len() < 2 || is_keyed || rest.iter().any(|literal| literal.atom().is_some()) {
        return;
    }
    let needed = distinct(clause.wanted().into_iter().chain(rest.iter().flat_map(Literal::vars)));
    let kept: Vec<Var> = needed.into_iter().filter(|var| given.contains(var)).collect();
    let trigger = circuit.add_atom("trigger", &kept);
    circuit.clauses.push(clause.helper(trigger.clone(), moved));
    clause.rule.body = [vec![trigger.into()], rest].concat();
}

/// Whether each literal only gives a new variable its value.
fn only_defines(literals: &[Literal], scope: &[Var], mut known: Vec<Var>) -> bool {
    literals.iter().all(|literal| {
        let var = defined(literal, scope, &known).filter(|_| literal.constraint().is_none());
        known.extend(var);
        var.is_some()
    })
}
