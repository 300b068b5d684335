//! Tables, as people and their programs save them: CSV, JSON, text logs and RDF.
//!
//! A [`Layout`] finds the wanted cells of each row, and a [`Target`] for each `#input` makes a fact of them.

mod cells;
mod csv;
mod evidence;
mod framed;
mod json;
mod log;
mod memory;
mod merges;
mod mismatch;
mod notes;
mod numbers;
mod outliers;
mod rdf;
mod resume;
mod row;
mod spelling;
mod survey;
mod target;
mod text;
mod times;
mod values;

use elarsc_rules::Dictionary;

pub(crate) use memory::Memory;
pub(crate) use spelling::quoted;
pub(crate) use survey::{Draft, sample};

use super::{Feed, Habits, Lines, Pace, Record, Schema};
use crate::compiler::program::Title;
use crate::diagnostics::{Diagnostic, Severity, codes, count};
use csv::{Delimited, Line, Mismatch};
use evidence::Evidence;
use framed::Framed;
use json::Picker;
use log::Matcher;
use notes::{Notes, Tally};
use rdf::Triples;
use row::{Cell, Row};
use target::{Outcome, Target};
use text::Text;

/// A live stream is warned of a key that this many objects have lacked.
const PATIENCE: u64 = 100;

enum Layout {
    /// Until it has found a header, the file may yet turn out to be JSON or RDF.
    Delimited(Box<Delimited>),
    Frame(Framed),
    Json(Picker),
    /// With a matcher for each target, and the lines that none matched.
    Log(Vec<Matcher>, Tally),
    Rdf(Box<Triples>),
}

pub(crate) struct Table {
    text: Text,
    layout: Layout,
    targets: Vec<Target>,
    notes: Notes,
    /// For a file that may be RDF, its number among those that may.
    graph: usize,
    has_failed: bool,
}

impl Table {
    /// `None` if the feed is no table.
    pub fn new(feed: &Feed, schema: &Schema, habits: Habits, pace: Pace) -> Option<Table> {
        let mut targets: Vec<Target> = Vec::new();
        for input in &feed.tables {
            let first_cell = targets.last().map_or(0, |target| target.cells.end);
            targets.push(Target::new(input, first_cell, schema));
        }
        let layout = match feed.tables.iter().map(Matcher::new).collect::<Option<Vec<_>>>() {
            Some(matchers) if matchers.is_empty() => return None,
            _ if let Some(frame) = feed.data.as_frame() => {
                Layout::Frame(Framed::new(frame, titles(&targets)))
            }
            Some(matchers) => Layout::Log(matchers, Tally::default()),
            None => {
                Layout::Delimited(Box::new(Delimited::new(titles(&targets).cloned().collect())))
            }
        };
        Some(Table {
            text: Text::default(),
            layout,
            targets,
            notes: Notes::new(habits, pace),
            graph: feed.graph,
            has_failed: false,
        })
    }

    /// Whether its layout is known, so that an error is about one row only.
    pub fn has_header(&self) -> bool {
        match &self.layout {
            Layout::Delimited(delimited) => delimited.has_header(),
            Layout::Frame(framed) => framed.has_columns(),
            _ => true,
        }
    }

    pub fn habits(&self) -> Habits {
        self.notes.habits.settled()
    }

    /// The habits, if a row was read before they were known and must be read again.
    pub fn habits_for_second_reading(&self) -> Option<Habits> {
        self.notes.habits.came_too_late().then(|| self.habits())
    }

    /// The columns in which a cell could not be read.
    pub fn faulty(&self) -> impl Iterator<Item = &Title> {
        let flags = self.targets.iter().flat_map(|target| &target.is_faulty);
        titles(&self.targets)
            .zip(flags)
            .filter(|(_, is_faulty)| **is_faulty)
            .map(|(title, _)| title)
    }

    /// Reads the next row, if there is one. After an error, the record has the row's time, if that could be read.
    #[inline]
    pub fn read(
        &mut self,
        lines: &mut Lines,
        dictionary: &mut Dictionary,
        record: &mut Record,
    ) -> Result<bool, Diagnostic> {
        let outcome = match self.layout {
            Layout::Frame(_) => self.read_frame(&lines.name, dictionary, record),
            Layout::Rdf(_) => self.read_triple(lines, dictionary, record),
            _ => self.read_row(lines, dictionary, record),
        };
        if outcome.is_err() {
            self.has_failed = true;
            record.drop_facts();
        }
        outcome
    }

    #[inline]
    fn read_row(
        &mut self,
        lines: &mut Lines,
        dictionary: &mut Dictionary,
        record: &mut Record,
    ) -> Result<bool, Diagnostic> {
        let is_array = !self.has_header() && self.text.enter_array(lines)?;
        if is_array {
            self.layout = self.json();
        }
        if !self.text.advance(lines)? {
            let Layout::Delimited(delimited) = &mut self.layout else { return Ok(false) };
            return delimited.give_up().map_or(Ok(false), |mismatch| Err(self.refuse(mismatch)));
        }
        if self.targets[0].rows == 0 && !is_array {
            self.recognise(lines)?;
        }
        if let (Layout::Delimited(delimited), Pace::Stored) = (&self.layout, self.notes.pace) {
            while delimited.is_open(self.text.as_str()) && self.text.extend(lines)? {}
        }
        let row = self.text.row(&lines.name);
        let is_blank = row.text.trim_start().is_empty();
        let Table { layout, targets, notes, .. } = self;
        let cells = match layout {
            Layout::Delimited(delimited) if is_blank => {
                delimited.take_blank();
                return Ok(true);
            }
            Layout::Json(picker) if picker.envelope.is_some() => picker.pick(&row)?,
            _ if is_blank => return Ok(true),
            Layout::Delimited(delimited) => {
                match delimited.take(&row, &|cells| weigh(targets, cells), notes)? {
                    Line::Data(cells) => cells,
                    Line::Units(cells) => {
                        targets
                            .iter_mut()
                            .for_each(|target| target.learn_units(&cells[target.cells.clone()]));
                        return Ok(true);
                    }
                    Line::Other => return Ok(true),
                    Line::Hopeless(mismatch) => return Err(self.refuse(*mismatch)),
                }
            }
            Layout::Frame(_) => return Ok(false),
            Layout::Json(picker) => picker.pick(&row)?,
            Layout::Log(matchers, skipped) => {
                let matches: Vec<_> =
                    matchers.iter_mut().map(|matcher| matcher.cells(row.text)).collect();
                if matches.iter().all(Option::is_none) {
                    skipped.add(&row, 0..row.text.len());
                }
                let matched = targets.iter_mut().zip(&matches);
                let shares =
                    matched.filter_map(|(target, cells)| Some((target, &cells.as_ref()?[..])));
                return feed(shares, &row, notes, dictionary, record).map(|()| true);
            }
            Layout::Rdf(triples) => return triples.feed(&row).map(|()| true),
        };
        feed(shares(targets, &cells), &row, notes, dictionary, record)?;
        if targets[0].rows == 1 {
            let unused = || unused(layout, targets, &row);
            let warning = |target: &Target| {
                target.unused_time_of_day(&row, &cells[target.cells.clone()], unused)
            };
            notes.warnings.extend(targets.iter().find_map(warning));
        }
        if targets[0].rows == PATIENCE && notes.pace == Pace::Live {
            self.warn_of_unseen_keys(&lines.name);
        }
        Ok(true)
    }

    fn read_frame(
        &mut self,
        name: &str,
        dictionary: &mut Dictionary,
        record: &mut Record,
    ) -> Result<bool, Diagnostic> {
        let Table { layout: Layout::Frame(framed), targets, notes, .. } = self else {
            return Ok(false);
        };
        let Some((row, cells)) = framed.next(name)? else { return Ok(false) };
        feed(shares(targets, &cells), &row, notes, dictionary, record).map(|()| true)
    }

    fn warn_of_unseen_keys(&mut self, file: &str) {
        let warning = self.unseen_keys(file).map(|error| Diagnostic {
            severity: Severity::Warning,
            code: codes::NO_DATA,
            message: format!("in its first {PATIENCE} rows, {}", error.message),
            ..error
        });
        self.notes.warnings.extend(warning);
    }

    fn read_triple(
        &mut self,
        lines: &mut Lines,
        dictionary: &mut Dictionary,
        record: &mut Record,
    ) -> Result<bool, Diagnostic> {
        let Table { layout: Layout::Rdf(triples), targets, notes, text, .. } = self else {
            return Ok(false);
        };
        loop {
            let row = text.row(&lines.name);
            if let Some(cells) = triples.next(&row)? {
                return feed(shares(targets, &cells), &row, notes, dictionary, record)
                    .map(|()| true);
            }
            if text.advance(lines)? {
                triples.feed(&text.row(&lines.name))?;
            } else if !triples.end() {
                return Ok(false);
            }
        }
    }

    fn json(&self) -> Layout {
        Layout::Json(Picker::new(titles(&self.targets).map(|title| title.name.clone()).collect()))
    }

    /// Looks at a line before the first row: it may show that the file is no text, or of another layout.
    fn recognise(&mut self, lines: &Lines) -> Result<(), Diagnostic> {
        if !self.has_header() || matches!(self.layout, Layout::Log(..)) {
            lines.if_binary().map_or(Ok(()), Err)?;
        }
        self.change_layout();
        if lines.is_fed() && matches!(self.layout, Layout::Rdf(_)) {
            self.layout = Layout::Delimited(Box::new(Delimited::new(Vec::new())));
            let message = format!("{} is RDF, which cannot be read a line at a time", lines.name);
            return Err(Diagnostic::new(codes::FILE, message).help("pass it as `--data PRED=FILE`"));
        }
        Ok(())
    }

    /// Changes the layout if a line above any header shows that the file is JSON or RDF.
    fn change_layout(&mut self) {
        let Layout::Delimited(delimited) = &self.layout else { return };
        let line = self.text.as_str().trim_start();
        if delimited.has_header() || line.starts_with('#') {
            return;
        }
        let is_object = line.starts_with('{')
            || json::is_object(line)
                && !delimited.is_header(line)
                && !delimited.may_start_with(line);
        if is_object {
            self.layout = self.json();
        } else if rdf::is_start(line)
            && !delimited.is_header(line)
            && let Some(triples) =
                Triples::new(titles(&self.targets).map(|title| &*title.name), self.graph)
        {
            self.layout = Layout::Rdf(Box::new(triples));
        }
    }

    /// What was assumed on the way to a header that was never found is beside the point.
    fn refuse(&mut self, mismatch: Mismatch) -> Diagnostic {
        self.notes.warnings.clear();
        mismatch::explain(mismatch, &self.targets)
    }

    fn unseen_keys(&self, file: &str) -> Option<Diagnostic> {
        let Layout::Json(picker) = &self.layout else { return None };
        let (text, line) = picker.first.as_ref()?;
        let lacking = picker.unseen();
        (!lacking.is_empty()).then(|| {
            let names = json::leaves(text).into_iter().map(|(path, _)| path).collect();
            let place = Row { file, line: *line, text }.whole();
            let mismatch = Mismatch { lacking, names, place, sample: vec![text.clone()] };
            mismatch::explain(mismatch, &self.targets)
        })
    }

    /// The warnings that have come up since the last call.
    #[inline]
    pub fn warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.notes.warnings)
    }

    /// What there is to say of the table once it has ended.
    pub fn summary(&mut self, file: &str) -> Vec<Diagnostic> {
        if let Some(error) = self.unseen_keys(file) {
            return vec![error];
        }
        let mut warnings = self.warnings();
        warnings.extend(self.text.summary());
        warnings.extend(self.notes.summary());
        warnings.extend(self.targets.iter_mut().flat_map(Target::summary));
        let mut help = "check that this is the right file, and that its export was complete";
        if let Layout::Log(_, Tally { rows, first }) = &mut self.layout
            && let Some(place) = first.take()
        {
            help = "check the expression after `matching` against a line that should count";
            let message = format!("{file} has {} that `matching` skips", count(*rows, "line"));
            let warning = Diagnostic::new(codes::SKIPPED_LINES, message).label(place, "the first");
            warnings.push(warning.help("only a line that matches gives a fact, and moves time"));
        }
        let idle = self.targets.iter().filter(|target| target.rows == 0 && !self.has_failed);
        warnings.extend(idle.map(|target| {
            Diagnostic::new(codes::NO_DATA, format!("{file} has no rows for `{}`", target.name))
                .label(target.input.span, "so this gives no fact")
                .help(help)
        }));
        warnings
    }
}

fn titles(targets: &[Target]) -> impl Iterator<Item = &Title> {
    targets.iter().flat_map(|target| target.input.titles())
}

fn weigh(targets: &[Target], cells: &[Cell<'_>]) -> Evidence {
    let mut evidence = Evidence::default();
    targets.iter().for_each(|target| target.weigh(&cells[target.cells.clone()], &mut evidence));
    evidence
}

/// Each target with its share of the wanted cells.
#[inline]
fn shares<'t, 'c, 'a>(
    targets: &'t mut [Target],
    cells: &'c [Cell<'a>],
) -> impl Iterator<Item = (&'t mut Target, &'c [Cell<'a>])> {
    targets.iter_mut().map(|target| {
        let share = &cells[target.cells.clone()];
        (target, share)
    })
}

/// Gives a row to its targets. The error is that of the first which cannot read it.
#[inline]
fn feed<'t, 'c, 'a: 'c>(
    shares: impl Iterator<Item = (&'t mut Target, &'c [Cell<'a>])>,
    row: &Row<'_>,
    notes: &mut Notes,
    dictionary: &mut Dictionary,
    record: &mut Record,
) -> Result<(), Diagnostic> {
    let mut error = None;
    let mut missing = None;
    for (target, cells) in shares {
        match target.read(row, cells, notes, dictionary, record) {
            Ok(Outcome::Fact) => {}
            Ok(Outcome::Missing(at)) => _ = missing.get_or_insert(&cells[at]),
            Err(fault) => _ = error.get_or_insert(fault),
        }
    }
    if let (Some(cell), None) = (missing, &error) {
        notes.missing.add(row, cell.range.clone());
        notes.has_word_for_missing |= !cell.is_empty();
    }
    error.map_or(Ok(()), Err)
}

/// The cells of a row that no target asks for, with their columns as `#input` would name them.
fn unused(layout: &Layout, targets: &[Target], row: &Row<'_>) -> Vec<(String, Cell<'static>)> {
    match layout {
        Layout::Delimited(delimited) => delimited.unused(row.text),
        Layout::Json(_) => json::leaves(row.text)
            .into_iter()
            .filter(|(path, _)| !titles(targets).any(|title| row::is_same_name(path, &title.name)))
            .map(|(path, cell)| (spelling::column_name(&path), cell))
            .collect(),
        Layout::Frame(_) | Layout::Log(..) | Layout::Rdf(_) => Vec::new(),
    }
}
