//! What the typed columns make of a row, which tells data from headers, units and comments.

use super::row::Cell;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    /// Cells that are the time or the number that their column expects.
    pub read: usize,
    pub failed_times: usize,
    pub failed_numbers: usize,
    /// A failed time says how times are written, as `yyyy-mm-dd` and `UTC` do.
    pub has_time_unit: bool,
    /// Any other failed time has digits, and so is a damaged one.
    pub has_damage: bool,
}

impl Evidence {
    pub fn add_failed_time(&mut self, text: &str) {
        let text = text.to_lowercase();
        let digits = text.bytes().filter(u8::is_ascii_digit).count();
        let is_width = text.strip_suffix('d').is_some_and(|width| width.parse::<u8>().is_ok());
        let is_unit = is_width
            || ["yy", "hh", "iso", "rfc", "since"].iter().any(|part| text.contains(part))
            || ["utc", "gmt", "[", "("].iter().any(|start| text.starts_with(start)) && digits <= 4;
        self.failed_times += 1;
        self.has_time_unit |= is_unit;
        self.has_damage |= !is_unit && digits > 0;
    }

    pub fn failed(self) -> usize {
        self.failed_times + self.failed_numbers
    }

    /// Whether it may be a row, if a faulty one.
    pub fn allows_row(self) -> bool {
        self.read > 0 || self.failed() == 0
    }

    /// Higher for a row that is more like data.
    pub fn merit(self) -> isize {
        self.read as isize - self.failed() as isize
    }
}

/// Weighs the wanted cells of a row.
pub(super) type Judge<'j> = &'j dyn Fn(&[Cell<'_>]) -> Evidence;
