//! The variables of a rule, and which of them are times.

use std::collections::BTreeSet;

use elarsc_grammar::ast::{
    Aggregate, Atom, Expr, ExprKind, Guard, Literal, LiteralKind, Reading, Temporal, When,
};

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

/// An argument that has to be computed stands for a variable of its own, which has this name.
pub fn stand_in(arg: &Expr<'_>) -> Option<String> {
    let is_computed = matches!(
        arg.node,
        ExprKind::Negated(_) | ExprKind::Binary(..) | ExprKind::Call(_) | ExprKind::Aggregate(_)
    );
    is_computed.then(|| format!("={}", arg.span.start))
}

/// The variable that an argument is, or stands for.
pub fn of_arg(arg: &Expr<'_>) -> Option<String> {
    name(arg).or_else(|| stand_in(arg))
}

/// The name under which a match keeps an aggregate's value.
pub fn result(aggregate: &Aggregate<'_>) -> String {
    format!("#{}", aggregate.function.span.start)
}

/// An expression and its parts outside braces; with `in_times`, also those inside `number(…)`.
fn parts<'a, 's>(expr: &'a Expr<'s>, in_times: bool) -> Vec<&'a Expr<'s>> {
    let operands: Vec<&Expr<'s>> = match &expr.node {
        ExprKind::Negated(operand) => vec![&**operand],
        ExprKind::Binary(left, _, right) => vec![&**left, &**right],
        ExprKind::Call(call) if in_times || call.name.node != "number" => {
            call.args.iter().collect()
        }
        _ => Vec::new(),
    };
    operands.into_iter().flat_map(|operand| parts(operand, in_times)).chain([expr]).collect()
}

/// The variables of an expression outside braces; with `in_times`, also those inside `number(…)`.
pub fn of_expr(expr: &Expr<'_>, in_times: bool) -> Names {
    parts(expr, in_times).into_iter().filter_map(name).collect()
}

fn aggregates_in<'a, 's>(expr: &'a Expr<'s>) -> Vec<&'a Aggregate<'s>> {
    let found = parts(expr, true).into_iter().filter_map(|part| match &part.node {
        ExprKind::Aggregate(aggregate) => Some(&**aggregate),
        _ => None,
    });
    found.collect()
}

/// All that a match must have before an expression can be evaluated.
pub fn inputs(expr: &Expr<'_>) -> Names {
    of_expr(expr, true).into_iter().chain(aggregates_in(expr).into_iter().map(result)).collect()
}

pub fn of_time(temporal: &Temporal<'_>) -> Names {
    match &temporal.when {
        When::At(time) | When::Over(_, Reading::At(time)) => of_expr(time, true),
        _ => Names::new(),
    }
}

/// The left side of `since` or `until`.
pub fn guard<'a, 's>(temporal: &'a Temporal<'s>) -> Option<&'a Guard<'s>> {
    match &temporal.when {
        When::Over(_, Reading::Since(guard) | Reading::Until(guard)) => Some(&**guard),
        _ => None,
    }
}

/// The arguments of a literal's atoms.
pub fn args<'a, 's>(literal: &'a Literal<'s>) -> Vec<&'a Expr<'s>> {
    let (LiteralKind::Holds(temporal) | LiteralKind::Not(temporal)) = &literal.node else {
        return Vec::new();
    };
    let left: Option<&Atom<'s>> = guard(temporal).and_then(|guard| guard.atom.as_ref());
    temporal.atom.iter().chain(left).flat_map(|atom| &atom.args).collect()
}

/// The expressions of a literal outside braces, but for its time.
fn operands<'a, 's>(literal: &'a Literal<'s>) -> Vec<&'a Expr<'s>> {
    match &literal.node {
        LiteralKind::Holds(_) | LiteralKind::Not(_) => args(literal),
        LiteralKind::Compare(left, _, right) | LiteralKind::Matches(left, _, right) => {
            vec![left, right]
        }
        LiteralKind::Aggregate(target, _) => vec![target],
    }
}

pub fn aggregates<'a, 's>(literal: &'a Literal<'s>) -> Vec<&'a Aggregate<'s>> {
    match &literal.node {
        LiteralKind::Aggregate(_, aggregate) => vec![&**aggregate],
        _ => operands(literal).into_iter().flat_map(aggregates_in).collect(),
    }
}

/// The named variables outside braces. A `_` belongs to its literal.
pub fn outside_braces(literal: &Literal<'_>) -> Names {
    let mut names: Names =
        operands(literal).into_iter().flat_map(|operand| of_expr(operand, true)).collect();
    if let LiteralKind::Holds(temporal) | LiteralKind::Not(temporal) = &literal.node {
        names.extend(of_time(temporal));
    }
    names.retain(|name| !name.starts_with('_'));
    names
}

pub fn inside_braces(aggregate: &Aggregate<'_>) -> Names {
    let in_tuple = aggregate.tuple.iter().flat_map(|term| of_expr(term, true));
    aggregate.body.iter().flat_map(outside_braces).chain(in_tuple).collect()
}

/// Arguments and results are values, and so is all that is compared with a value.
pub fn values(literals: &[&Literal<'_>], known: &Names) -> Names {
    let has_result = |expr: &&Expr<'_>| {
        parts(expr, true)
            .iter()
            .any(|part| matches!(part.node, ExprKind::Call(_) | ExprKind::Aggregate(_)))
    };
    let mut values = known.clone();
    for _ in 0..=literals.len() {
        for literal in literals {
            let operands = operands(literal);
            let names: Names = operands.iter().flat_map(|expr| of_expr(expr, false)).collect();
            if !matches!(literal.node, LiteralKind::Compare(..))
                || operands.iter().any(has_result)
                || !names.is_disjoint(&values)
            {
                values.extend(names);
            }
        }
    }
    values
}
