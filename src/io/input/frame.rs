//! A table that the caller holds in memory, such as a data frame.

use std::fmt::Debug;

/// Its cells have types, so nothing about them or the layout is guessed.
pub trait Frame: Debug + Send + Sync {
    /// Those of its columns.
    fn names(&self) -> &[String];

    /// How many it has.
    fn rows(&self) -> usize;

    /// Appends the spelling of a cell.
    fn write_cell(&self, row: usize, column: usize, out: &mut String) -> CellKind;
}

/// What a cell of a [`Frame`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellKind {
    /// It has no spelling.
    Missing,
    /// Spelt with a decimal point.
    Number,
    /// Also a date or a time, in ISO 8601.
    Text,
    /// Spelt as its label.
    Null,
    /// Spelt as the name of its type.
    Unsupported,
}
