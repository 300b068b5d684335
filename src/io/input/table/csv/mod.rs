//! Delimited text. Tells its rows from the titles, headers, units and comments around them.

mod comments;
mod first_rows;
mod header;
mod numbered;
mod proposals;
mod search;

pub(super) use comments::{has_hash, lists_in};
pub(super) use search::Mismatch;

use super::cells::{BLANKS, is_open, split};
use super::evidence::Judge;
use super::memory::CsvMemory;
use super::notes::Notes;
use super::row::{Cell, Row};
use super::spelling;
use crate::compiler::program::Title;
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::Pace;
use comments::{could_be_row, is_plainly_comment};
use first_rows::{are_units, find_row_names};
use header::Header;
use proposals::Proposals;
use search::Search;

const MOST_UNIT_ROWS: usize = 10;
const MOST_REPEATED_TITLES: usize = 8;

/// What a line is.
pub(super) enum Line<'a> {
    /// With its wanted cells.
    Data(Vec<Cell<'a>>),
    Units(Vec<Cell<'a>>),
    Other,
    /// The search for the header is over.
    Hopeless(Box<Mismatch>),
}

pub(super) struct Delimited {
    wanted: Vec<Title>,
    header: Option<Header>,
    proposals: Proposals,
    search: Search,
    /// The first lines above the header. Where files were joined, they come again.
    titles: Vec<String>,
    /// The header was one of the proposals.
    was_proposed: bool,
    /// The last line was blank or a comment.
    is_after_break: bool,
    /// The rows of units below the header, or `None` once data has begun.
    unit_rows: Option<usize>,
    /// For each kind of [`Skipped`].
    has_warned: [bool; 3],
}

/// What a line that might have been a row was taken for.
#[derive(Clone, Copy)]
enum Skipped {
    Title,
    Units,
    Comment,
}

impl Delimited {
    pub fn new(wanted: Vec<Title>) -> Delimited {
        Delimited {
            wanted,
            header: None,
            proposals: Proposals::default(),
            search: Search::default(),
            titles: Vec::new(),
            was_proposed: false,
            is_after_break: false,
            unit_rows: Some(0),
            has_warned: [false; 3],
        }
    }

    pub fn has_header(&self) -> bool {
        self.header.is_some()
    }

    pub fn memory(&self) -> CsvMemory {
        CsvMemory {
            header: self.header.as_ref().map(Header::memory),
            proposals: self.proposals.0.iter().map(Header::memory).collect(),
            titles: if self.has_header() { &self.titles } else { &self.search.lines }.clone(),
            was_proposed: self.was_proposed,
            is_after_break: self.is_after_break,
            unit_rows: self.unit_rows,
        }
    }

    pub fn recall(&mut self, memory: CsvMemory) {
        let header = |saved| Header::recall(saved, &self.wanted);
        self.header = memory.header.map(header);
        self.proposals.0 = memory.proposals.into_iter().map(header).collect();
        *if self.has_header() { &mut self.titles } else { &mut self.search.lines } = memory.titles;
        self.was_proposed = memory.was_proposed;
        self.is_after_break = memory.is_after_break;
        self.unit_rows = memory.unit_rows;
    }

    fn is_numbered(&self) -> bool {
        self.wanted.iter().any(|title| title.position.is_some())
    }

    /// Whether a line is the header beyond doubt.
    pub fn is_header(&self, line: &str) -> bool {
        !self.is_numbered() && Header::best(line, &self.wanted).is_complete()
    }

    /// Whether a line could be a row of a table whose header, if it has any, is still in doubt.
    pub fn may_start_with(&self, line: &str) -> bool {
        let fits = |header: &Header| split(line, header.delimiter).len() == header.names.len();
        self.is_numbered() || self.proposals.0.iter().any(fits)
    }

    /// Whether a row ends inside quotes.
    #[inline]
    pub fn is_open(&self, row: &str) -> bool {
        if !row.contains('"') || is_plainly_comment(row) {
            return false;
        }
        match &self.header {
            Some(header) => !(self.was_proposed && has_hash(row)) && is_open(row, header.delimiter),
            None if has_hash(row) => false,
            None if self.is_numbered() => numbered::is_open(row),
            None => self.proposals.0.first().is_some_and(|header| is_open(row, header.delimiter)),
        }
    }

    pub fn take_blank(&mut self) {
        self.is_after_break = true;
    }

    #[inline]
    pub fn take<'a>(
        &mut self,
        row: &Row<'a>,
        judge: Judge<'_>,
        notes: &mut Notes,
    ) -> Result<Line<'a>, Diagnostic> {
        let is_usual = self.header.is_some()
            && self.proposals.0.is_empty()
            && !self.is_after_break
            && !has_hash(row.text);
        if !is_usual && let Some(line) = self.take_unusual(row, judge, notes)? {
            return Ok(line);
        }
        let Some(header) = &mut self.header else { return Ok(Line::Other) };
        let cells = split(row.text, header.delimiter);
        self.is_after_break = cells.iter().all(Cell::is_empty);
        if self.is_after_break || self.titles.iter().any(|title| title == row.text) {
            return Ok(Line::Other);
        }
        if header.is_repeated_by(&cells) {
            self.unit_rows = Some(0);
            return Ok(Line::Other);
        }
        if let Some(unit_rows) = self.unit_rows.take() {
            notes.delimiter = header.delimiter;
            find_row_names(header, row, &cells, judge, notes);
            let wanted =
                header.pick(&cells).filter(|_| unit_rows < MOST_UNIT_ROWS && !header.is_absent);
            if let Some(wanted) = wanted
                && let Some(is_sure) = are_units(&wanted, judge(&wanted), unit_rows == 0)
            {
                self.unit_rows = Some(unit_rows + 1);
                if !is_sure {
                    self.warn_of(Skipped::Units, row, notes);
                }
                return Ok(Line::Units(wanted));
            }
        }
        header.select(row, &cells).map(Line::Data)
    }

    /// Looks at a line that may be a header or a comment. `None` if it is to be read as a row.
    fn take_unusual<'a>(
        &mut self,
        row: &Row<'a>,
        judge: Judge<'_>,
        notes: &mut Notes,
    ) -> Result<Option<Line<'a>>, Diagnostic> {
        let is_comment = has_hash(row.text) && self.is_comment(row, judge, notes);
        if self.is_numbered() {
            return Ok(match &self.header {
                _ if is_comment => Some(Line::Other),
                Some(_) => None,
                None => self.take_first_numbered(row, judge, notes),
            });
        }
        let best = Header::best(row.text, &self.wanted);
        let is_hash_a_name = || self.wanted.iter().any(|title| title.name.starts_with('#'));
        if best.is_complete()
            && (!is_comment || is_hash_a_name())
            && self.may_replace(&best, row.text, judge)
        {
            return self.adopt(best, false, row).map(|()| Some(Line::Other));
        }
        if is_comment {
            self.is_after_break = true;
            for list in lists_in(row.text).into_iter().rev() {
                self.proposals.add(list, &self.wanted, self.header.as_ref());
            }
            let is_searching = self.header.is_none();
            return Ok(Some(if is_searching { self.pass(row, best, false) } else { Line::Other }));
        }
        if let Some(header) = self.proposals.fitting(row.text, self.header.is_some(), judge) {
            return self.adopt(header, true, row).map(|()| None);
        }
        if self.header.is_some() {
            self.proposals.0.clear();
            return Ok(None);
        }
        if self.proposals.have_data_in(row.text, judge) {
            self.warn_of(Skipped::Title, row, notes);
        }
        self.proposals.add(row.text, &self.wanted, None);
        // Live data may come slowly, so the search ends at the first row.
        let is_last = notes.pace == Pace::Live
            && best.found() == 0
            && self.proposals.0.is_empty()
            && self.search.is_past_header(row.text);
        Ok(Some(self.pass(row, best, is_last)))
    }

    /// Whether a line with a hash is a comment, rather than a row.
    fn is_comment(&mut self, row: &Row<'_>, judge: Judge<'_>, notes: &mut Notes) -> bool {
        let line = row.text;
        let Some(header) = &self.header else {
            let fits = |header: &Header| could_be_row(line, header, judge, |_| true);
            return is_plainly_comment(line) || !self.proposals.0.iter().any(fits);
        };
        let is_usual = |first: &str| {
            self.was_proposed
                || self.titles.iter().any(|title| split(title, header.delimiter)[0].text == first)
        };
        if !could_be_row(line, header, judge, is_usual) {
            return true;
        }
        if is_plainly_comment(line) && !self.was_proposed {
            self.warn_of(Skipped::Comment, row, notes);
        }
        is_plainly_comment(line)
    }

    /// `None` if the line is the first row of a file without a header.
    fn take_first_numbered(
        &mut self,
        row: &Row<'_>,
        judge: Judge<'_>,
        notes: &mut Notes,
    ) -> Option<Line<'static>> {
        match numbered::columns_of(row.text, &self.wanted, notes.habits.decimal, judge) {
            Ok(header) => {
                self.begin_with(header);
                None
            }
            Err(widest) => {
                self.warn_of(Skipped::Title, row, notes);
                Some(self.pass(row, widest, false))
            }
        }
    }

    /// Passes over a line above the header.
    fn pass(&mut self, row: &Row<'_>, best: Header, is_last: bool) -> Line<'static> {
        self.search.pass(row, best, has_hash(row.text));
        let mismatch =
            (is_last || self.search.is_exhausted()).then(|| self.search.give_up()).flatten();
        mismatch.map_or(Line::Other, |mismatch| Line::Hopeless(Box::new(mismatch)))
    }

    /// What is wrong with a file that has ended without a header.
    pub fn give_up(&mut self) -> Option<Mismatch> {
        let is_empty = self.proposals.0.iter().any(|header| header.delimiter != Some(BLANKS));
        self.search.give_up().filter(|_| self.header.is_none() && !is_empty)
    }

    /// Whether a line that names all columns is a new header, rather than a row that has those words.
    fn may_replace(&self, new: &Header, line: &str, judge: Judge<'_>) -> bool {
        let Some(old) = &self.header else { return true };
        let shared = new.names.iter().filter(|name| !name.is_empty() && old.names.contains(name));
        let as_row = old.weigh(&split(line, old.delimiter), judge);
        let is_no_row = as_row.is_none_or(|evidence| evidence.failed() > 0);
        self.is_after_break && (is_no_row || shared.count() > 1)
    }

    /// `row` is the header, or the line below it if it was proposed.
    fn adopt(
        &mut self,
        header: Header,
        was_proposed: bool,
        row: &Row<'_>,
    ) -> Result<(), Diagnostic> {
        if let Some(column) = header.doubled() {
            let message = format!("several columns are called `{}`", self.wanted[column].name);
            let label = if was_proposed { "in the header above this" } else { "in this header" };
            return Err(Diagnostic::new(codes::AMBIGUOUS, message).label(row.whole(), label).help(
                "rename all but one of them, or name the columns by their numbers, as in `#input p(3: number) at 1.`",
            ));
        }
        self.was_proposed = was_proposed;
        self.begin_with(header);
        Ok(())
    }

    fn begin_with(&mut self, header: Header) {
        if self.header.replace(header).is_none() {
            self.titles = std::mem::take(&mut self.search).lines;
            self.titles.truncate(MOST_REPEATED_TITLES);
        }
        self.unit_rows = Some(0);
        self.is_after_break = false;
        self.proposals.0.clear();
    }

    fn warn_of(&mut self, skipped: Skipped, row: &Row<'_>, notes: &mut Notes) {
        const MISFIT: (&str, &str) = (
            "it does not fit the columns",
            "if it is a row, correct it; a `#` at its start confirms that it is none",
        );
        let (what, (label, help)) = match skipped {
            Skipped::Title => ("a title", MISFIT),
            Skipped::Units => ("units", MISFIT),
            Skipped::Comment => (
                "a comment",
                (
                    "it would also fit the columns",
                    "if it is a row, put its first cell in double quotes",
                ),
            ),
        };
        if !std::mem::replace(&mut self.has_warned[skipped as usize], true) {
            let message = format!("this line was taken for {what}, and left out");
            let warning = Diagnostic::new(codes::ASSUMED, message).label(row.whole(), label);
            notes.warnings.push(warning.help(help));
        }
    }

    /// The cells of a row that no `#input` asks for, with their columns as one would name them.
    pub fn unused(&self, row: &str) -> Vec<(String, Cell<'static>)> {
        let Some(header) = &self.header else { return Vec::new() };
        let cells = split(row, header.delimiter).into_iter().skip(header.has_row_names.into());
        let unused =
            header.names.iter().zip(cells).enumerate().filter(|(at, _)| !header.is_wanted(*at));
        let named = |(_, (name, cell)): (usize, (&String, Cell))| {
            let title = if header.is_absent { name.clone() } else { spelling::column_name(name) };
            (
                title,
                Cell { text: cell.text.into_owned().into(), range: cell.range, form: cell.form },
            )
        };
        unused.map(named).collect()
    }
}
