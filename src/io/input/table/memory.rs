//! What the rows so far have taught a table's reader, as far as it bears on how later rows are read.
//!
//! Checkpoints store this, so no name here may change.

use serde::{Deserialize, Serialize};

use crate::io::input::time::WallClock;
use crate::io::input::{Dates, Decimal};

#[derive(Serialize, Deserialize)]
pub(crate) struct Memory {
    pub(super) layout: LayoutMemory,
    pub(super) delimiter: Option<char>,
    /// A word of [`DECIMALS`].
    pub(super) decimal: Option<String>,
    /// A word of [`DATES`].
    pub(super) dates: Option<String>,
    pub(super) targets: Vec<TargetMemory>,
}

pub(super) const DECIMALS: [(&str, Decimal); 2] =
    [("point", Decimal::Point), ("comma", Decimal::Comma)];
pub(super) const DATES: [(&str, Dates); 6] = [
    ("dmy", Dates::DayFirst),
    ("mdy", Dates::MonthFirst),
    ("ymd", Dates::YearFirst),
    ("unix", Dates::UnixSeconds),
    ("unix_ms", Dates::UnixMilliseconds),
    ("excel", Dates::Spreadsheet),
];

#[derive(Serialize, Deserialize)]
pub(super) enum LayoutMemory {
    Csv(CsvMemory),
    /// For each column, the best fit so far.
    Json(Vec<Option<Fit>>),
    Other,
}

#[derive(Serialize, Deserialize)]
pub(super) struct CsvMemory {
    pub header: Option<HeaderMemory>,
    pub proposals: Vec<HeaderMemory>,
    pub titles: Vec<String>,
    pub was_proposed: bool,
    pub is_after_break: bool,
    pub unit_rows: Option<usize>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct HeaderMemory {
    pub delimiter: Option<char>,
    pub names: Vec<String>,
    pub is_absent: bool,
    pub is_quoted: bool,
    pub has_row_names: bool,
}

/// How well a JSON value's place fits a column's name. The best counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Fit {
    SimilarPath,
    SimilarKey,
    ExactPath,
    ExactKey,
}

#[derive(Serialize, Deserialize)]
pub(super) struct TargetMemory {
    pub rows: u64,
    /// For each column of values, its unit and the line that showed it.
    pub units: Vec<Option<(String, u64)>>,
    /// For the times among the arguments, then for the start and the end.
    pub times: Vec<TimeMemory>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct TimeMemory {
    pub zone: Vec<String>,
    pub clock: WallClock,
}
