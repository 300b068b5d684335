//! `elarsc stream`.

mod jumps;
mod rejects;
mod sink;
mod source;

use std::num::NonZero;
use std::sync::atomic::Ordering;
use std::time::Instant;

use elarsc_rules::Time;
use hashbrown::HashSet;
use hdrhistogram::Histogram;

use super::args::{self, Printing};
use super::console::Console;
use super::signals;
use super::stats::Stats;
use crate::compiler::Checked;
use crate::compiler::program::{Point, Tick};
use crate::diagnostics::{Diagnostic, Error, Style, codes};
use crate::io::input::{
    Data, Feed, Reader, Record, feeds, parse_point, read_program, unfed_inputs,
    unix_time_without_tick,
};
use crate::runtime::Options;
use crate::runtime::stream::{Stream, too_late};
use jumps::Jumps;
use rejects::Rejects;
use sink::Sink;
use source::{Line, Source};

/// After this many rejected lines, each gets one line of its own instead of an excerpt.
const FULL_WARNINGS: u64 = 10;

struct Runner<'a> {
    printing: Option<Printing>,
    console: &'a Console,
    checked: &'a Checked,
    options: &'a Options,
    stream: Stream,
    /// Made when the first time point closes, since only then is it known how they are named.
    sink: Option<Sink>,
    rejects: Rejects,
    jumps: Jumps,
    reported_unused: HashSet<String>,
    /// Nanoseconds for each time point that was computed, if they are asked for.
    latencies: Option<Histogram<u64>>,
}

fn bad_length(flag: &str, reason: &str) -> Diagnostic {
    Diagnostic::new(codes::USAGE, format!("`--{flag}` takes a number of time points or a duration"))
        .help(reason)
}

fn length(flag: &str, text: &str, tick: Option<Tick>) -> Result<Time, Diagnostic> {
    match parse_point(text, tick, None) {
        Ok(Point::Index(length)) => Ok(length),
        Ok(Point::Tick(_)) => Err(bad_length(flag, "a timestamp is no length")),
        Err(reason) => Err(bad_length(flag, &reason)),
    }
}

/// These options may be durations, so they cannot be read before the program is.
fn with_lengths(
    options: Options,
    args: &args::Stream,
    tick: Option<Tick>,
) -> Result<Options, Diagnostic> {
    let history = args.history.as_deref().map(|text| {
        NonZero::new(length("history", text, tick)?)
            .ok_or_else(|| bad_length("history", "it must be at least 1"))
    });
    Ok(Options {
        lateness: length("lateness", &args.lateness, tick)?,
        history: history.transpose()?,
        ahead: length("ahead", args.ahead.as_deref().unwrap_or("0"), tick)?,
        ..options
    })
}

pub fn run(args: &args::Stream, console: &Console) -> Result<(), Error> {
    let started = Instant::now();
    let printing = args.format.printing(args.changes)?;
    let options = args.limits.apply(args.engine.apply(args.inputs.options()));
    let checked = read_program(args.inputs.program(), None)?;
    let tick = checked.program.clock.tick;
    let options = with_lengths(options, args, tick)?;
    let max_jump = args.max_jump.as_deref().map(|text| length("max-jump", text, tick));
    let mut feeds = feeds(&checked.program, &checked.folder, &args.inputs.data()?)?;
    // While facts can still come, any predicate may get some.
    let has_only_tables = feeds.iter().all(|feed| !feed.tables.is_empty())
        && feeds.iter().any(|feed| feed.data.is_standard_input());
    let has_facts =
        |id| !has_only_tables || checked.program.facts.iter().any(|fact| fact.predicate == id);
    let unfed = unfed_inputs(&checked.program, &feeds, has_facts);
    let live = feeds
        .extract_if(.., |feed| feed.data.is_standard_input())
        .next()
        .unwrap_or(Feed::of_facts(Data::standard_input()));
    let (timed, stored): (Vec<Feed>, Vec<Feed>) = feeds.into_iter().partition(Feed::is_timed);
    let (stream, warnings) = Stream::new(&checked, &stored, &options)?;
    console.warn(&[warnings, unfed].concat(), &checked)?;

    let rejects = Rejects::new(args.rejects.as_deref(), args.strict)?;
    let latencies =
        args.engine.stats.then(|| Histogram::new(2).expect("two significant digits are in range"));
    let mut runner = Runner {
        printing,
        console,
        checked: &checked,
        options: &options,
        stream,
        sink: None,
        rejects,
        jumps: Jumps::new(max_jump.transpose()?),
        reported_unused: HashSet::new(),
        latencies,
    };
    signals::catch(&options.interrupt);
    runner
        .read_all(&live, &timed)
        .or_else(|error| if runner.is_interrupted() { Ok(()) } else { Err(error) })?;

    let Runner { stream, sink, rejects, latencies, .. } = runner;
    sink.unwrap_or_else(|| Sink::new(printing, &stream))
        .finish(stream.answered())
        .map_err(|failure| stream.failed(failure))?;
    let left_out = stream
        .left_out()
        .map(|warning| warning.note("a stream is not read on once its horizon has closed"));
    console.report(
        &stream
            .left_out_before_start()
            .into_iter()
            .chain(left_out)
            .chain(stream.stray_stops())
            .chain(rejects.summary())
            .collect::<Vec<_>>(),
        &checked.sources,
    );
    stream.cut_windows().iter().for_each(|note| console.say(&format!("note: {note}\n")));
    if let Some(latencies) = latencies {
        let mut stats = Stats::default();
        stats.count("time_points", stream.answered());
        stats.count("input_facts", stream.facts);
        stats.count("rejected_lines", rejects.total());
        stats.count(
            "facts_per_second",
            (stream.facts as f64 / started.elapsed().as_secs_f64()) as u64,
        );
        for (name, quantile) in
            [("latency_median_ms", 0.5), ("latency_p99_ms", 0.99), ("latency_worst_ms", 1.0)]
        {
            stats.measure(name, latencies.value_at_quantile(quantile) as f64 / 1e6, 4);
        }
        stats.seconds("total", started.elapsed());
        stats.costs(&stream.costs(), &checked.sources);
        stats.print(None, console);
    }
    Ok(())
}

impl Runner<'_> {
    fn is_interrupted(&self) -> bool {
        self.options.interrupt.load(Ordering::Relaxed)
    }

    fn is_over(&self) -> bool {
        self.is_interrupted() || self.stream.has_passed_horizon()
    }

    fn open(&mut self, feed: &Feed) -> Result<Source, Error> {
        Ok(Source::open(
            feed,
            self.options.habits(),
            &mut self.stream.schema,
            &self.options.interrupt,
        )?)
    }

    fn read_all(&mut self, live: &Feed, timed: &[Feed]) -> Result<(), Error> {
        let mut tables =
            timed.iter().map(|feed| self.open(feed)).collect::<Result<Vec<Source>, Error>>()?;
        self.warn_of_unused();
        let mut live = self.open(live)?;
        while !self.is_over() && (live.is_waiting || self.read(&mut live)?) {
            if self.holds_back(&mut live) {
                continue;
            }
            if !tables.is_empty()
                && let Some(position) = live.next().positions(self.stream.clock()).next()
            {
                self.merge(&mut tables, position)?;
            }
            self.take(&mut live)?;
        }
        self.merge(&mut tables, i64::MAX)?;
        if !self.is_over() {
            self.stream.end()?;
            self.answer()?;
        }
        Ok(())
    }

    /// Takes the rows of the tables up to a position, earliest first.
    fn merge(&mut self, tables: &mut Vec<Source>, up_to: i64) -> Result<(), Error> {
        while !self.is_over() {
            for index in (0..tables.len()).rev() {
                if !tables[index].is_waiting && !self.read(&mut tables[index])? {
                    tables.remove(index);
                }
            }
            let clock = self.stream.clock();
            let position = |table: &Source| table.next().positions(clock).next();
            let next = tables.iter_mut().min_by_key(|table| position(table));
            let Some(table) = next.filter(|table| position(table) <= Some(up_to)) else { break };
            if !self.holds_back(table) {
                self.take(table)?;
            }
        }
        Ok(())
    }

    /// Reads up to the next line that says anything, if there is one.
    #[inline]
    fn read(&mut self, source: &mut Source) -> Result<bool, Error> {
        source.is_waiting = loop {
            match source.read(&mut self.stream.schema) {
                Ok(has_more) => break has_more,
                Err(error) if source.reader.can_go_on() => self.reject(error, source.line(None))?,
                Err(error) => return Err(self.checked.error(error)),
            }
            // A row's time counts even if its values are refused.
            if source.present.record.entries().next().is_some() {
                break true;
            }
        };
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
        if !source.is_waiting {
            self.summarise(&mut source.reader)?;
        }
        Ok(source.is_waiting)
    }

    /// Puts a line aside if it is too far ahead.
    #[inline]
    fn holds_back(&self, source: &mut Source) -> bool {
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
        if source.is_waiting && (held.is_confirmed || next.is_none()) {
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
    fn report(&self, diagnostics: &[Diagnostic]) {
        if !diagnostics.is_empty() {
            self.console.report(diagnostics, &self.checked.sources);
        }
    }

    fn summarise(&self, reader: &mut Reader) -> Result<(), Error> {
        let diagnostics =
            reader.table.as_mut().map_or_else(Vec::new, |table| table.summary(&reader.lines.name));
        self.console.report(&self.checked.warnings_only(diagnostics)?, &self.checked.sources);
        Ok(())
    }

    /// Hands a record to the stream, and answers what that closes.
    #[inline]
    fn take(&mut self, source: &mut Source) -> Result<(), Error> {
        let mut held = source.held.take_if(|held| held.is_confirmed);
        source.is_waiting = held.is_some();
        let arrival = held.as_mut().map_or(&mut source.present, |held| &mut held.arrival);
        if arrival.dictionary.weight() > 0 {
            self.stream.adopt(&mut arrival.record.ids, &arrival.dictionary);
        }
        let outcome = add(&mut self.stream, &arrival.record);
        let clock = self.stream.clock();
        let position = arrival.positions(clock).max();
        let line = source.line(held.as_deref());
        if let Err(reason) = outcome {
            let cause = position.and_then(|late| self.jumps.blame(late, clock));
            self.report(cause.as_slice());
            self.reject(too_late(&reason, Some(line.place())), line)?;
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
        if self.stream.schema.unused_names() > self.reported_unused.len() {
            self.warn_of_unused();
        }
        self.answer()
    }

    #[inline]
    fn answer(&mut self) -> Result<(), Error> {
        while self.stream.has_work()? {
            let started = self.latencies.is_some().then(Instant::now);
            let sink = self.sink.get_or_insert_with(|| Sink::new(self.printing, &self.stream));
            self.stream.step(sink.answers())?;
            sink.reach(self.stream.answered()).map_err(|failure| self.stream.failed(failure))?;
            if let Some((latencies, started)) = self.latencies.as_mut().zip(started) {
                // The histogram grows to fit any value.
                let _ = latencies.record(started.elapsed().as_nanos() as u64);
            }
        }
        Ok(())
    }

    fn reject(&mut self, error: Diagnostic, line: Line<'_>) -> Result<(), Error> {
        let mut warning =
            self.rejects.reject(error, line).map_err(|error| self.checked.error(error))?;
        if self.rejects.total() > FULL_WARNINGS && self.console.style != Style::Json {
            warning = Diagnostic::new(warning.code, format!("{}, {}", line.file, warning.message));
        }
        self.console.report(&[warning], &self.checked.sources);
        Ok(())
    }

    fn warn_of_unused(&mut self) {
        let new = self
            .stream
            .schema
            .unused(false)
            .filter(|(name, _)| self.reported_unused.insert((*name).to_owned()));
        self.console
            .report(&new.map(|(_, warning)| warning).collect::<Vec<_>>(), &self.checked.sources);
    }
}

/// Adds all facts of a line that are in time. The error is about the first that is not.
#[inline]
fn add(stream: &mut Stream, record: &Record) -> Result<(), String> {
    let mut outcome = Ok(());
    for entry in record.entries() {
        outcome = outcome.and(stream.add(entry));
    }
    outcome
}
