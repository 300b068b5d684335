//! What the engines' rule languages have in common.

use elarsc_rules::{Expr, Operator, Rule, Term};

use crate::job::Job;
use crate::names::variables;

/// Prints each rule with `print`, after a comment wherever its origin differs from the last one's.
pub fn rules(
    job: &Job<'_>,
    comment_mark: &str,
    print: impl Fn(&Rule, &[String]) -> String,
) -> String {
    let mut text = String::new();
    let mut comment = "";
    for rule in &job.problem.rules.rules {
        if rule.comment != comment {
            comment = &rule.comment;
            text += &format!("\n{comment_mark} {comment}\n");
        }
        text += &print(rule, &variables(rule));
        text.push('\n');
    }
    text
}

pub fn join<T>(
    items: impl IntoIterator<Item = T>,
    separator: &str,
    print: impl FnMut(T) -> String,
) -> String {
    items.into_iter().map(print).collect::<Vec<_>>().join(separator)
}

/// An expression with no more parentheses than it needs: Nemo's parser is exponential in their depth.
pub fn expression(expr: &Expr, term: &impl Fn(&Term) -> String) -> String {
    let precedence = |expr: &Expr| match expr {
        Expr::Binary(_, Operator::Add | Operator::Subtract, _) => 0,
        Expr::Binary(..) => 1,
        _ => 2,
    };
    let operand = |side: &Expr, least: u8| match expression(side, term) {
        text if precedence(side) < least || text.starts_with('-') && precedence(side) == 2 => {
            format!("({text})")
        }
        text => text,
    };
    match expr {
        Expr::Term(one) => term(one),
        Expr::Binary(left, operator, right) => format!(
            "{} {operator} {}",
            operand(left, precedence(expr)),
            operand(right, precedence(expr) + 1)
        ),
        Expr::Time(_) => unreachable!("lowering turns times into values"),
    }
}
