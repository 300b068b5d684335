//! Functions of text, which count in characters.

use super::numbers::TooLarge;
use crate::{Number, NumberError};

/// A rule that doubles a text would otherwise take all memory within a few rounds.
const MOST_BYTES: usize = 16 << 20;

/// What functions take and give. None takes a null.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Datum {
    /// A number.
    Number(Number),
    /// A text.
    Text(String),
}

impl Datum {
    pub(crate) fn number(&self) -> Option<Number> {
        if let Datum::Number(number) = self { Some(*number) } else { None }
    }
}

/// A function of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "docs/language.md describes each")]
pub enum Textual {
    Concat,
    Lower,
    Upper,
    Length,
    Substring,
    Parse,
}

impl Textual {
    pub(super) fn apply(self, args: &[Datum]) -> Result<Option<Datum>, TooLarge> {
        let text = match (self, args) {
            (Textual::Concat, _) => Some(args.iter().fold(String::new(), |all, arg| match arg {
                Datum::Number(number) => all + &number.to_string(),
                Datum::Text(text) => all + text,
            })),
            (Textual::Lower, [Datum::Text(text)]) => Some(text.to_lowercase()),
            (Textual::Upper, [Datum::Text(text)]) => Some(text.to_uppercase()),
            (
                Textual::Substring,
                [Datum::Text(text), Datum::Number(first), Datum::Number(count)],
            ) => substring(text, *first, *count),
            (Textual::Length, [Datum::Text(text)]) => {
                return Ok(Some(Datum::Number((text.chars().count() as i64).into())));
            }
            (Textual::Parse, [Datum::Text(text)]) => {
                return match Number::parse_rounding(text) {
                    Ok((number, _)) => Ok(Some(Datum::Number(number))),
                    Err(NumberError::Malformed) => Ok(None),
                    Err(NumberError::TooManyDigits) => Err(TooLarge::Number),
                };
            }
            _ => None,
        };
        match text {
            Some(text) if text.len() > MOST_BYTES => {
                Err(TooLarge::Other("a function makes a text of more than 16 MiB"))
            }
            text => Ok(text.map(Datum::Text)),
        }
    }
}

fn substring(text: &str, first: Number, count: Number) -> Option<String> {
    let amount = |n: i128| (n >= 0).then(|| usize::try_from(n).unwrap_or(usize::MAX));
    let skipped = amount(first.as_integer()? - 1)?;
    Some(text.chars().skip(skipped).take(amount(count.as_integer()?)?).collect())
}
