//! Turns the rows of a table into the facts of one `#input`.

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};

use elarsc_rules::{Dictionary, Extent, Id, PredicateId};

use super::evidence::Evidence;
use super::memory::TargetMemory;
use super::merges::Merges;
use super::notes::Notes;
use super::outliers::Outliers;
use super::row::{Cell, Form, Row};
use super::times::Times;
use super::values::Values;
use super::{numbers, spelling};
use crate::compiler::program::{Content, Input, Point, Tick, TimeColumns};
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::habits::Unreadable;
use crate::io::input::{Record, Schema, deferred, time};

enum Argument {
    /// With its position among the cells.
    Value(usize, Box<Values>),
    Time(usize, Box<Times>),
    Row,
}

pub(super) struct Target {
    pub input: Input,
    pub name: String,
    /// Its share of the table's wanted cells. They are in the order of [`Input::titles`].
    pub cells: Range<usize>,
    /// The rows so far, whether they gave a fact or not.
    pub rows: u64,
    /// For each of its cells, whether one could not be read.
    pub is_faulty: Vec<bool>,
    predicate: PredicateId,
    arguments: Vec<Argument>,
    /// The start and the end, as far as there are any, with their cells.
    times: Vec<(Range<usize>, Times)>,
    tick: Option<Tick>,
    timeline: RangeInclusive<i64>,
    outliers: Outliers,
    merges: Option<Merges>,
}

/// What became of a row.
pub(super) enum Outcome {
    Fact,
    /// A cell has no value: this one.
    Missing(usize),
}

/// Several cells as one, with spaces between them.
#[inline]
fn joined<'c, 'a>(cells: &'c [Cell<'a>]) -> Cow<'c, Cell<'a>> {
    if let [only] = cells {
        return Cow::Borrowed(only);
    }
    let texts: Vec<&str> = cells.iter().map(|cell| cell.text.trim()).collect();
    let start = cells.iter().map(|cell| cell.range.start).min().unwrap_or(0);
    let end = cells.iter().map(|cell| cell.range.end).max().unwrap_or(0);
    Cow::Owned(Cell { text: texts.join(" ").into(), range: start..end, form: Form::Bare })
}

#[inline]
fn lacks_quantity(cell: &Cell<'_>) -> bool {
    cell.is_empty() || numbers::is_missing(cell.text.trim())
}

impl Target {
    pub fn new(input: &Input, first_cell: usize, schema: &Schema) -> Target {
        let format = input.time.as_ref().and_then(|time| time.format.as_ref());
        let mut taken = 0;
        let mut take = |count: usize| {
            taken += count;
            taken - count..taken
        };
        let arguments = input.columns.iter().map(|column| match column.content {
            Content::Row => Argument::Row,
            Content::Time => {
                let times = Times::new(std::slice::from_ref(&column.title), format, schema);
                Argument::Time(take(1).start, Box::new(times.borrowing_format()))
            }
            _ => Argument::Value(take(1).start, Box::new(Values::new(column))),
        });
        let arguments: Vec<Argument> = arguments.collect();
        let times = input.time.iter().chain(&input.end).map(|TimeColumns { titles, format }| {
            (take(titles.len()), Times::new(titles, format.as_ref(), schema))
        });
        let times = times.collect();
        let has_row_number = arguments.iter().any(|argument| matches!(argument, Argument::Row));
        Target {
            input: input.clone(),
            name: schema.predicates[input.predicate.index()].name.clone(),
            cells: first_cell..first_cell + taken,
            rows: 0,
            is_faulty: vec![false; taken],
            predicate: input.predicate,
            arguments,
            times,
            tick: schema.tick,
            timeline: schema.ticks.clone(),
            outliers: Outliers::default(),
            merges: input.counted_at.filter(|_| !has_row_number).map(Merges::new),
        }
    }

    /// Adds what its cells show to the evidence.
    pub fn weigh(&self, cells: &[Cell<'_>], evidence: &mut Evidence) {
        let in_arguments = self.arguments.iter().filter_map(|argument| match argument {
            Argument::Time(at, times) => Some((*at..at + 1, &**times)),
            _ => None,
        });
        for (range, times) in
            self.times.iter().map(|(range, times)| (range.clone(), times)).chain(in_arguments)
        {
            let cell = joined(&cells[range]);
            let text = cell.text.trim();
            match times.reads(text).filter(|_| !text.is_empty()) {
                Some(true) => evidence.read += 1,
                Some(false) => evidence.add_failed_time(text),
                None => {}
            }
        }
        for argument in &self.arguments {
            if let Argument::Value(at, values) = argument
                && values.column.content == Content::Number
                && !lacks_quantity(&cells[*at])
            {
                let is_number = numbers::is_number(cells[*at].text.trim());
                evidence.read += usize::from(is_number);
                evidence.failed_numbers += usize::from(!is_number);
            }
        }
    }

    pub fn memory(&self) -> TargetMemory {
        let mut memory = TargetMemory { rows: self.rows, units: Vec::new(), times: Vec::new() };
        for argument in &self.arguments {
            match argument {
                Argument::Value(_, values) => memory.units.push(values.unit.clone()),
                Argument::Time(_, times) => memory.times.push(times.memory()),
                Argument::Row => {}
            }
        }
        memory.times.extend(self.times.iter().map(|(_, times)| times.memory()));
        memory
    }

    pub fn recall(&mut self, memory: TargetMemory) {
        self.rows = memory.rows;
        let mut units = memory.units.into_iter();
        let in_arguments = self.arguments.iter_mut().filter_map(|argument| match argument {
            Argument::Value(_, values) => {
                values.unit = units.next().flatten();
                None
            }
            Argument::Time(_, times) => Some(&mut **times),
            Argument::Row => None,
        });
        let all = in_arguments.chain(self.times.iter_mut().map(|(_, times)| times));
        let mut saved = memory.times.into_iter();
        all.for_each(|times| saved.next().into_iter().for_each(|saved| times.recall(saved)));
    }

    pub fn learn_units(&mut self, cells: &[Cell<'_>]) {
        for (range, times) in &mut self.times {
            times.learn_zone(&joined(&cells[range.clone()]).text);
        }
    }

    /// Adds the row's fact to the record, or where it gives none, its time.
    #[inline]
    pub fn read(
        &mut self,
        row: &Row<'_>,
        cells: &[Cell<'_>],
        notes: &mut Notes,
        dictionary: &mut Dictionary,
        record: &mut Record,
    ) -> Result<Outcome, Diagnostic> {
        self.rows += 1;
        let missing = self.missing(cells);
        let mut fault = None;
        let (point, extent) = self.when(row, cells, notes, &mut fault);
        // Such as a line of totals, whose first cell is a word: it would give no fact anyway.
        if let Some(missing) = missing {
            record.finish(point, None, None);
            return Ok(Outcome::Missing(missing));
        }
        // Each cell is read even after a fault, since it may settle how the others are meant.
        for argument in &mut self.arguments {
            let (at, value) = match argument {
                Argument::Row => (0, Ok(Id::natural(self.rows))),
                Argument::Value(at, values) => {
                    (*at, values.read(row, &cells[*at], notes, dictionary))
                }
                Argument::Time(at, times) => {
                    let value = times.read(row, &cells[*at], notes).map(|point| match point {
                        Point::Index(time) => Id::natural(time),
                        Point::Tick(tick) => deferred::defer(tick, dictionary),
                    });
                    (*at, value)
                }
            };
            match value {
                Ok(id) => record.ids.push(id),
                Err(unreadable) => {
                    self.is_faulty[at] = true;
                    fault.get_or_insert((at..at + 1, unreadable));
                }
            }
        }
        if let Some((range, unreadable)) = fault {
            record.finish(point, None, None);
            return Err(self.error(row, cells, range, unreadable));
        }
        let repeats = |merges: &mut Merges| merges.repeats(point, record.pending(), dictionary);
        if let Some(merges) = self.merges.take_if(repeats) {
            notes.warnings.push(merges.warning(&self.name, row));
        }
        record.finish(point, extent, Some(self.predicate));
        Ok(Outcome::Fact)
    }

    /// The first cell that has no value.
    #[inline]
    fn missing(&self, cells: &[Cell<'_>]) -> Option<usize> {
        let in_arguments = self.arguments.iter().find_map(|argument| match argument {
            Argument::Value(at, values) if values.column.content != Content::Number => {
                cells[*at].is_empty().then_some(*at)
            }
            Argument::Value(at, _) | Argument::Time(at, _) => {
                lacks_quantity(&cells[*at]).then_some(*at)
            }
            Argument::Row => None,
        });
        let mut in_times = self.times.iter().flat_map(|(range, _)| range.clone());
        in_arguments.or_else(|| in_times.find(|&at| lacks_quantity(&cells[at])))
    }

    #[inline]
    fn when(
        &mut self,
        row: &Row<'_>,
        cells: &[Cell<'_>],
        notes: &mut Notes,
        fault: &mut Option<(Range<usize>, Unreadable)>,
    ) -> (Option<Point>, Option<Extent>) {
        let mut ends = [None, None];
        for ((range, times), end) in self.times.iter_mut().zip(&mut ends) {
            let cells = &cells[range.clone()];
            if cells.iter().any(lacks_quantity) {
                continue;
            }
            let cell = joined(cells);
            match times.read(row, &cell, notes) {
                Ok(point) => *end = Some((point, cell.range.clone())),
                Err(unreadable) => {
                    self.is_faulty[range.clone()].fill(true);
                    fault.get_or_insert((range.clone(), unreadable));
                }
            }
        }
        let [Some((first, place)), last] = ends else { return (None, None) };
        if let (Point::Tick(tick), Some(length)) = (first, self.tick)
            && self.timeline.contains(&tick)
        {
            self.outliers.add(tick, length, row, place);
        }
        let extent = last.map_or(Ok(None), |(last, _)| first.extent_to(last));
        let extent = extent.unwrap_or_else(|reason| {
            let help = "name the start after `at`, and the end after `to`";
            fault.get_or_insert((self.times[1].0.clone(), Unreadable::bad(reason, help)));
            None
        });
        (Some(first), extent)
    }

    #[cold]
    fn error(
        &self,
        row: &Row<'_>,
        cells: &[Cell<'_>],
        range: Range<usize>,
        fault: Unreadable,
    ) -> Diagnostic {
        let (code, label) = match fault.is_ambiguous {
            true => (codes::AMBIGUOUS, "this can be read in two ways"),
            false => (codes::BAD_CELL, "this cell"),
        };
        let titles = self.input.titles().skip(range.start).take(range.len());
        let names: Vec<String> = titles.map(|title| format!("`{}`", title.name)).collect();
        let columns = if names.len() == 1 { "column" } else { "columns" };
        Diagnostic::new(code, format!("in {columns} {}, {}", names.join(" and "), fault.reason))
            .label(row.place(joined(&cells[range]).range.clone()), label)
            .help(fault.help)
    }

    /// The warning for a row that was read at midnight, although one of its `unused` cells, given
    /// with their columns as `#input` would name them, is a time of day.
    pub fn unused_time_of_day(
        &self,
        row: &Row<'_>,
        cells: &[Cell<'_>],
        unused: impl FnOnce() -> Vec<(String, Cell<'static>)>,
    ) -> Option<Diagnostic> {
        let (range, times) = self.times.first().filter(|(_, times)| times.was_midnight())?;
        let [date] = &cells[range.clone()] else { return None };
        let (title, clock) = unused().into_iter().find(|(title, cell)| {
            let is_named_so =
                ["time", "zeit"].iter().any(|word| title.to_lowercase().contains(word));
            time::is_time_of_day(&cell.text) && (is_named_so || !date.text.contains(':'))
        })?;
        let both = spelling::joined(&[times.titles.clone(), title.clone()]);
        let message = format!("`{}` was read as the start of that day", date.text.trim());
        Some(
            Diagnostic::new(codes::TIME_IN_DOUBT, message)
                .label(row.place(date.range.clone()), "this has no time of day")
                .label(row.place(clock.range), format!("column `{title}` has one, and is not used"))
                .help(format!("to use both, write `at {both}`")),
        )
    }

    pub fn summary(&mut self) -> Vec<Diagnostic> {
        let of_arguments = self.arguments.iter_mut().filter_map(|argument| match argument {
            Argument::Value(_, values) => values.summary(),
            Argument::Time(_, times) => times.summary(),
            Argument::Row => None,
        });
        let of_times = self.times.iter_mut().filter_map(|(_, times)| times.summary());
        of_times.chain(self.outliers.summary()).chain(of_arguments).collect()
    }
}
