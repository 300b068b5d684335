//! Values, as users see them ([`Value`]) and as engines store them ([`Id`]).

mod dictionary;
mod id;
mod null;
mod number;
mod pool;
mod rounding;
mod text;

use std::fmt;

pub use dictionary::{Copier, Dictionary, Expected, Marks};
pub use id::Id;
pub use number::{Number, NumberError, Overflow, Sum};
pub use text::{RESERVED_WORDS, is_bare, write_text};

/// An argument of a fact. The derived order is the order of the output.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Value {
    /// An exact decimal.
    Number(Number),
    /// A name or a string; the language does not tell them apart.
    Text(String),
    /// An unnamed individual, by its label of letters and digits.
    Null(String),
    /// No value, but a mark in rules.
    #[doc(hidden)]
    Function(crate::functions::Callee),
}

/// Writes the value as it is spelt in a program.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(number) => number.fmt(f),
            Value::Function(callee) => f.write_str(callee.spelling()),
            Value::Null(label) => write!(f, "_:{label}"),
            Value::Text(text) => {
                let mut spelling = Vec::new();
                write_text(text.as_bytes(), &mut spelling);
                f.write_str(&String::from_utf8_lossy(&spelling))
            }
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value::Text(text.to_owned())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Value {
        Value::Text(text)
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        Value::Number(number)
    }
}

impl From<i64> for Value {
    fn from(integer: i64) -> Value {
        Value::Number(integer.into())
    }
}
