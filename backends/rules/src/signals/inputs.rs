//! Given facts come as edges, with repeats and overlaps. A `sometime` of size 0 makes signals of them.

use super::circuit::{Circuit, Clause, Operator, OperatorKind, Total};
use crate::{PredicateId, Span};

pub(super) fn connect(circuit: &mut Circuit, with_input: &[PredicateId]) {
    let mut is_derived = vec![false; circuit.predicates.len()];
    let heads = circuit.clauses.iter().flat_map(|clause| &clause.rule.head);
    heads.for_each(|atom| is_derived[atom.predicate.index()] = true);
    let readers = circuit.operators.len();

    for &predicate in with_input {
        if circuit.feeds[predicate.index()].is_some() {
            continue;
        }
        if circuit.horizon == 0 {
            circuit.feeds[predicate.index()] = Some(predicate);
            continue;
        }
        let arity = circuit.arity(predicate);
        let source = circuit.add_predicate("feed", arity);
        circuit.feeds[predicate.index()] = Some(source);
        let span = Span::default();
        let mut target = predicate;
        if is_derived[predicate.index()] {
            target = circuit.add_predicate("given", arity);
            circuit.clauses.push(Clause::copy(target, predicate, arity, span));
        }
        let columns = (0..arity).collect();
        let kind = OperatorKind::Sometime(0);
        circuit.operators.push(Operator { source, columns, delay: 0, kind, target, span });
    }

    // An operator that does not mind repeats takes the edges as they come. If all readers do, the
    // facts themselves are never stored.
    for operator in &mut circuit.operators[..readers] {
        let minds_repeats =
            matches!(operator.kind, OperatorKind::Total(Total { stamps: None, .. }));
        if let Some(&Some(feed)) = circuit.feeds.get(operator.source.index())
            && !is_derived[operator.source.index()]
            && !minds_repeats
        {
            operator.source = feed;
        }
    }
}
