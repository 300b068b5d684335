//! Comments and lines of words that name all columns. One is the header if the next row fits it.

use super::header::Header;
use crate::compiler::program::Title;
use crate::io::input::table::cells::{BLANKS, split};
use crate::io::input::table::evidence::Judge;
use crate::io::input::table::row::Form;

const MOST_PROPOSALS: usize = 16;

/// The latest comes first.
#[derive(Default)]
pub(super) struct Proposals(pub Vec<Header>);

impl Proposals {
    /// Adds a list of names. One that would replace the `present` header must have its delimiter.
    pub fn add(&mut self, list: &str, wanted: &[Title], present: Option<&Header>) {
        let headers = [Some(Header::best(list, wanted)), Header::between_blanks(list, wanted)];
        let headers = headers.into_iter().flatten().filter(|header| {
            header.is_complete()
                && present.is_none_or(|present| present.delimiter == header.delimiter)
        });
        self.0.splice(..0, headers);
        self.0.truncate(MOST_PROPOSALS);
    }

    /// The one that a line fits best as a row.
    pub fn fitting(&self, line: &str, would_replace: bool, judge: Judge<'_>) -> Option<Header> {
        let merit = |header: &Header| {
            let cells = split(line, header.delimiter);
            let has_row_name = header.is_quoted
                && cells[0].form == Form::Quoted
                && cells.len() == header.names.len() + 1;
            let cells = &cells[usize::from(has_row_name)..];
            let evidence = header.weigh(cells, judge)?;
            let is_exact = cells.len() == header.names.len();
            // A sentence may name the columns by chance, so the row must bear it out.
            let needs_proof = would_replace || header.delimiter.is_none_or(|mark| mark == BLANKS);
            let is_borne_out = is_exact && evidence.allows_row();
            (is_borne_out || !needs_proof).then_some((is_exact, evidence.merit()))
        };
        let fitting = self.0.iter().rev().filter_map(|header| Some((merit(header)?, header)));
        fitting.max_by_key(|(merit, _)| *merit).map(|(_, header)| header.clone())
    }

    /// Whether a line that fits none of them has a time or a number where one expects it.
    pub fn have_data_in(&self, line: &str, judge: Judge<'_>) -> bool {
        let weigh = |header: &Header| header.weigh(&split(line, header.delimiter), judge);
        self.0.iter().filter_map(weigh).any(|evidence| evidence.read > 0)
    }
}
