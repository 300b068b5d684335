//! `elarsc stream`.

mod rejects;
mod sink;
mod source;

use std::num::NonZero;
use std::sync::atomic::Ordering;
use std::time::Instant;

use hashbrown::HashSet;
use hdrhistogram::Histogram;

use super::args::{self, Printing};
use super::console::Console;
use super::signals;
use super::stats::Stats;
use crate::compiler::Checked;
use crate::compiler::program::{Point, Tick};
use crate::diagnostics::{Diagnostic, Error, Style, codes};
use crate::io::input::{Data, Feed, Reader, Record, feeds, parse_point, read_program};
use crate::runtime::Options;
use crate::runtime::stream::{Stream, too_late};
use rejects::Rejects;
use sink::Sink;
use source::{Source, position};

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
    reported_unused: HashSet<String>,
    /// Nanoseconds for each time point that was computed, if they are asked for.
    latencies: Option<Histogram<u64>>,
}

/// These options may be durations, so they cannot be read before the program is.
fn with_lengths(
    options: Options,
    args: &args::Stream,
    tick: Option<Tick>,
) -> Result<Options, Diagnostic> {
    let bad = |flag: &str, reason: &str| {
        Diagnostic::new(
            codes::USAGE,
            format!("`--{flag}` takes a number of time points or a duration"),
        )
        .help(reason)
    };
    let length = |flag: &str, text: &str| match parse_point(text, tick) {
        Ok(Point::Index(length)) => Ok(length),
        Ok(Point::Tick(_)) => Err(bad(flag, "a timestamp is no length")),
        Err(reason) => Err(bad(flag, &reason)),
    };
    let history = args.history.as_deref().map(|text| {
        NonZero::new(length("history", text)?)
            .ok_or_else(|| bad("history", "it must be at least 1"))
    });
    Ok(Options {
        lateness: length("lateness", &args.lateness)?,
        history: history.transpose()?,
        ahead: length("ahead", args.ahead.as_deref().unwrap_or("0"))?,
        ..options
    })
}

pub fn run(args: &args::Stream, console: &Console) -> Result<(), Error> {
    let started = Instant::now();
    let printing = args.format.printing(args.changes)?;
    let options = args.limits.apply(args.engine.apply(args.inputs.options()));
    let checked = read_program(args.inputs.program(), None)?;
    let options = with_lengths(options, args, checked.program.clock.tick)?;
    let mut feeds = feeds(&checked.program, &checked.folder, &args.inputs.data()?)?;
    let live = feeds
        .extract_if(.., |feed| feed.data.is_standard_input())
        .next()
        .unwrap_or(Feed { data: Data::standard_input(), table: None });
    let (timed, stored): (Vec<Feed>, Vec<Feed>) = feeds
        .into_iter()
        .partition(|feed| feed.table.as_ref().is_some_and(|table| table.time.is_some()));
    let (stream, warnings) = Stream::new(&checked, &stored, &options)?;
    console.warn(&warnings, &checked)?;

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
        &left_out
            .into_iter()
            .chain(stream.stray_stops())
            .chain(rejects.summary())
            .collect::<Vec<_>>(),
        &checked.sources,
    );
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
        while !self.is_over() && self.read(&mut live)? {
            if !tables.is_empty()
                && let Some(position) = position(&live.record, self.stream.clock())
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
            let next = tables.iter_mut().min_by_key(|table| position(&table.record, clock));
            let Some(table) = next.filter(|table| position(&table.record, clock) <= Some(up_to))
            else {
                break;
            };
            self.take(table)?;
        }
        Ok(())
    }

    /// Reads up to the next line that can be read, if there is one.
    #[inline]
    fn read(&mut self, source: &mut Source) -> Result<bool, Error> {
        loop {
            match source.read(&mut self.stream.schema) {
                Ok(true) => {
                    source.is_waiting = true;
                    return Ok(true);
                }
                Ok(false) => return self.summarise(&mut source.reader).map(|()| false),
                Err(error) if source.reader.can_go_on() => self.reject(error, &source.reader)?,
                Err(error) => return Err(self.checked.error(error)),
            }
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
        source.is_waiting = false;
        if source.dictionary.weight() > 0 {
            let dictionary = self.stream.dictionary();
            source
                .record
                .ids
                .iter_mut()
                .for_each(|id| *id = dictionary.adopt(*id, &source.dictionary));
        }
        if let Err(reason) = add(&mut self.stream, &source.record) {
            let lines = &source.reader.lines;
            self.reject(
                too_late(&reason, Some(lines.place(0..lines.line().len()))),
                &source.reader,
            )?;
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

    fn reject(&mut self, error: Diagnostic, reader: &Reader) -> Result<(), Error> {
        let mut warning =
            self.rejects.reject(error, &reader.lines).map_err(|error| self.checked.error(error))?;
        if self.rejects.total() > FULL_WARNINGS && self.console.style != Style::Json {
            warning = Diagnostic::new(
                warning.code,
                format!("{}, {}", reader.lines.name, warning.message),
            );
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
