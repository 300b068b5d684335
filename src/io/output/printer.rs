//! Prints answers as they come.

use std::io::{self, Write};

use elarsc_rules::{Answers, Batch, Change, Changes, Dictionary, Differ, Effect, Failure, Time};

use super::intervals::OpenRuns;
use super::paper::Paper;
use super::{Collector, Lines, for_each_change, for_each_sorted, time_of};
use crate::diagnostics::Diagnostic;
use crate::io::checkpoint::{Checkpoint, Draft};

/// What a line stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    /// A fact at one time point.
    Point,
    /// A fact that starts or stops holding.
    Change,
    /// A fact over all of a run.
    Interval,
}

pub(crate) struct Printer {
    /// For engines that hand over whole time points where changes are wanted.
    differ: Differ,
    page: Page,
}

struct Page {
    lines: Lines,
    unit: Unit,
    paper: Paper,
    open: OpenRuns,
    /// The part that all lines of a time point start with.
    start: Vec<u8>,
    printed: u64,
}

impl Printer {
    pub fn new(lines: Lines, unit: Unit, output: Box<dyn Write + Send>) -> Printer {
        let mut paper = Paper::new(output);
        paper.text.extend(lines.header(unit == Unit::Change).bytes());
        Printer::on(paper, lines, unit)
    }

    fn on(paper: Paper, lines: Lines, unit: Unit) -> Printer {
        let page =
            Page { lines, unit, paper, open: OpenRuns::default(), start: Vec::new(), printed: 0 };
        Printer { differ: Differ::default(), page }
    }

    /// Adds the intervals that have not ended.
    pub fn save(&self, draft: &mut Draft) {
        self.page.open.save(&self.page.lines.shown, draft);
    }

    /// Goes on from a checkpoint before it has printed anything. The output has its header, unless it `is_new`.
    pub fn restore(&mut self, checkpoint: &Checkpoint, is_new: bool) -> Result<(), Diagnostic> {
        if !is_new {
            self.page.paper.text.clear();
        }
        self.page.open.restore(&self.page.lines.shown, checkpoint)
    }

    /// The number of lines so far.
    pub fn printed(&self) -> u64 {
        self.page.printed
    }

    pub fn paper(&mut self) -> &mut Paper {
        &mut self.page.paper
    }

    /// Takes note that all time points before `end` have been handed over.
    #[inline]
    fn reach(&mut self, end: Time) -> Result<(), Failure> {
        self.differ.close_before(end, &mut self.page)
    }

    /// The same, and writes out all about them.
    #[inline]
    pub fn print_before(&mut self, end: Time) -> Result<(), Failure> {
        self.reach(end)?;
        let paper = self.paper();
        if paper.text.is_empty() { Ok(()) } else { paper.flush().map_err(Failure::Output) }
    }

    /// For one that takes changes.
    pub(super) fn change(
        &mut self,
        time: Time,
        changes: &[Change<'_>],
        dictionary: &Dictionary,
    ) -> Result<(), Failure> {
        self.page.change(time, changes, dictionary)
    }
}

impl Answers for Printer {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        let Page { lines, unit: Unit::Point, paper, start, printed, .. } = &mut self.page else {
            return self.differ.accept(time_of(batches), batches, dictionary, &mut self.page);
        };
        start.clear();
        lines.write_start(time_of(batches), None, start);
        for_each_sorted(&lines.shown, batches, dictionary, |rank, row| {
            paper.text.extend_from_slice(start);
            lines.write_rest(rank, row, dictionary, &mut paper.text);
            *printed += 1;
        });
        paper.write_if_full().map_err(Failure::Output)
    }

    fn changes(&mut self) -> Option<&mut dyn Changes> {
        (self.page.unit != Unit::Point).then_some(&mut self.page)
    }
}

impl Changes for Page {
    fn change(
        &mut self,
        time: Time,
        changes: &[Change<'_>],
        dictionary: &Dictionary,
    ) -> Result<(), Failure> {
        let Page { lines, unit, paper, open, start, printed } = self;
        start.clear();
        lines.write_start(time, Some(true), start);
        let middle = start.len();
        lines.write_start(time, Some(false), start);
        for_each_change(&lines.shown, changes, dictionary, |rank, row, effect| {
            match (*unit, effect) {
                (Unit::Interval, Effect::Stop) => {
                    let first = open.stop(rank, row, dictionary).unwrap_or(0);
                    lines.write_run(first, time - 1, &mut paper.text);
                }
                (Unit::Interval, _) => return open.start(rank, row, dictionary, time),
                (_, Effect::Stop) => paper.text.extend_from_slice(&start[middle..]),
                _ => paper.text.extend_from_slice(&start[..middle]),
            }
            lines.write_rest(rank, row, dictionary, &mut paper.text);
            *printed += 1;
        });
        paper.write_if_full().map_err(Failure::Output)
    }
}

impl Collector for Printer {
    /// A change or a run may span two stretches.
    fn fork(&self) -> Option<Printer> {
        let Page { lines, unit: Unit::Point, .. } = &self.page else { return None };
        Some(Printer::on(Paper::waiting().ok()?, lines.clone(), Unit::Point))
    }

    fn join(&mut self, later: Printer) -> io::Result<()> {
        self.page.printed += later.page.printed;
        self.page.paper.append(later.page.paper)
    }

    fn close(&mut self, end: Time) -> Result<(), Failure> {
        self.reach(end)?;
        let Page { lines, paper, open, printed, .. } = &mut self.page;
        for (rank, args, first) in open.drain_sorted() {
            lines.write_run(first, end - 1, &mut paper.text);
            lines.write_values(rank, &args, &mut paper.text);
            *printed += 1;
        }
        Ok(())
    }
}
