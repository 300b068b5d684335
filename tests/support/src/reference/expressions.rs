//! The value of an expression, given those of its variables and aggregates.

use std::collections::BTreeMap;

use elarsc_grammar::ast::{Expr, ExprKind};

use super::functions;
use super::value::{TooBig, Value, calculate};
use super::variables;

pub type Match = BTreeMap<String, Value>;

/// `None` if an operator or a function in it is not defined for what it gets.
pub fn evaluate(expr: &Expr<'_>, known: &Match) -> Result<Option<Value>, TooBig> {
    let number = |expr: &Expr<'_>| -> Result<Option<i128>, TooBig> {
        Ok(evaluate(expr, known)?.and_then(|value| value.number()))
    };
    Ok(match &expr.node {
        ExprKind::Text(text) => Some(Value::Text(text.clone())),
        ExprKind::Null(label) => Some(Value::Null((*label).to_owned())),
        ExprKind::Number(digits) => Some(Value::parse_number(digits)),
        ExprKind::Call(call) => {
            let args: Result<Option<Vec<Value>>, TooBig> =
                call.args.iter().map(|arg| evaluate(arg, known)).collect();
            match args? {
                Some(args) => functions::apply(call.name.node, &args)?,
                None => None,
            }
        }
        ExprKind::Aggregate(aggregate) => known.get(&variables::result(aggregate)).cloned(),
        ExprKind::Negated(operand) => number(operand)?.map(|number| Value::Number(-number)),
        ExprKind::Binary(left, operator, right) => match number(left)?.zip(number(right)?) {
            Some((left, right)) => calculate(left, *operator, right)?.map(Value::Number),
            None => None,
        },
        _ => known
            .get(&variables::name(expr).expect("the reference evaluator knows no #tick"))
            .cloned(),
    })
}

pub fn time(expr: &Expr<'_>, known: &Match) -> i64 {
    evaluate(expr, known).unwrap().unwrap().time()
}

/// The match, if the variable has the value or can be given it.
pub fn bind(name: String, value: Value, mut known: Match) -> Option<Match> {
    let is_same = *known.entry(name).or_insert_with(|| value.clone()) == value;
    is_same.then_some(known)
}

/// The same for an argument.
pub fn agree(arg: &Expr<'_>, value: Value, known: Match) -> Option<Match> {
    match variables::of_arg(arg) {
        Some(name) => bind(name, value, known),
        None => (evaluate(arg, &known).unwrap()? == value).then_some(known),
    }
}
