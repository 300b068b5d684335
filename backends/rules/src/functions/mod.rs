//! The functions of expressions. They know nothing of rules or of how values are stored.

mod calendar;
mod numbers;
mod texts;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use regex::Regex;

pub use calendar::{Calendar, Field, WallClock};
pub use numbers::{Numeric, TooLarge};
pub use texts::{Datum, Textual};

/// What a [`Callee`] does.
#[derive(Clone, Debug)]
pub enum Builtin {
    /// From numbers to a number.
    Numeric(Numeric),
    /// Of text.
    Textual(Textual),
    /// The first group of the first match, or else all of it.
    Extract(Regex),
    /// 1 if the text has a match, and 0 if not.
    Matches(Regex),
    /// Of the number of a time point.
    Calendar(Calendar),
    /// No function, but the mark that turns an average into a median.
    Median,
}

/// A function. Within one set of rules, its spelling tells it from all others.
#[derive(Clone, Debug)]
pub struct Callee(Arc<(String, Builtin)>);

impl Callee {
    /// The function with this spelling.
    pub fn new(spelling: impl Into<String>, builtin: Builtin) -> Callee {
        Callee(Arc::new((spelling.into(), builtin)))
    }

    /// How it is shown.
    pub fn spelling(&self) -> &str {
        &self.0.0
    }

    /// What it does.
    pub fn builtin(&self) -> &Builtin {
        &self.0.1
    }

    /// The calendar, if it is a function of time.
    pub fn calendar(&self) -> Option<&Calendar> {
        if let Builtin::Calendar(calendar) = self.builtin() { Some(calendar) } else { None }
    }

    /// The result, or `None` if an argument is of the wrong kind or out of range.
    pub fn apply(&self, args: &[Datum]) -> Result<Option<Datum>, TooLarge> {
        Ok(match (self.builtin(), args) {
            (Builtin::Numeric(function), _) => {
                let numbers: Option<Vec<_>> = args.iter().map(Datum::number).collect();
                numbers.map_or(Ok(None), |numbers| function.apply(&numbers))?.map(Datum::Number)
            }
            (Builtin::Textual(function), _) => function.apply(args)?,
            (Builtin::Extract(pattern), [Datum::Text(text)]) => pattern
                .captures(text)
                .and_then(|groups| groups.get(usize::from(groups.len() > 1)))
                .map(|found| Datum::Text(found.as_str().to_owned())),
            (Builtin::Matches(pattern), [Datum::Text(text)]) => {
                Some(Datum::Number(i64::from(pattern.is_match(text)).into()))
            }
            (Builtin::Calendar(calendar), [Datum::Number(time)]) => time
                .as_integer()
                .and_then(|time| calendar.at(time))
                .map(|value| Datum::Number(value.into())),
            _ => None,
        })
    }
}

impl PartialEq for Callee {
    fn eq(&self, other: &Callee) -> bool {
        self.spelling() == other.spelling()
    }
}

impl Eq for Callee {}

impl PartialOrd for Callee {
    fn partial_cmp(&self, other: &Callee) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Callee {
    fn cmp(&self, other: &Callee) -> Ordering {
        self.spelling().cmp(other.spelling())
    }
}

impl Hash for Callee {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.spelling().hash(state);
    }
}
