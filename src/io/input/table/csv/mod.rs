//! Delimited text. Tells its rows from the titles, headers, units and comments around them.

mod header;
mod search;

pub(super) use header::lists_in;
pub(super) use search::Mismatch;

use super::cells::{BLANKS, DELIMITERS, is_open, split};
use super::evidence::{Evidence, Judge};
use super::notes::Notes;
use super::row::{Cell, Form, Row};
use super::spelling;
use crate::compiler::program::Title;
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::{Decimal, Pace};
use header::Header;
use search::Search;

const MOST_UNIT_ROWS: usize = 10;
const MOST_PROPOSALS: usize = 16;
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
    /// Comments and lines of words that name all columns. One is the header if the next row fits it.
    proposed: Vec<Header>,
    search: Search,
    /// The first lines above the header. Where files were joined, they come again.
    titles: Vec<String>,
    is_header_a_comment: bool,
    /// The last line was blank or a comment.
    is_after_break: bool,
    /// The rows of units below the header, or `None` once data has begun.
    unit_rows: Option<usize>,
    has_warned_of_skipping: bool,
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

/// No cell starts with a hash and then a space.
fn is_plainly_comment(line: &str) -> bool {
    let rest = line.trim_start().strip_prefix('#');
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '#']))
}

fn weigh(header: &Header, cells: &[Cell<'_>], judge: Judge<'_>) -> Option<Evidence> {
    header.pick(cells).map(|wanted| judge(&wanted))
}

impl Delimited {
    pub fn new(wanted: Vec<Title>) -> Delimited {
        Delimited {
            wanted,
            header: None,
            proposed: Vec::new(),
            search: Search::default(),
            titles: Vec::new(),
            is_header_a_comment: false,
            is_after_break: false,
            unit_rows: Some(0),
            has_warned_of_skipping: false,
        }
    }

    pub fn has_header(&self) -> bool {
        self.header.is_some()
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
        self.is_numbered()
            || self
                .proposed
                .iter()
                .any(|header| split(line, header.delimiter).len() == header.names.len())
    }

    /// Whether a row ends inside quotes.
    #[inline]
    pub fn is_open(&self, row: &str) -> bool {
        row.contains('"')
            && !is_plainly_comment(row)
            && match self.header.as_ref().or(self.proposed.first()) {
                Some(header) => {
                    is_open(row, header.delimiter) && !(self.is_header_a_comment && is_comment(row))
                }
                None => {
                    self.is_numbered()
                        && !is_comment(row)
                        && DELIMITERS.iter().any(|&delimiter| {
                            split(row, Some(delimiter))
                                .iter()
                                .filter(|cell| cell.form == Form::Broken)
                                .count()
                                == 1
                                && !row.starts_with('"')
                                && is_open(row, Some(delimiter))
                        })
                }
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
        if (self.header.is_none()
            || !self.proposed.is_empty()
            || self.is_after_break
            || is_comment(row.text))
            && let Some(line) = self.take_unusual(row, judge, notes)?
        {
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
                && let Some(is_sure) = are_units(&wanted, judge(&wanted))
            {
                self.unit_rows = Some(unit_rows + 1);
                if !is_sure && unit_rows == 0 {
                    self.warn_of_skipping(row, "units", notes);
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
        let could_be_row = is_comment(row.text) && self.fits_despite_hash(row.text, judge);
        let is_comment = is_plainly_comment(row.text) || is_comment(row.text) && !could_be_row;
        if is_comment && could_be_row && self.header.is_some() && !self.is_header_a_comment {
            self.warn_of_comment(row, notes);
        }
        if self.is_numbered() {
            return Ok(match &self.header {
                _ if is_comment => Some(Line::Other),
                Some(_) => None,
                None => self.number_columns(row, judge, notes),
            });
        }
        let best = Header::best(row.text, &self.wanted);
        let is_hash_a_name = || self.wanted.iter().any(|title| title.name.starts_with('#'));
        if best.is_complete()
            && (!is_comment || is_hash_a_name())
            && self.may_replace(&best, row.text, judge)
        {
            self.is_header_a_comment = false;
            return self.adopt(best, row).map(|()| Some(Line::Other));
        }
        if is_comment {
            self.is_after_break = true;
            lists_in(row.text).into_iter().rev().for_each(|list| self.propose(list));
        } else if let Some(header) = self.fitting_proposal(row.text, judge) {
            self.is_header_a_comment = true;
            return self.adopt(header, row).map(|()| None);
        } else if self.header.is_some() {
            self.proposed.clear();
            return Ok(None);
        }
        if self.header.is_some() {
            return Ok(Some(Line::Other));
        }
        let is_below_proposal = self.proposed.iter().any(|header| {
            weigh(header, &split(row.text, header.delimiter), judge)
                .is_some_and(|evidence| evidence.read > 0)
        });
        if !is_comment {
            if is_below_proposal {
                self.warn_of_skipping(row, "a title", notes);
            }
            self.propose(row.text);
        }
        // Live data may come slowly, so the search ends at the first row.
        let is_taken = notes.pace == Pace::Live
            && !is_comment
            && best.found() == 0
            && self.proposed.is_empty()
            && self.search.is_past_header(row.text);
        Ok(Some(self.pass(row, best, is_comment, is_taken)))
    }

    fn pass(
        &mut self,
        row: &Row<'_>,
        best: Header,
        is_comment: bool,
        is_last: bool,
    ) -> Line<'static> {
        self.search.pass(row, best, is_comment);
        let mismatch =
            (is_last || self.search.is_exhausted()).then(|| self.search.give_up()).flatten();
        mismatch.map_or(Line::Other, |mismatch| Line::Hopeless(Box::new(mismatch)))
    }

    /// What is wrong with a file that has ended without a header.
    pub fn give_up(&mut self) -> Option<Mismatch> {
        let is_empty = self.proposed.iter().any(|header| header.delimiter != Some(BLANKS));
        self.search.give_up().filter(|_| self.header.is_none() && !is_empty)
    }

    fn propose(&mut self, list: &str) {
        let headers =
            [Some(Header::best(list, &self.wanted)), Header::between_blanks(list, &self.wanted)];
        let is_like_present = |header: &Header| {
            self.header.as_ref().is_none_or(|present| present.delimiter == header.delimiter)
        };
        let headers: Vec<Header> = headers
            .into_iter()
            .flatten()
            .filter(|header| header.is_complete() && is_like_present(header))
            .collect();
        self.proposed.splice(..0, headers);
        self.proposed.truncate(MOST_PROPOSALS);
    }

    fn fitting_proposal(&self, line: &str, judge: Judge<'_>) -> Option<Header> {
        let merit = |header: &Header| {
            let cells = split(line, header.delimiter);
            let has_row_name = header.is_quoted
                && cells[0].form == Form::Quoted
                && cells.len() == header.names.len() + 1;
            let cells = &cells[usize::from(has_row_name)..];
            let evidence = weigh(header, cells, judge)?;
            let is_exact = cells.len() == header.names.len();
            // A sentence may name the columns by chance, so the row must bear it out.
            let needs_proof =
                self.header.is_some() || header.delimiter.is_none_or(|mark| mark == BLANKS);
            let is_borne_out = is_exact && (evidence.read > 0 || evidence.failed() == 0);
            (is_borne_out || !needs_proof).then_some((is_exact, evidence.merit()))
        };
        let fitting =
            self.proposed.iter().rev().filter_map(|header| Some((merit(header)?, header)));
        fitting.max_by_key(|(merit, _)| *merit).map(|(_, header)| header.clone())
    }

    /// Whether a line that names all columns is a new header, rather than a row that has those words.
    fn may_replace(&self, new: &Header, line: &str, judge: Judge<'_>) -> bool {
        let Some(old) = &self.header else { return true };
        let shared = new.names.iter().filter(|name| !name.is_empty() && old.names.contains(name));
        let is_no_row = weigh(old, &split(line, old.delimiter), judge)
            .is_none_or(|evidence| evidence.failed() > 0);
        self.is_after_break && (is_no_row || shared.count() > 1)
    }

    fn adopt(&mut self, header: Header, row: &Row<'_>) -> Result<(), Diagnostic> {
        if let Some(column) = header.doubled() {
            let title = &self.wanted[column];
            let message = format!("several columns are called `{}`", title.name);
            return Err(Diagnostic::new(codes::AMBIGUOUS, message)
                .label(row.whole(), if self.is_header_a_comment { "in the header above this" } else { "in this header" })
                .help("rename all but one of them, or name the columns by their numbers, as in `#input p(3: number) at 1.`"));
        }
        if self.header.is_none() {
            self.titles = std::mem::take(&mut self.search).lines;
            self.titles.truncate(MOST_REPEATED_TITLES);
        }
        (self.header, self.unit_rows, self.is_after_break) = (Some(header), Some(0), false);
        self.proposed.clear();
        Ok(())
    }

    /// Whether a line could be a row whose first cell starts with a hash, such as `#12` or `#ff0000`.
    fn fits_despite_hash(&self, line: &str, judge: Judge<'_>) -> bool {
        let fits = |header: &Header, is_comment: bool| {
            let cells = split(line, header.delimiter);
            let Some(evidence) = weigh(header, &cells, judge) else { return false };
            let blanked: Vec<Cell> =
                [Cell::absent(0..0)].into_iter().chain(cells.iter().skip(1).cloned()).collect();
            let is_first_typed = weigh(header, &blanked, judge)
                .is_some_and(|rest| rest.failed() < evidence.failed());
            let is_known_comment = is_comment
                || self
                    .titles
                    .iter()
                    .any(|title| split(title, header.delimiter)[0].text == cells[0].text);
            let is_numbered =
                line.trim_start()[1..].starts_with(|second: char| second.is_ascii_digit());
            !is_first_typed
                && cells.iter().skip(header.names.len()).all(Cell::is_empty)
                && (evidence.read > 0
                    || evidence.failed() == 0
                        && cells.len() >= header.names.len()
                        && (is_numbered || !is_known_comment))
        };
        match &self.header {
            Some(header) => fits(header, self.is_header_a_comment),
            None => self.proposed.iter().any(|header| fits(header, true)),
        }
    }

    /// Finds the delimiter of a file without a header. `None` if this is its first row.
    fn number_columns(
        &mut self,
        row: &Row<'_>,
        judge: Judge<'_>,
        notes: &mut Notes,
    ) -> Option<Line<'static>> {
        let is_decimal = |mark: char| mark == ',' && notes.habits.decimal == Some(Decimal::Comma);
        let marks = DELIMITERS.into_iter().filter(|&mark| !is_decimal(mark)).map(Some);
        let headers: Vec<Header> = marks
            .chain([None, Some(BLANKS)])
            .map(|delimiter| Header::numbered(row.text, delimiter, &self.wanted))
            .filter(|header| header.names.len() > 1 || header.delimiter.is_none())
            .collect();
        let merit = |header: &Header| {
            let cells = split(row.text, header.delimiter);
            let evidence = weigh(header, &cells, judge)?;
            let is_whole = cells.iter().all(|cell| cell.form != Form::Broken);
            (evidence.read > 0 || evidence.failed() == 0).then_some((is_whole, evidence.merit()))
        };
        let fitting = headers.iter().rev().filter_map(|header| Some((merit(header)?, header)));
        if let Some((_, header)) = fitting.max_by_key(|(merit, _)| *merit) {
            self.header = Some(header.clone());
            self.titles = std::mem::take(&mut self.search).lines;
            self.titles.truncate(MOST_REPEATED_TITLES);
            return None;
        }
        self.warn_of_skipping(row, "a title", notes);
        let widest = headers
            .into_iter()
            .rev()
            .max_by_key(|header| (header.delimiter != Some(BLANKS), header.names.len()))?;
        Some(self.pass(row, widest, false, false))
    }

    fn warn_of_skipping(&mut self, row: &Row<'_>, what: &str, notes: &mut Notes) {
        if !std::mem::replace(&mut self.has_warned_of_skipping, true) {
            notes.warnings.push(
                Diagnostic::new(
                    codes::ASSUMED,
                    format!("this line was taken for {what}, and left out"),
                )
                .label(row.whole(), "it does not fit the columns")
                .help("if it is a row, correct it; a `#` at its start confirms that it is none"),
            );
        }
    }

    fn warn_of_comment(&mut self, row: &Row<'_>, notes: &mut Notes) {
        if !std::mem::replace(&mut self.has_warned_of_skipping, true) {
            notes.warnings.push(
                Diagnostic::new(codes::ASSUMED, "this line was taken for a comment, and left out")
                    .label(row.whole(), "it would also fit the columns")
                    .help("if it is a row, put its first cell in double quotes"),
            );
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

/// Whether a row below the header gives units, and if so, whether that is beyond doubt.
fn are_units(cells: &[Cell<'_>], evidence: Evidence) -> Option<bool> {
    if evidence.has_time_unit {
        return Some(true);
    }
    if evidence.read > 0 || evidence.failed() == 0 || evidence.has_damage {
        return None;
    }
    let texts = || cells.iter().filter(|cell| !cell.is_empty()).map(|cell| cell.text.trim());
    let is_marked = |text: &str| text.starts_with(['[', '(', '°', '%']);
    if evidence.failed_times > 0 && evidence.failed_numbers > 0 || texts().all(is_marked) {
        return Some(true);
    }
    // A word for a number beside a name is a bad row, and a lone word may be one too.
    let has_only_units = texts().count() == evidence.failed() && cells.len() > evidence.failed();
    (evidence.failed_times > 0 || has_only_units).then_some(false)
}

/// R writes one cell more in each row than in the header: the row's name, which comes first.
fn find_row_names(
    header: &mut Header,
    row: &Row<'_>,
    cells: &[Cell<'_>],
    judge: Judge<'_>,
    notes: &mut Notes,
) {
    if header.is_absent || header.has_row_names || cells.len() != header.names.len() + 1 {
        return;
    }
    let (Some(plain), Some(shifted)) =
        (weigh(header, cells, judge), weigh(header, &cells[1..], judge))
    else {
        return;
    };
    let is_better = shifted.merit() > plain.merit();
    let is_as_good = shifted.merit() == plain.merit() && !cells[cells.len() - 1].is_empty();
    let is_quoted = header.is_quoted && cells[0].form == Form::Quoted;
    // Among commas, one cell too many is more often a decimal comma, or one in a name.
    let is_numbered = cells[0].text.bytes().all(|byte| byte.is_ascii_digit());
    let is_likely = match header.delimiter {
        Some(',') if !is_quoted => is_better && is_numbered,
        _ => is_better || is_as_good && (is_quoted || is_numbered),
    };
    header.has_row_names = shifted.failed() == 0 && is_likely;
    if header.has_row_names && !is_quoted {
        notes.warnings.push(
            Diagnostic::new(codes::ASSUMED, "the rows have one cell more than the header")
                .label(row.place(cells[0].range.clone()), "this was taken for the row's name")
                .help("if it is another cell that has no heading, add one to the header"),
        );
    }
}
