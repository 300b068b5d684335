//! What the typed columns make of a row, which tells data from headers, units and comments.

use super::row::Cell;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    /// Cells that are the time or the number that their column expects.
    pub read: usize,
    pub failed_times: usize,
    pub failed_numbers: usize,
    /// A failed cell looks like a damaged value, rather than like a unit or a word.
    pub has_damage: bool,
}

impl Evidence {
    pub fn failed(self) -> usize {
        self.failed_times + self.failed_numbers
    }

    /// Higher for a row that is more like data.
    pub fn merit(self) -> isize {
        self.read as isize - self.failed() as isize
    }
}

/// Weighs the wanted cells of a row.
pub(super) type Judge<'j> = &'j dyn Fn(&[Cell<'_>]) -> Evidence;
