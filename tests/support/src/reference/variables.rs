//! The variables of a rule, and which of them are times.

use std::collections::BTreeSet;

use elarsc_grammar::ast::{Expr, ExprKind, Literal, LiteralKind, Temporal, When};

pub type Names = BTreeSet<String>;

/// Each `_` is a variable of its own.
pub fn name(expr: &Expr<'_>) -> Option<String> {
    match expr.node {
        ExprKind::Variable(name) => Some(name.to_owned()),
        ExprKind::Wildcard => Some(format!("_{}", expr.span.start)),
        ExprKind::Now => Some("now".to_owned()),
        _ => None,
    }
}

/// The variables of an expression; with `in_calls`, also those inside `number(…)`.
pub fn of_expr(expr: &Expr<'_>, in_calls: bool) -> Names {
    match &expr.node {
        ExprKind::Negated(operand) => of_expr(operand, in_calls),
        ExprKind::Binary(left, _, right) => &of_expr(left, in_calls) | &of_expr(right, in_calls),
        ExprKind::Call(call) if in_calls => of_expr(&call.args[0], true),
        _ => name(expr).into_iter().collect(),
    }
}

pub fn of_time(temporal: &Temporal<'_>) -> Names {
    match &temporal.when {
        When::At(time) | When::Within(_, time) => of_expr(time, true),
        _ => Names::new(),
    }
}

pub fn of_args(temporal: &Temporal<'_>) -> Names {
    temporal.atom.iter().flat_map(|atom| &atom.args).filter_map(name).collect()
}

/// The variables outside braces. A `_` under `not` belongs to the negation.
pub fn outside_braces(literal: &Literal<'_>) -> Names {
    match &literal.node {
        LiteralKind::Holds(temporal) => &of_time(temporal) | &of_args(temporal),
        LiteralKind::Not(temporal) => (&of_time(temporal) | &of_args(temporal))
            .into_iter()
            .filter(|name| !name.starts_with('_'))
            .collect(),
        LiteralKind::Compare(left, _, right) => &of_expr(left, true) | &of_expr(right, true),
        LiteralKind::Aggregate(aggregate) => of_expr(&aggregate.result, true),
    }
}

pub fn inside_braces(literal: &Literal<'_>) -> Names {
    let LiteralKind::Aggregate(aggregate) = &literal.node else { return Names::new() };
    aggregate
        .body
        .iter()
        .flat_map(outside_braces)
        .chain(aggregate.tuple.iter().filter_map(name))
        .collect()
}

/// Arguments and results are values, and so is all that is compared with a value.
pub fn values(literals: &[&Literal<'_>], known: &Names) -> Names {
    fn has_call(expr: &Expr<'_>) -> bool {
        of_expr(expr, true) != of_expr(expr, false) || matches!(expr.node, ExprKind::Call(_))
    }
    let mut values = known.clone();
    for _ in 0..=literals.len() {
        for literal in literals {
            match &literal.node {
                LiteralKind::Holds(temporal) | LiteralKind::Not(temporal) => {
                    values.extend(of_args(temporal))
                }
                LiteralKind::Aggregate(aggregate) => values.extend(name(&aggregate.result)),
                LiteralKind::Compare(left, _, right) => {
                    let compared = &of_expr(left, false) | &of_expr(right, false);
                    if has_call(left) || has_call(right) || !compared.is_disjoint(&values) {
                        values.extend(compared);
                    }
                }
            }
        }
    }
    values
}
