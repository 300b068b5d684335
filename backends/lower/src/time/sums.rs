//! Sums of times as arithmetic on values.

use elarsc_rules::{Expr, Linear, Literal, LiteralKind, Number, Operator, Term, Var};

/// Replaces each `number(E)`.
pub fn replace_sums(body: &mut [Literal], replacement: &impl Fn(&Linear) -> Expr) {
    fn in_expr(expr: &mut Expr, replacement: &impl Fn(&Linear) -> Expr) {
        match expr {
            Expr::Term(_) => {}
            Expr::Time(sum) => *expr = replacement(sum),
            Expr::Binary(left, _, right) => {
                [left, right].into_iter().for_each(|side| in_expr(side, replacement))
            }
        }
    }
    for literal in body {
        match &mut literal.kind {
            LiteralKind::Compare(left, _, right) => {
                [left, right].into_iter().for_each(|side| in_expr(side, replacement))
            }
            _ => literal
                .nested_mut()
                .into_iter()
                .for_each(|nested| replace_sums(nested, replacement)),
        }
    }
}

/// A sum as arithmetic on values, without negative constants.
pub fn arithmetic(sum: &Linear) -> Expr {
    // The limits on times and on the length of a sum keep it far below 28 digits.
    let number = |integer: i128| {
        Expr::Term(Term::Value(Number::new(integer.abs(), 0).unwrap_or_default().into()))
    };
    let product = |&(var, factor): &(Var, i128)| match factor.abs() {
        1 => Expr::Term(Term::Var(var)),
        _ => Expr::Binary(
            number(factor).into(),
            Operator::Multiply,
            Expr::Term(Term::Var(var)).into(),
        ),
    };
    let constant = (sum.constant() != 0).then(|| (sum.constant() < 0, number(sum.constant())));
    let mut parts: Vec<(bool, Expr)> =
        sum.terms().iter().map(|term| (term.1 < 0, product(term))).chain(constant).collect();
    parts.sort_by_key(|&(is_negative, _)| is_negative);
    let first =
        if parts.first().is_some_and(|part| !part.0) { parts.remove(0).1 } else { number(0) };
    parts.into_iter().fold(first, |sum, (is_negative, part)| {
        Expr::Binary(
            sum.into(),
            if is_negative { Operator::Subtract } else { Operator::Add },
            part.into(),
        )
    })
}
