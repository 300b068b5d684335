//! What is known of a table while it is being read.

use super::Habits;
use super::header::{Header, Search};
use crate::compiler::program::Input;
use crate::diagnostics::DataPlace;
use crate::io::input::Pace;

pub(super) enum Format {
    Unknown(Search),
    Delimited(Header),
    /// With the keys of the first object, and for each wanted column whether any object had it.
    Json(Vec<String>, Vec<bool>),
}

pub(crate) struct Table {
    pub(super) input: Input,
    /// The names of the value columns, and then of the time column.
    pub(super) wanted: Vec<String>,
    pub(super) format: Format,
    pub(super) pace: Pace,
    pub(super) habits: Habits,
    /// The present row, which may be several lines, and the number of its first.
    pub(super) text: String,
    pub(super) line: u64,
    pub(super) notes: Notes,
}

/// What was left out or assumed, with the first place of each.
#[derive(Default)]
pub(super) struct Notes {
    pub empty_rows: u64,
    pub first_empty: Option<DataPlace>,
    pub legacy_text: Option<DataPlace>,
    pub assumed_point: Option<DataPlace>,
    pub untyped_number: Option<DataPlace>,
    pub small_unix_time: Option<DataPlace>,
}
