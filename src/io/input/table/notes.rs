//! What a table's columns learn together, and what there is to say of it.

use std::ops::Range;

use super::row::Row;
use crate::diagnostics::{DataPlace, Diagnostic, codes, count};
use crate::io::input::{Habits, Pace};

pub(super) struct Notes {
    pub habits: Habits,
    pub pace: Pace,
    /// Of a CSV file, once it is known.
    pub delimiter: Option<char>,
    /// Warnings that no later row can change.
    pub warnings: Vec<Diagnostic>,
    /// Rows that lack a value.
    pub missing: Tally,
    /// One of them has a word such as `NaN`, rather than an empty cell.
    pub has_word_for_missing: bool,
    pub assumed_point: Option<DataPlace>,
    pub untyped_number: Option<DataPlace>,
}

/// Rows of one kind, and the first of them.
#[derive(Default)]
pub(super) struct Tally {
    pub rows: u64,
    pub first: Option<DataPlace>,
}

impl Tally {
    #[inline]
    pub fn add(&mut self, row: &Row<'_>, range: Range<usize>) {
        self.rows += 1;
        self.first.get_or_insert_with(|| row.place(range));
    }
}

/// A warning that a later row may prove needless. A live stream may never end, so there it is given at once.
#[derive(Default)]
pub(super) struct Suspicion(Option<Diagnostic>);

impl Suspicion {
    pub fn raise(&mut self, warning: Diagnostic, notes: &mut Notes) {
        match notes.pace {
            Pace::Live => notes.warnings.push(warning),
            Pace::Stored => self.0 = Some(warning),
        }
    }

    pub fn take(&mut self) -> Option<Diagnostic> {
        self.0.take()
    }
}

impl Notes {
    pub fn new(habits: Habits, pace: Pace) -> Notes {
        Notes {
            habits,
            pace,
            delimiter: None,
            warnings: Vec::new(),
            missing: Tally::default(),
            has_word_for_missing: false,
            assumed_point: None,
            untyped_number: None,
        }
    }

    pub fn summary(&mut self) -> impl Iterator<Item = Diagnostic> + use<> {
        let assumed = |place: Option<DataPlace>, message: &str, help: &str| {
            Some(Diagnostic::new(codes::ASSUMED, message).label(place?, "first here").help(help))
        };
        let Tally { rows, first } = std::mem::take(&mut self.missing);
        let what = if self.has_word_for_missing { "a missing value" } else { "an empty cell" };
        let missing = first.map(|place| {
            let message =
                format!("{} has {} with {what}, left out", place.file, count(rows, "row"));
            Diagnostic::new(codes::EMPTY_CELLS, message)
                .label(place, "the first")
                .help("a row gives a fact only if each column that `#input` names has a value")
        });
        let is_point_doubtful = self.habits.decimal.is_none() && self.delimiter == Some(';');
        let warnings = [
            missing,
            assumed(
                self.assumed_point.take().filter(|_| is_point_doubtful),
                "this point was read as a decimal point",
                "if it separates thousands, pass `--decimal comma`; `--decimal point` confirms it",
            ),
            assumed(
                self.untyped_number.take(),
                "this cell is not plainly a number, and its column has no type",
                "declare the column as `: number` or `: text` in `#input`",
            ),
        ];
        warnings.into_iter().flatten()
    }
}
