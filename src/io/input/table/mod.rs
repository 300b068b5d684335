//! Tables, as people and their programs save them: CSV, TSV and JSON Lines.

mod cells;
mod habits;
mod header;
mod numbers;
mod row;
mod state;
mod timestamps;

use elarsc_rules::Dictionary;
use encoding_rs::WINDOWS_1252;

use super::decode::not_utf8;
use super::lines::{MAX_LINE_BYTES, place_in};
use super::pace::MAX_CONTINUATION_LINES;
use super::{Lines, Pace, Record};
use crate::compiler::program::{Input, Tick};
use crate::diagnostics::{DataPlace, Diagnostic, codes, count};
pub(crate) use habits::Habits;
pub use habits::{Dates, Decimal};
use header::Search;
use row::Row;
pub(crate) use state::Table;
use state::{Format, Notes};
pub(crate) use timestamps::parse_iso_timestamp;

impl Table {
    pub fn new(input: Input, habits: Habits, pace: Pace) -> Table {
        let wanted = input
            .columns
            .iter()
            .map(|column| column.title.name.clone())
            .chain(input.time.iter().map(|time| time.titles[0].name.clone()))
            .collect();
        Table {
            input,
            wanted,
            format: Format::Unknown(Search::default()),
            pace,
            habits,
            text: String::new(),
            line: 0,
            notes: Notes::default(),
        }
    }

    pub fn has_header(&self) -> bool {
        !matches!(self.format, Format::Unknown(_))
    }

    pub fn habits(&self) -> Habits {
        self.habits.settled()
    }

    /// The habits, if a row was read before they were known and must be read again.
    pub fn habits_for_second_reading(&self) -> Option<Habits> {
        self.habits.came_too_late().then(|| self.habits())
    }

    pub fn read(
        &mut self,
        lines: &mut Lines,
        tick: Option<Tick>,
        dictionary: &mut Dictionary,
        record: &mut Record,
    ) -> Result<bool, Diagnostic> {
        self.text.clear();
        if !self.add_line(lines)? {
            return match &mut self.format {
                Format::Unknown(search) => {
                    std::mem::take(search).give_up(&self.input, &self.wanted).map_or(Ok(false), Err)
                }
                _ => Ok(false),
            };
        }
        self.line = lines.number();
        if self.text.trim().is_empty() {
            return Ok(true);
        }
        if let Format::Unknown(search) = &mut self.format {
            if !self.text.trim_start().starts_with('{') {
                let place =
                    place_in(&lines.name, self.line, self.text.as_bytes(), 0..self.text.len());
                let found =
                    search.try_line(&self.text, place, &self.input, &self.wanted, self.pace)?;
                found.into_iter().for_each(|header| self.format = Format::Delimited(header));
                return Ok(true);
            }
            self.format = Format::Json(Vec::new(), vec![false; self.wanted.len()]);
        }
        while let Format::Delimited(header) = &self.format
            && cells::is_open(&self.text, header.delimiter)
        {
            let may_go_on = self.pace == Pace::Stored
                && lines.number() - self.line < MAX_CONTINUATION_LINES as u64
                && self.text.len() < MAX_LINE_BYTES;
            self.text.push('\n');
            if !may_go_on || !self.add_line(lines)? {
                break;
            }
        }
        let text = std::mem::take(&mut self.text);
        let outcome =
            Row { file: &lines.name, text: &text, table: self }.read(tick, dictionary, record);
        self.text = text;
        outcome.map(|()| true)
    }

    fn add_line(&mut self, lines: &mut Lines) -> Result<bool, Diagnostic> {
        if !lines.advance()? {
            return Ok(false);
        }
        if let Some(binary) = lines.if_binary().filter(|_| !self.has_header()) {
            return Err(binary);
        }
        match str::from_utf8(lines.line()) {
            Ok(text) => self.text.push_str(text),
            // UTF-8 beside a stray byte is damaged text, not a code page.
            Err(error) if lines.line().utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => {
                let at = error.valid_up_to();
                return Err(not_utf8(place_in(
                    &lines.name,
                    lines.number(),
                    lines.line(),
                    at..at + 1,
                )));
            }
            Err(error) => {
                let (text, _) = WINDOWS_1252.decode_without_bom_handling(lines.line());
                let at = WINDOWS_1252
                    .decode_without_bom_handling(&lines.line()[..error.valid_up_to()])
                    .0
                    .len();
                self.notes.legacy_text.get_or_insert_with(|| {
                    place_in(
                        &lines.name,
                        lines.number(),
                        text.as_bytes(),
                        at..text.ceil_char_boundary(at + 1),
                    )
                });
                self.text.push_str(&text);
            }
        }
        Ok(true)
    }

    /// What there is to say of the table as a whole.
    pub fn summary(&mut self, file: &str) -> Vec<Diagnostic> {
        if let Format::Json(found, is_seen) = &self.format
            && is_seen.contains(&false)
            && !found.is_empty()
        {
            let missing = (0..is_seen.len()).filter(|&column| !is_seen[column]);
            return vec![header::missing(
                &self.input,
                &self.wanted,
                missing.collect(),
                found,
                self.notes.first_empty.take(),
            )];
        }
        let Notes {
            empty_rows,
            first_empty,
            legacy_text,
            assumed_point,
            untyped_number,
            small_unix_time,
        } = std::mem::take(&mut self.notes);
        let assumed = |place: Option<DataPlace>, message: String, help: &str| {
            place.map(|place| {
                Diagnostic::new(codes::ASSUMED, message).label(place, "first here").help(help)
            })
        };
        let empty = first_empty.map(|place| {
            Diagnostic::new(
                codes::EMPTY_CELLS,
                format!("{file} has {} with an empty cell, left out", count(empty_rows, "row")),
            )
            .label(place, "the first")
            .help("a row gives a fact only if each column that `#input` names has a value")
        });
        let is_doubtful = self.habits.decimal.is_none()
            && matches!(&self.format, Format::Delimited(header) if header.delimiter == Some(';'));
        let warnings = [
            empty,
            assumed(
                legacy_text,
                format!("{file} is not UTF-8, and was read as Windows-1252"),
                "if its letters look wrong, save it as UTF-8",
            ),
            assumed(
                assumed_point.filter(|_| is_doubtful),
                "this point was read as a decimal point".to_owned(),
                "if it separates thousands, pass `--decimal comma`; `--decimal point` confirms it",
            ),
            assumed(
                untyped_number,
                "this cell is not plainly a number, and its column has no type".to_owned(),
                "declare the column as `: number` or `: text` in `#input`",
            ),
            assumed(
                small_unix_time,
                "this small number was read as seconds since 1970".to_owned(),
                "if it numbers a time point, remove `#tick`; `--dates unix` confirms it",
            ),
        ];
        warnings.into_iter().flatten().collect()
    }
}
