//! Values and arithmetic, without the product's.

use std::cmp::Ordering;
use std::fmt;

use elarsc_rules::{Comparison, Operator};

/// The model is too large to compute this way, and may be infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooBig;

/// Numbers are counted in this fraction of one. A result that needs more places is given up on.
pub const UNIT: i128 = 1_000_000_000_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Number(i128),
    Text(String),
    Null(String),
}

impl Value {
    pub fn integer(integer: i64) -> Value {
        Value::Number(i128::from(integer) * UNIT)
    }

    pub fn parse_number(digits: &str) -> Value {
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        Value::Number(format!("{whole}{fraction:0<12}").parse().unwrap())
    }

    pub fn number(&self) -> Option<i128> {
        if let Value::Number(number) = self { Some(*number) } else { None }
    }

    pub fn time(&self) -> i64 {
        (self.number().unwrap() / UNIT) as i64
    }

    pub fn compare(&self, comparison: Comparison, other: &Value) -> bool {
        let order = match (self, other) {
            (Value::Number(a), Value::Number(b)) => Some(a.cmp(b)),
            (Value::Text(a), Value::Text(b)) => Some(a.chars().cmp(b.chars())),
            _ => None,
        };
        match comparison {
            Comparison::Equal => self == other,
            Comparison::NotEqual => self != other,
            Comparison::Less => order == Some(Ordering::Less),
            Comparison::Greater => order == Some(Ordering::Greater),
            Comparison::LessOrEqual => matches!(order, Some(Ordering::Less | Ordering::Equal)),
            Comparison::GreaterOrEqual => {
                matches!(order, Some(Ordering::Greater | Ordering::Equal))
            }
        }
    }
}

pub fn calculate(a: i128, operator: Operator, b: i128) -> Result<Option<i128>, TooBig> {
    let result = match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => {
            a.checked_mul(b).filter(|product| product % UNIT == 0).map(|product| product / UNIT)
        }
        Operator::Divide if b == 0 => return Ok(None),
        Operator::Divide => a.abs().checked_mul(1_000_000_000).and_then(|scaled| {
            let (quotient, twice_remainder) = (scaled / b.abs(), scaled % b.abs() * 2);
            let rounds_up =
                twice_remainder > b.abs() || twice_remainder == b.abs() && quotient % 2 == 1;
            (quotient + i128::from(rounds_up)).checked_mul(1000 * a.signum() * b.signum())
        }),
    };
    result.filter(|result| result.abs() < 10i128.pow(28)).map(Some).ok_or(TooBig)
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Null(label) => write!(f, "_:{label}"),
            Value::Number(number) => {
                let digits = format!(
                    "{}{}.{:012}",
                    if *number < 0 { "-" } else { "" },
                    number.abs() / UNIT,
                    number.abs() % UNIT
                );
                f.write_str(digits.trim_end_matches('0').trim_end_matches('.'))
            }
            Value::Text(text) => {
                let is_name = text.starts_with(|first: char| first.is_ascii_lowercase())
                    && text.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
                if is_name
                    && !["exists", "not", "always", "sometime", "now", "true"].contains(&&**text)
                {
                    return f.write_str(text);
                }
                let escapes =
                    [('\\', "\\\\"), ('"', "\\\""), ('\n', "\\n"), ('\t', "\\t"), ('\r', "\\r")];
                write!(
                    f,
                    "\"{}\"",
                    escapes
                        .iter()
                        .fold(text.clone(), |text, (raw, escaped)| text.replace(*raw, escaped))
                )
            }
        }
    }
}
