//! Takes the lines of any source to the stream, and its answers to the sink.

use std::sync::atomic::Ordering;
use std::time::Instant;

use elarsc_rules::{Answers, Time};
use hashbrown::HashSet;
use hdrhistogram::Histogram;

use super::arrival::Line;
use super::jumps::Jumps;
use super::lengths::length;
use super::metrics::{Counts, Metrics};
use super::rejects::Rejects;
use super::replay::Replay;
use super::sink::Sink;
use super::source::{Source, Supply};
use crate::cli::args;
use crate::cli::console::Console;
use crate::compiler::Checked;
use crate::compiler::program::Point;
use crate::diagnostics::{Diagnostic, Error, Style, codes};
use crate::io::input::{Entry, Reader, Record, unix_time_without_tick};
use crate::runtime::Options;
use crate::runtime::stream::{Late, Stream};

/// After this many rejected lines, each gets one line of its own instead of an excerpt.
const FULL_WARNINGS: u64 = 10;

pub struct Runner<'a> {
    pub console: &'a Console,
    pub checked: &'a Checked,
    pub options: &'a Options,
    pub stream: Stream,
    pub sink: Sink,
    pub rejects: Rejects,
    pub jumps: Jumps,
    pub metrics: Metrics,
    pub replay: Replay,
    keeps_state: bool,
    reported_unused: HashSet<String>,
    /// Nanoseconds for each time point that was computed, if they are asked for.
    pub latencies: Option<Histogram<u64>>,
}

impl<'a> Runner<'a> {
    pub fn new(
        args: &args::Stream,
        console: &'a Console,
        checked: &'a Checked,
        options: &'a Options,
        stream: Stream,
        sink: Sink,
        metrics: Metrics,
    ) -> Result<Runner<'a>, Diagnostic> {
        let tick = checked.program.clock.tick;
        let max_jump = args.max_jump.as_deref().map(|text| length("max-jump", text, tick));
        let histogram = || Histogram::new(2).expect("two significant digits are in range");
        Ok(Runner {
            console,
            checked,
            options,
            stream,
            sink,
            metrics,
            rejects: Rejects::new(args.rejects.as_deref(), args.strict)?,
            jumps: Jumps::new(max_jump.transpose()?),
            replay: Replay::new(args.state.directory.is_some() && !args.state.finish),
            keeps_state: args.state.directory.is_some(),
            reported_unused: HashSet::new(),
            latencies: args.engine.stats.then(histogram),
        })
    }

    #[inline]
    pub fn is_interrupted(&self) -> bool {
        self.options.interrupt.load(Ordering::Relaxed)
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.is_interrupted() || self.stream.has_passed_horizon()
    }

    #[inline]
    pub fn update_metrics(&self) {
        self.metrics.update(|| {
            let (clock, answered) = (self.stream.clock(), self.stream.answered());
            let closed = answered.checked_sub(1);
            Counts {
                facts_in: self.stream.facts,
                answers_out: self.sink.printed(),
                late: self.rejects.late,
                rejected: self.rejects.total(),
                facts_held: self.stream.facts_held(),
                closed: closed.map(|time| clock.number(time)),
                closed_until: closed.and(clock.timestamp(answered)),
            }
        });
    }

    /// The input has ended, which closes what is still open.
    pub fn end(&mut self) -> Result<(), Error> {
        if !self.is_over() {
            self.stream.end()?;
            self.answer()?;
        }
        Ok(())
    }

    /// Prints what only the end of the stream shows.
    pub fn finish(&mut self) -> Result<(), Error> {
        self.settle()?;
        self.sink.finish(&self.stream).map_err(|failure| self.stream.failed(failure))?;
        let cluster = self.stream.cluster.as_ref().filter(|_| !self.is_interrupted());
        cluster
            .map_or(Ok(()), |cluster| cluster.leave())
            .map_err(|failure| self.stream.failed(failure))
    }

    /// Reads a line, if there is one. It may have been rejected, and then says nothing, or only its time.
    #[inline]
    pub fn read(&mut self, source: &mut Source) -> Result<Supply, Error> {
        let outcome = match source.fetch()? {
            (Supply::Line, None) => source.read(&mut self.stream.schema),
            (Supply::Line, Some(flaw)) => {
                let error = source.refuse(flaw);
                return self.reject(error, source.line(None)).map(|()| Supply::Line);
            }
            (other, _) => return Ok(other),
        };
        match outcome {
            Ok(has_more) => (source.is_waiting, source.has_ended) = (has_more, !has_more),
            Err(error) if source.reader.can_go_on() => {
                self.reject(error, source.line(None))?;
                // A row's time counts even if its values are refused.
                source.is_waiting = source.present.record.entries().next().is_some();
                if !source.is_waiting {
                    return Ok(Supply::Line);
                }
            }
            Err(error) => return Err(self.checked.error(error)),
        }
        if let Some(table) = &mut source.reader.table {
            self.report(&table.warnings());
        }
        if !self.stream.schema.warnings.is_empty() {
            let warnings = std::mem::take(&mut self.stream.schema.warnings);
            self.report(&warnings);
        }
        if source.held.is_some() {
            self.judge_held(source)?;
        }
        if source.has_ended {
            self.summarise(&mut source.reader)?;
            return Ok(Supply::Ended);
        }
        Ok(Supply::Line)
    }

    /// Puts a line aside if it is too far ahead.
    #[inline(always)]
    pub fn holds_back(&self, source: &mut Source) -> bool {
        let position = || source.present.positions(self.stream.clock()).max();
        let is_too_far = source.held.is_none() && self.jumps.is_too_far(position);
        if is_too_far {
            source.hold();
        }
        is_too_far
    }

    /// Confirms or rejects a held line, if the present one has a time or there is none.
    fn judge_held(&mut self, source: &mut Source) -> Result<(), Error> {
        let clock = self.stream.clock();
        let Some(mut held) = source.held.take() else { return Ok(()) };
        let position = held.arrival.positions(clock).max().unwrap_or_default();
        let next = source.present.positions(clock).next();
        held.is_confirmed = next.is_some_and(|next| self.jumps.confirms(position, next));
        let may_go_on = source.is_waiting || source.is_replayed && self.replay.pauses;
        if may_go_on && (held.is_confirmed || next.is_none()) {
            source.held = Some(held);
            return Ok(());
        }
        if held.arrival.is_rejected {
            return Ok(());
        }
        let line = source.line(Some(&held));
        self.reject(self.jumps.refuse(position, line, clock), line)
    }

    #[inline]
    pub fn report(&self, diagnostics: &[Diagnostic]) {
        if !diagnostics.is_empty() {
            self.sink.catch_up();
            self.console.report(diagnostics, &self.checked.sources);
        }
    }

    fn summarise(&self, reader: &mut Reader) -> Result<(), Error> {
        let diagnostics =
            reader.table.as_mut().map_or_else(Vec::new, |table| table.summary(&reader.lines.name));
        self.report(&self.checked.warnings_only(diagnostics)?);
        Ok(())
    }

    /// Hands a source's next line to the stream, and answers what that closes. Among `rivals`, a line
    /// with several times is taken only as far as its first, since they may have lines in between.
    #[inline(always)]
    pub fn take(&mut self, source: &mut Source, has_rivals: bool) -> Result<(), Error> {
        let mut held = source.held.take_if(|held| held.is_confirmed);
        source.is_waiting = held.is_some();
        let (may_repeat, is_restored) =
            (self.keeps_state && source.is_replayed, source.is_restored());
        let arrival = held.as_mut().map_or(&mut source.present, |held| &mut held.arrival);
        let front = has_rivals.then(|| arrival.split_at_later_time(self.stream.clock())).flatten();
        let rest = front.map(|front| std::mem::replace(&mut arrival.record, front));
        if arrival.dictionary.weight() > 0 {
            self.stream.adopt(&mut arrival.record.ids, &arrival.dictionary);
        }
        let outcome = match may_repeat {
            true => self.replay.add(&mut self.stream, &arrival.record),
            false => add(&mut self.stream, &arrival.record),
        };
        let clock = self.stream.clock();
        let position = arrival.positions(clock).max();
        if may_repeat
            && !(is_restored || has_rivals)
            && self.replay.starts_over(&mut self.stream, &arrival.record)
        {
            // A line that was too far ahead the first time must be so again.
            self.jumps.latest = position;
        }
        let has_rest = rest.map(|rest| arrival.record = rest).is_some();
        let line = source.line(held.as_deref());
        if let Err(late) = outcome {
            let cause = position.and_then(|late| self.jumps.blame(late, clock));
            self.report(cause.as_slice());
            self.reject(late.error(Some(line.place())), line)?;
        }
        if let Some(position) = position {
            if !self.jumps.has_begun() {
                let first = clock.time(Point::Index(position as Time));
                self.report(
                    first.and_then(|first| unix_time_without_tick(first, clock)).as_slice(),
                );
            }
            self.jumps.reach(position, line);
        }
        if has_rest {
            (source.is_waiting, source.held) = (true, held.or(source.held.take()));
        }
        if self.stream.schema.unused_names() > self.reported_unused.len() {
            self.warn_of_unused();
        }
        self.answer()?;
        self.take_rest_of_time_point(source);
        Ok(())
    }

    /// The lines that follow with the same time close nothing and cannot be late, so they go straight in.
    #[inline(always)]
    fn take_rest_of_time_point(&mut self, source: &mut Source) {
        let point = source.present.record.entries().last().and_then(|entry| entry.point);
        if let Some(point) = point.filter(|_| !source.is_waiting && source.held.is_none())
            && let Some(inlet) = self.stream.inlet(point)
        {
            self.stream.facts += source.read_plain(point, inlet);
        }
    }

    /// The system clock has reached a tick.
    pub fn pass(&mut self, tick: i64) -> Result<(), Error> {
        self.stream.add(Entry::mark(Point::Tick(tick))).map_err(|_| {
            Diagnostic::new(codes::USAGE, "`--clock wall` needs data with timestamps")
                .note("the stream began with the numbers of time points")
        })?;
        self.jumps.latest = self.jumps.latest.max(Some(tick));
        self.answer()
    }

    #[inline]
    pub fn answer(&mut self) -> Result<(), Error> {
        while self.stream.has_work()? {
            self.print(Stream::step, !self.stream.answers_late())?;
        }
        Ok(())
    }

    /// No input is at hand, so an engine that gathers it must answer now.
    pub fn settle(&mut self) -> Result<(), Error> {
        match &self.stream.cluster {
            _ if self.stream.answers_late() => {
                self.print(Stream::settle, self.stream.owes_answers())
            }
            Some(cluster) => cluster.check().map_err(|failure| self.stream.failed(failure)),
            None => Ok(()),
        }
    }

    #[inline(always)]
    fn print(
        &mut self,
        work: impl FnOnce(&mut Stream, &mut dyn Answers) -> Result<(), Error>,
        is_timed: bool,
    ) -> Result<(), Error> {
        let started = (is_timed && self.latencies.is_some()).then(Instant::now);
        let answers = self.sink.answers(&self.stream);
        work(&mut self.stream, answers)?;
        let reached = self.sink.reach(self.stream.answered());
        reached.map_err(|failure| self.stream.failed(failure))?;
        self.update_metrics();
        if let Some((latencies, started)) = self.latencies.as_mut().zip(started) {
            // The histogram grows to fit any value.
            let _ = latencies.record(started.elapsed().as_nanos() as u64);
        }
        Ok(())
    }

    fn reject(&mut self, error: Diagnostic, line: Line<'_>) -> Result<(), Error> {
        let mut warning =
            self.rejects.reject(error, line).map_err(|error| self.checked.error(error))?;
        if self.rejects.total() > FULL_WARNINGS && self.console.style != Style::Json {
            warning = Diagnostic::new(warning.code, format!("{}, {}", line.file, warning.message));
        }
        self.report(&[warning]);
        Ok(())
    }

    pub fn warn_of_unused(&mut self) {
        let new = self
            .stream
            .schema
            .unused(false)
            .filter(|(name, _)| self.reported_unused.insert((*name).to_owned()));
        let warnings: Vec<Diagnostic> = new.map(|(_, warning)| warning).collect();
        self.report(&warnings);
    }
}

/// Adds all facts of a line that are in time. The error is about the first that is not.
#[inline]
fn add(stream: &mut Stream, record: &Record) -> Result<(), Late> {
    let mut outcome = Ok(());
    for entry in record.entries() {
        outcome = outcome.and(stream.add(entry));
    }
    outcome
}
