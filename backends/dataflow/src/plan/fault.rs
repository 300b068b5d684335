//! Errors as rows.
//!
//! A join also makes matches that it takes back within the same time point, and a calculation may
//! fail on those. So an error is a row like any other, and counts only if it is left at the end.

use elarsc_rules::functions::TooLarge;
use elarsc_rules::{Dictionary, Failure, Refusal, Span};

use crate::row::Row;

#[derive(Clone, Copy)]
pub enum Fault {
    TooLarge(TooLarge),
    TooManyTimes,
}

impl Fault {
    /// The most time points that a variable may range over in one match.
    pub const MOST_TIMES: u64 = 10_000_000;

    pub fn row(self, rule: Span, values: &mut Dictionary) -> Row {
        let (kind, reason) = match self {
            Fault::TooLarge(TooLarge::Number) => (0, ""),
            Fault::TooLarge(TooLarge::Other(reason)) => (1, reason),
            Fault::TooManyTimes => (2, ""),
        };
        let reason = Row::pack([values.text(reason.as_bytes())], values);
        Row::of(&[kind, rule.start as u64, rule.end as u64]).and(reason.words())
    }

    /// The words are those of a [row](Fault::row).
    pub fn failure(words: &[u64]) -> Failure {
        let rule = Span { start: words[1] as usize, end: words[2] as usize };
        let mut values = Dictionary::default();
        let reason = values.unpack(&words[3..]);
        let reason = values.with_text(reason, |text| String::from_utf8_lossy(text).into_owned());
        match words[0] {
            0 => Failure::Overflow(rule),
            // A run fails once, so one sentence is leaked.
            1 => Failure::TooLarge(rule, reason.leak()),
            _ => {
                let most = Fault::MOST_TIMES;
                let reason =
                    format!("a time that no atom binds ranges over more than {most} points");
                Refusal::new(rule, reason).advise("bound it on both sides").into()
            }
        }
    }
}

impl From<TooLarge> for Fault {
    fn from(error: TooLarge) -> Fault {
        Fault::TooLarge(error)
    }
}
