//! `elarsc PROGRAM`.

use std::sync::Arc;
use std::time::Instant;

use elarsc_rules::{Answers, Backend, Batch, Dictionary, Failure};

use super::args::{Format, Run};
use super::console::{Console, output, print};
use super::signals;
use super::stats::Stats;
use crate::diagnostics::Error;
use crate::io::input::read_program;
use crate::io::output::{
    Chart, Collector, Counter, LineFormat, Lines, Printer, timeline_svg, timeline_text, write_files,
};
use crate::runtime::backend;
use crate::runtime::batch::{Job, Purpose, Timings};

const DEFAULT_WIDTH: usize = 100;

pub fn line_format(format: Format) -> Option<LineFormat> {
    match format {
        Format::Facts => Some(LineFormat::Facts),
        Format::Jsonl => Some(LineFormat::JsonLines),
        Format::Csv => Some(LineFormat::Csv),
        Format::Count | Format::Timeline => None,
    }
}

pub fn run(args: &Run, console: &Console) -> Result<(), Error> {
    let started = Instant::now();
    let options = args.limits.apply(args.engine.apply(args.inputs.options()));
    let (backend, data) = (backend(&options)?, args.inputs.data()?);
    let checked = read_program(args.inputs.program(), args.ask.as_deref())?;
    let progress = Arc::default();
    let mut job = console
        .watch(&progress, || Job::load(&checked, &data, &options, Purpose::Answers, &progress))?;
    console.warn(&job.report.warnings, &checked)?;
    if let Some(folder) = &args.emit {
        let files = job.emit(&*backend).map_err(|failure| job.failed(&*backend, failure))?;
        return Ok(write_files(
            files.iter().map(|file| (folder.join(&file.path), &file.contents[..])),
        )?);
    }
    if !backend.capabilities().temporal {
        signals::catch(&options.interrupt);
    }
    job.needs_labels &= args.format != Format::Count || args.plot.is_some();

    let prepared = started.elapsed();
    let mut chart = (args.plot.is_some() || args.format == Format::Timeline)
        .then(|| Chart::new(job.shown.clone(), job.times.clone()));
    let (timings, answers) =
        if let Some(format) = line_format(args.format).filter(|_| args.ask.is_none()) {
            let mut printer = Printer::new(Lines::new(job.shown.clone(), format), output());
            let outcome =
                console.watch(&progress, || collect(&job, &*backend, &mut printer, &mut chart));
            let timings = outcome
                .and_then(|timings| printer.flush().map(|()| timings).map_err(Failure::Output))
                .map_err(|failure| {
                    let mut error = job.failed(&*backend, failure);
                    error.diagnostics[0].notes.extend(printer.has_written.then(|| {
                        "the answers that were printed are right, but they are not all".to_owned()
                    }));
                    error
                })?;
            (timings, printer.answers)
        } else {
            let mut counter = Counter::new(job.shown.clone());
            let timings = console
                .watch(&progress, || collect(&job, &*backend, &mut counter, &mut chart))
                .map_err(|failure| job.failed(&*backend, failure))?;
            print(&match &chart {
                _ if args.ask.is_some() => format!("{}\n", counter.total() > 0),
                Some(chart) if args.format == Format::Timeline => timeline_text(chart, width()),
                _ => counter.to_string(),
            })?;
            (timings, counter.total())
        };
    if let Some((path, chart)) = args.plot.as_ref().zip(chart) {
        write_files([(path.clone(), timeline_svg(&chart).as_bytes())])?;
    }

    if args.engine.stats {
        let (total, Timings { lowering, statistics }) = (started.elapsed(), timings);
        let running = total - prepared - lowering;
        let engine = statistics.process_time.unwrap_or(running);
        let mut stats = Stats::default();
        stats.count("time_points", job.problem.horizon + 1);
        stats.count("input_facts", job.problem.facts.len() as u64);
        stats.count("derived_facts", statistics.derived_facts);
        stats.count("answers", answers);
        stats.seconds("load", job.loading);
        stats.seconds("compile", prepared - job.loading + lowering);
        stats.seconds("engine", engine);
        stats.seconds("read_back", running - engine);
        stats.seconds("total", total);
        stats.print(statistics.peak_memory, console);
    }
    Ok(())
}

fn collect(
    job: &Job<'_>,
    backend: &dyn Backend,
    collector: &mut impl Collector,
    chart: &mut Option<Chart>,
) -> Result<Timings, Failure> {
    let Some(chart) = chart else { return job.run(backend, collector) };
    job.execution(backend).run(&mut |batches: &[Batch<'_>], dictionary: &Dictionary| {
        chart.accept(batches, dictionary).and_then(|()| collector.accept(batches, dictionary))
    })
}

fn width() -> usize {
    let of_terminal = || {
        terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| usize::from(width.0))
    };
    std::env::var("COLUMNS")
        .ok()
        .and_then(|columns| columns.parse().ok())
        .or_else(of_terminal)
        .unwrap_or(DEFAULT_WIDTH)
        .min(u16::MAX.into())
}
