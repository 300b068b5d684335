//! A window in a cycle is split into its present, which joins the recursion, and its past, which is
//! complete before the time point begins.

use super::circuit::{Circuit, Clause, Operator, OperatorKind};
use crate::{Atom, Constraint, Literal, NegativeCycle, Var};

pub(super) fn unroll(circuit: &mut Circuit) -> Result<(), NegativeCycle> {
    if circuit.operators.is_empty() {
        return Ok(());
    }
    let strata = circuit.strata()?;
    let is_cyclic = |op: &mut Operator| op.delay == 0 && strata.are_mutual(op.source, op.target);
    let cyclic: Vec<Operator> = circuit.operators.extract_if(.., is_cyclic).collect();
    cyclic.into_iter().for_each(|operator| split(circuit, operator));
    Ok(())
}

fn split(circuit: &mut Circuit, operator: Operator) {
    let Operator { source, columns, kind, target, span, .. } = operator;
    let (blank, row) = Clause::blank(circuit.arity(source), span);
    let kept: Vec<Var> = columns.iter().map(|&column| row[column]).collect();
    let present = Literal::from(Atom::over(source, &row, None));
    let mut past = |kind: OperatorKind| circuit.apply(source, columns.clone(), 1, kind, span);
    let (past, head) = match kind {
        OperatorKind::Sometime(size) => {
            (size.checked_sub(1).map(OperatorKind::Sometime).map(past), kept)
        }
        OperatorKind::Stamp(size) => (
            size.checked_sub(1).map(OperatorKind::Stamp).map(past),
            [kept, vec![blank.now]].concat(),
        ),
        OperatorKind::Always(size @ 1..) => {
            let before = Atom::over(past(OperatorKind::Always(size - 1)), &kept, None);
            let first = circuit.clock(vec![Constraint::equal(Var::new(0), 0)], span);
            for other in [before, first] {
                let body = vec![present.clone(), other.into()];
                circuit.clauses.push(blank.helper(Atom::over(target, &kept, None), body));
            }
            return;
        }
        OperatorKind::Always(0) => (None, kept),
        OperatorKind::Gate(_) | OperatorKind::Calendar(..) | OperatorKind::Total(_) => {
            unreachable!("a gate, a calendar or a total reads nothing that depends on it")
        }
    };
    circuit.clauses.extend(past.map(|past| Clause::copy(past, target, head.len(), span)));
    circuit.clauses.push(blank.helper(Atom::over(target, &head, None), vec![present]));
}
