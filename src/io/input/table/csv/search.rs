//! The lines above a table's header, and the error if none of them is one.

use super::header::Header;
use crate::diagnostics::DataPlace;
use crate::io::input::table::cells::split;
use crate::io::input::table::row::Row;

const MOST_TITLE_LINES: usize = 100;
const MOST_COMMENT_LINES: usize = 10_000;
/// Of a longer line, only the start is kept for a suggestion.
const KEPT_BYTES: usize = 64 << 10;

/// Why a table cannot be read at all.
pub struct Mismatch {
    /// The wanted columns that it lacks.
    pub lacking: Vec<usize>,
    /// The columns that it has, and the line that shows them.
    pub names: Vec<String>,
    pub place: DataPlace,
    /// Its first lines.
    pub sample: Vec<String>,
}

#[derive(Default)]
pub(super) struct Search {
    pub lines: Vec<String>,
    titles: usize,
    comments: usize,
    /// The line that has come closest to being the header, and its merit.
    best: Option<(Header, DataPlace, (usize, bool, usize))>,
}

impl Search {
    /// Takes a line that is not the header, with the best that could be made of it.
    pub fn pass(&mut self, row: &Row<'_>, header: Header, is_comment: bool) {
        *if is_comment { &mut self.comments } else { &mut self.titles } += 1;
        if self.lines.len() < 2 * MOST_TITLE_LINES {
            self.lines.push(row.text[..row.text.floor_char_boundary(KEPT_BYTES)].to_owned());
        }
        // A title is mostly one cell, so of two lines that match equally, the one with more cells wins.
        let cells = header.names.iter().filter(|name| !name.is_empty()).count();
        let merit = (header.found(), !is_comment, cells);
        if self.best.as_ref().is_none_or(|(.., best)| merit > *best) {
            self.best = Some((header, row.whole(), merit));
        }
    }

    /// Whether a line is a row below an earlier one that has some of the columns.
    pub fn is_past_header(&self, line: &str) -> bool {
        self.best.as_ref().is_some_and(|(header, _, (found, is_no_comment, _))| {
            *found > 0
                && *is_no_comment
                && split(line, header.delimiter).len() == header.names.len()
        })
    }

    pub fn is_exhausted(&self) -> bool {
        self.titles >= MOST_TITLE_LINES || self.comments >= MOST_COMMENT_LINES
    }

    /// `None` if there were only comments.
    pub fn give_up(&mut self) -> Option<Mismatch> {
        let has_tried = self.titles > 0 || self.is_exhausted();
        let Search { lines, best, .. } = std::mem::take(self);
        let (header, place, _) = best.filter(|_| has_tried)?;
        Some(Mismatch { lacking: header.lacking(), names: header.names, place, sample: lines })
    }
}
