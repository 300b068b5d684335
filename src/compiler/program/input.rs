//! What an `#input` directive declares.

use std::fmt;
use std::path::PathBuf;

use elarsc_rules::{PredicateId, Span, Value};
use regex::Regex;

use super::pattern::TimePattern;

#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub predicate: PredicateId,
    pub columns: Vec<Column>,
    /// `at`. Without it, the rows hold at every time point.
    pub time: Option<TimeColumns>,
    /// `to`.
    pub end: Option<TimeColumns>,
    /// `matching`. Every title names one of its groups.
    pub matching: Option<Regex>,
    /// As written: relative to the program's folder.
    pub file: Option<PathBuf>,
    /// An aggregate whose result depends on how many of these facts there are.
    pub counted_at: Option<Span>,
    pub span: Span,
}

impl Input {
    /// The columns that are looked for in the file: those of the values, the time and the end.
    pub fn titles(&self) -> impl Iterator<Item = &Title> {
        let values = self.columns.iter().filter(|column| column.content != Content::Row);
        let times = self.time.iter().chain(&self.end).flat_map(|time| &time.titles);
        values.map(|column| &column.title).chain(times)
    }
}

/// How a column is found.
#[derive(Clone, Debug)]
pub(crate) struct Title {
    /// As written, without quotes.
    pub name: String,
    /// Counted from 1, if it is written as a number.
    pub position: Option<usize>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub title: Title,
    pub content: Content,
    /// A literal that does nothing with this column's values unless they are numbers.
    pub needs_number_at: Option<Span>,
    pub span: Span,
}

/// What stands after a column's colon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Untyped,
    Text,
    Number,
    /// A time, which gives the number of its time point.
    Time,
    /// The row's own number.
    Row,
}

impl Column {
    pub fn declared(&self) -> Option<Type> {
        match self.content {
            Content::Untyped => None,
            Content::Text => Some(Type::Text),
            Content::Number | Content::Time | Content::Row => Some(Type::Number),
        }
    }
}

/// Columns whose cells, joined by spaces, are a time.
#[derive(Clone, Debug)]
pub(crate) struct TimeColumns {
    pub titles: Vec<Title>,
    pub format: Option<TimeFormat>,
}

/// What follows `as`.
#[derive(Clone, Debug)]
pub(crate) enum TimeFormat {
    Pattern(TimePattern),
    Count(TimeCount),
}

/// A way to write a time as one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimeCount {
    Seconds,
    Milliseconds,
    Microseconds,
    Nanoseconds,
    /// Days since 30 December 1899, in local time.
    Spreadsheet,
    /// Tenths of a microsecond since 1601.
    FileTime,
}

impl TimeCount {
    pub const WORDS: [(&str, TimeCount); 6] = [
        ("unix", TimeCount::Seconds),
        ("unix_ms", TimeCount::Milliseconds),
        ("unix_us", TimeCount::Microseconds),
        ("unix_ns", TimeCount::Nanoseconds),
        ("excel", TimeCount::Spreadsheet),
        ("filetime", TimeCount::FileTime),
    ];

    pub fn word(self) -> &'static str {
        TimeCount::WORDS.iter().find(|(_, count)| *count == self).map_or("", |(word, _)| word)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Text,
    Number,
}

impl Type {
    /// A null has no type: it may stand for anything.
    pub fn of(value: &Value) -> Option<Type> {
        match value {
            Value::Number(_) => Some(Type::Number),
            Value::Text(_) => Some(Type::Text),
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Type::Text { "text" } else { "a number" })
    }
}
