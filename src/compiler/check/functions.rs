//! The names of functions, and expressions that need no data.

use std::ops::RangeInclusive;

use elarsc_grammar::ast::{self, ExprKind};
use elarsc_rules::functions::{Builtin, Callee, Field, Numeric, Textual};
use elarsc_rules::{Dictionary, Id, Operator, Span, Term, Value};
use regex::Regex;

use crate::compiler::program::{CALENDAR, Expr};
use crate::diagnostics::{Diagnostic, codes, nearest};

const ANY: usize = usize::MAX;

/// What a name with brackets means in an expression.
#[derive(Clone)]
pub(super) enum Meaning {
    Plain(Builtin),
    /// Its second argument is a pattern.
    Extract,
    /// `number`, or a field of the calendar.
    OfTime(Option<Field>),
}

/// Each function with how it is called, and the number of its arguments.
fn functions() -> impl Iterator<Item = (&'static str, &'static str, RangeInclusive<usize>, Meaning)>
{
    let numeric = |function| Meaning::Plain(Builtin::Numeric(function));
    let textual = |function| Meaning::Plain(Builtin::Textual(function));
    let plain = [
        ("abs", "X", 1..=1, numeric(Numeric::Abs)),
        ("floor", "X", 1..=1, numeric(Numeric::Floor)),
        ("ceil", "X", 1..=1, numeric(Numeric::Ceil)),
        ("round", "X, places", 1..=2, numeric(Numeric::Round)),
        ("mod", "X, divisor", 2..=2, numeric(Numeric::Mod)),
        ("min", "X, Y", 2..=ANY, numeric(Numeric::Min)),
        ("max", "X, Y", 2..=ANY, numeric(Numeric::Max)),
        ("pow", "X, exponent", 2..=2, numeric(Numeric::Pow)),
        ("sqrt", "X", 1..=1, numeric(Numeric::Sqrt)),
        ("concat", "A, B", 1..=ANY, textual(Textual::Concat)),
        ("lower", "S", 1..=1, textual(Textual::Lower)),
        ("upper", "S", 1..=1, textual(Textual::Upper)),
        ("length", "S", 1..=1, textual(Textual::Length)),
        ("substring", "S, first, count", 3..=3, textual(Textual::Substring)),
        ("parse", "S", 1..=1, textual(Textual::Parse)),
        ("extract", "S, \"regex\"", 2..=2, Meaning::Extract),
        ("number", "T", 1..=1, Meaning::OfTime(None)),
    ];
    let dates = CALENDAR.map(|(name, field)| (name, "T", 1..=1, Meaning::OfTime(Some(field))));
    plain.into_iter().chain(dates)
}

pub(super) fn takes_time(name: &str) -> bool {
    name == "number" || CALENDAR.iter().any(|(other, _)| *other == name)
}

pub(super) fn meaning(call: &ast::Atom<'_>) -> Result<Meaning, Diagnostic> {
    let name = call.name.node;
    let is_aggregate = matches!(name, "count" | "sum" | "avg" | "median" | "min" | "max");
    let braces = format!("an aggregate has braces, as in `M = {name} {{ V : temp(_, V) }}`");
    let (message, help) = match functions().find(|function| function.0 == name) {
        Some((.., arity, meaning)) if arity.contains(&call.args.len()) => return Ok(meaning),
        Some((_, args, ..)) => (
            format!("there is no function `{name}` with these arguments"),
            format!("write `{name}({args})`") + &if is_aggregate { format!("; {braces}") } else { String::new() },
        ),
        None => (
            format!("there is no function `{name}`"),
            match nearest(name, functions().map(|function| function.0)) {
                _ if is_aggregate => braces,
                Some(meant) => format!("did you mean `{meant}`?"),
                None => "atoms do not nest: name the inner thing with a variable, and give it an atom of its own".to_owned(),
            },
        ),
    };
    Err(Diagnostic::new(codes::BAD_TERM, message)
        .label(call.span, "this cannot be calculated")
        .help(help))
}

/// The function that `make` gives for a pattern, which is part of its spelling.
pub(super) fn with_pattern(
    name: &str,
    pattern: &ast::Expr<'_>,
    make: fn(Regex) -> Builtin,
) -> Result<Callee, Diagnostic> {
    let ExprKind::Text(text) = &pattern.node else {
        return Err(Diagnostic::new(codes::BAD_PATTERN, "a pattern is written in the program")
            .label(pattern.span, "this is no string")
            .help("write it in double quotes, as in `S ~ \"^error\"`"));
    };
    let regex = Regex::new(text).map_err(|error| {
        let error = error.to_string();
        let reason = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
        Diagnostic::new(codes::BAD_PATTERN, "this is no regular expression")
            .label(pattern.span, reason)
            .help("to match a special character itself, put `\\\\` before it")
    })?;
    Ok(Callee::new(format!("{name} {}", Value::from(text.as_str())), make(regex)))
}

/// The value of an argument without variables, so that a fact stays a fact. `None` if it is left to
/// the run: it needs data, or it is a call that merely makes a rule's literal false.
pub(super) fn constant(
    expr: &Expr,
    written: &ast::Expr<'_>,
    is_fact: bool,
) -> Option<Result<Value, Diagnostic>> {
    let mut dictionary = Dictionary::default();
    let value = evaluate(expr, &mut dictionary)?.map(|id| dictionary.value(id));
    let error = |message: &str| {
        Diagnostic::new(codes::BAD_TERM, message)
            .label(written.span, "this is read as a calculation")
            .help("text with a `-` or a `/` goes in double quotes")
    };
    Some(match value {
        _ if is_identifier(written) => Err(error("this looks like a date or an identifier")),
        Some(value) => Ok(value),
        None if !is_fact && has_call(expr) => return None,
        None => Err(error("this argument has no value")),
    })
}

fn has_call(expr: &Expr) -> bool {
    match expr {
        Expr::Binary(left, _, right) => has_call(left) || has_call(right),
        other => matches!(other, Expr::Call(..)),
    }
}

fn evaluate(expr: &Expr, dictionary: &mut Dictionary) -> Option<Option<Id>> {
    Some(match expr {
        Expr::Term(Term::Value(value)) => Some(dictionary.intern(value)),
        Expr::Binary(left, operator, right) => {
            let sides = evaluate(left, dictionary)?.zip(evaluate(right, dictionary)?);
            sides.and_then(|(left, right)| {
                let (left, right) = dictionary.as_number(left).zip(dictionary.as_number(right))?;
                Some(dictionary.number(operator.apply(left, right).ok()??))
            })
        }
        Expr::Call(callee, args) => {
            let args: Vec<_> =
                args.iter().map(|arg| evaluate(arg, dictionary)).collect::<Option<_>>()?;
            let args: Option<Vec<Id>> = args.into_iter().collect();
            args.and_then(|args| dictionary.call(callee, &args).ok()?)
        }
        _ => return None,
    })
}

/// Digits joined by `-` or `/` without spaces, as in `2024-03-05` or `555-0100`.
fn is_identifier(written: &ast::Expr<'_>) -> bool {
    let mut parts: Vec<(&str, Span)> = Vec::new();
    let mut rest = written;
    while let ExprKind::Binary(left, Operator::Subtract | Operator::Divide, right) = &rest.node {
        let ExprKind::Number(digits) = right.node else { return false };
        parts.push((digits, right.span));
        rest = left;
    }
    let ExprKind::Number(digits) = rest.node else { return false };
    parts.push((digits, rest.span));
    let is_padded = |(digits, _): &(&str, Span)| {
        digits.len() > 1 && digits.starts_with('0') && !digits.contains('.')
    };
    parts.windows(2).all(|pair| pair[1].1.end + 1 == pair[0].1.start)
        && (parts.len() > 2 || parts.iter().any(is_padded))
}
