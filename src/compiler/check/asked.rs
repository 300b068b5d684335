//! Lets the body of `--ask` read queries.

use elarsc_rules::{Comparison, PredicateId, Term, Value};

use crate::compiler::program::{Expr, Literal, LiteralKind, Program};

/// Makes the queries that the question reads derive only their answers: the rows without a null.
pub(super) fn keep_to_answers(program: &mut Program) {
    let Some(question) = &program.question else { return };
    let read = Literal::walk(&question.body).filter_map(Literal::atom).map(|atom| atom.predicate);
    let queries: Vec<PredicateId> = read.filter(|&id| program.predicate(id).is_query).collect();
    for rule in &mut program.rules {
        let heads = rule.head.iter().map(|placed| &placed.atom);
        for atom in heads.filter(|atom| queries.contains(&atom.predicate)) {
            for (term, &span) in atom.args.iter().zip(&atom.arg_spans) {
                if matches!(term, Term::Var(_) | Term::Value(Value::Null(_))) {
                    // Nulls are not ordered, so `X <= X` holds for all other values.
                    let side = || Expr::Term(term.clone());
                    let kind = LiteralKind::CompareValues(side(), Comparison::LessOrEqual, side());
                    rule.body.push(Literal { kind, span });
                }
            }
        }
    }
}
