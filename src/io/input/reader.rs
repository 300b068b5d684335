//! Reads any source one record at a time.

use elarsc_rules::{Dictionary, Extent};

use super::decode::not_utf8;
use super::facts::{self, Stopped};
use super::lines::place_in;
use super::pace::MAX_CONTINUATION_LINES;
use super::table::Table;
use super::{Entry, Feed, Habits, Lines, Pace, Quick, Record, Schema, Taken, json};
use crate::compiler::program::Point;
use crate::diagnostics::{Diagnostic, codes};

/// A statement is read anew with each line that it gains, so one of several lines must be short.
const MAX_STATEMENT_BYTES: usize = 64 << 10;

pub(crate) struct Reader {
    pub lines: Lines,
    pub table: Option<Table>,
    pace: Pace,
    quick: Quick,
    /// The present line ended an unfinished statement badly, and is still to be read by itself.
    is_line_pending: bool,
}

impl Reader {
    pub fn new(feed: &Feed, lines: Lines, schema: &Schema, habits: Habits, pace: Pace) -> Reader {
        Reader { table: Table::new(feed, schema, habits, pace), ..Reader::of_facts(lines, pace) }
    }

    pub fn of_facts(lines: Lines, pace: Pace) -> Reader {
        Reader { lines, table: None, pace, quick: Quick::default(), is_line_pending: false }
    }

    /// Whether it can go on after an error.
    pub fn can_go_on(&self) -> bool {
        !self.lines.is_finished() && self.table.as_ref().is_none_or(Table::has_header)
    }

    /// Fills `record` from the next line or row, if there is one. After an error, it has no fact,
    /// but it may have a row's time.
    #[inline]
    pub fn read(
        &mut self,
        schema: &mut Schema,
        dictionary: &mut Dictionary,
        record: &mut Record,
    ) -> Result<bool, Diagnostic> {
        record.clear();
        if let Some(table) = &mut self.table {
            return table.read(&mut self.lines, dictionary, record);
        }
        if !std::mem::take(&mut self.is_line_pending) && !self.lines.advance()? {
            return Ok(false);
        }
        if self.quick.line(self.lines.line(), schema, dictionary, record).is_none() {
            self.read_in_full(schema, dictionary, record).inspect_err(|_| record.clear())?;
        }
        Ok(true)
    }

    /// Takes the plain facts that come next and are at hand, for as long as their times are wanted.
    /// This is several times as fast as [`Reader::read`], which must deal with whatever stops it.
    /// If its lines are fed to it, `fed` has those to come.
    #[inline(always)]
    pub fn read_plain(
        &mut self,
        fed: Option<&[u8]>,
        known: (&mut Schema, &mut Dictionary),
        is_wanted: impl Fn(Option<Point>, Option<Extent>) -> bool,
        take: impl FnMut(Entry<'_>),
    ) -> Taken {
        if self.table.is_some() || self.is_line_pending {
            return Taken::default();
        }
        let taken = self.quick.lines(fed.unwrap_or(self.lines.ahead()), known, is_wanted, take);
        if fed.is_none() {
            self.lines.skip(taken.bytes, taken.lines);
        }
        taken
    }

    #[cold]
    fn read_in_full(
        &mut self,
        schema: &mut Schema,
        dictionary: &mut Dictionary,
        record: &mut Record,
    ) -> Result<(), Diagnostic> {
        let lines = &self.lines;
        let text = str::from_utf8(lines.line())
            .map_err(|error| not_utf8(lines.place(error.valid_up_to()..error.valid_up_to() + 1)))?;
        record.clear();
        if text.trim_start().starts_with('{') {
            return json::read(text, &|range| lines.place(range), schema, dictionary, record);
        }
        match facts::read(text, &|range| lines.place(range), schema, dictionary, record) {
            Err(Stopped { error, is_unfinished: true }) if self.pace == Pace::Stored => {
                self.read_on(text.to_owned(), *error, schema, dictionary, record)
            }
            outcome => outcome.map_err(|stopped| *stopped.error),
        }
    }

    /// Adds lines to an unfinished statement. If one does not fit, the fault is that the statement stopped.
    fn read_on(
        &mut self,
        mut text: String,
        mut unfinished: Diagnostic,
        schema: &mut Schema,
        dictionary: &mut Dictionary,
        record: &mut Record,
    ) -> Result<(), Diagnostic> {
        let first = self.lines.number();
        for _ in 0..MAX_CONTINUATION_LINES {
            if !self.lines.advance()? {
                break;
            }
            self.is_line_pending = true;
            let Some(line) = str::from_utf8(self.lines.line())
                .ok()
                .filter(|line| text.len() + line.len() < MAX_STATEMENT_BYTES)
            else {
                break;
            };
            text.extend(["\n", line]);
            record.clear();
            match facts::read(
                &text,
                &|range| place_in(&self.lines.name, first, text.as_bytes(), range),
                schema,
                dictionary,
                record,
            ) {
                Err(Stopped { error, is_unfinished: true }) => {
                    (unfinished, self.is_line_pending) = (*error, false)
                }
                Err(Stopped { error, .. }) if error.code == codes::BAD_FACT => break,
                outcome => {
                    self.is_line_pending = false;
                    return outcome.map_err(|stopped| *stopped.error);
                }
            }
        }
        Err(unfinished)
    }
}
