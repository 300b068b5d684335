//! A function of `now` changes seldom, and knows when. An operator gives its value as a signal.

use super::circuit::{Circuit, OperatorKind};
use crate::{Atom, Expr, Linear, Literal, LiteralKind, NegativeCycle, Sort, Term};

pub(super) fn lower(circuit: &mut Circuit) -> Result<(), NegativeCycle> {
    let strata = circuit.strata()?;
    for position in 0..circuit.clauses.len() {
        let clause = &circuit.clauses[position];
        if !clause.rule.body.iter().any(Literal::computes) {
            continue;
        }
        let mut clause = clause.clone();
        // The operator sleeps while one of the atoms has no facts.
        let mut atoms = clause.rule.body.iter().filter_map(Literal::atom);
        let demand = atoms.find(|atom| !clause.recurses_through(atom, &strata));
        let demand = demand.map(|atom| atom.predicate);
        let mut body = std::mem::take(&mut clause.rule.body);
        let mut signals = Vec::new();
        for literal in &mut body {
            let LiteralKind::Compare(left, _, right) = &mut literal.kind else { continue };
            for side in [left, right] {
                side.replace_calendars(&mut |callee, time| {
                    let offset = time.clone() - Linear::from(clause.now);
                    offset.terms().is_empty().then_some(())?;
                    let span = clause.rule.span;
                    let source = demand.unwrap_or_else(|| circuit.truth(span));
                    let kind = OperatorKind::Calendar(callee.clone(), offset.constant());
                    let value = clause.rule.variable("Value", Sort::Value);
                    let signal = circuit.apply(source, Vec::new(), 0, kind, span);
                    signals.push(Literal::from(Atom::over(signal, &[value], None)));
                    Some(Expr::Term(Term::Var(value)))
                });
            }
        }
        clause.rule.body = [body, signals].concat();
        circuit.clauses[position] = clause;
    }
    Ok(())
}
