//! `elarsc PROGRAM`.

use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

use elarsc_rules::{Backend, Failure};

use super::args::{Format, Printing, Run};
use super::console::{Console, Dispensable, output, print_to};
use super::stats::Stats;
use super::{out_file, signals};
use crate::diagnostics::{Diagnostic, Error, codes};
use crate::io::Progress;
use crate::io::input::{feeds, read_program_for_run};
use crate::io::output::{
    Chart, Charted, Collector, Counter, Lines, Printer, timeline_svg, timeline_text, write_files,
};
use crate::runtime::batch::{Job, Purpose, Timings};
use crate::runtime::{backend, backend_in, cluster};
use crate::tools::report;

const DEFAULT_WIDTH: usize = 100;

pub fn run(args: &Run, console: &Console) -> Result<(), Error> {
    let started = Instant::now();
    let printing = args.format.printing(args.changes)?.filter(|_| args.ask.is_none());
    let options = args.limits.apply(args.engine.apply(args.inputs.options()));
    let backend = backend(&options)?;
    args.cluster.check(&options)?;
    let data = args.inputs.data()?;
    let checked =
        read_program_for_run(args.inputs.program(), args.ask.as_deref(), options.thread_count())?;
    if let Some(path) = &args.out {
        if path.to_string_lossy().contains("://") {
            let error =
                Diagnostic::new(codes::USAGE, "a batch run writes its answers only to a file");
            return Err(error.help("`elarsc stream` can send them to a broker or a server").into());
        }
        let feeds = feeds(&checked.program, &checked.folder, &data);
        out_file::spare(
            path,
            args.inputs.program(),
            &feeds.map_err(|error| checked.error(error))?,
        )?;
    }
    let progress = Arc::default();
    let mut job = console
        .watch(&progress, || Job::load(&checked, &data, &options, Purpose::Answers, &progress))?;
    job.warn_of_early_always();
    console.warn(&job.report.warnings, &checked)?;
    if args.report.is_some() {
        report::allow(&job)?;
    }
    if let Some(folder) = &args.emit {
        let files = job.emit(&*backend).map_err(|failure| job.failed(&*backend, failure))?;
        return Ok(write_files(
            files.iter().map(|file| (folder.join(&file.path), &file.contents[..])),
        )?);
    }
    if !backend.capabilities().temporal {
        signals::catch(&options.interrupt);
    }
    job.needs_labels &= args.format != Format::Count || args.draws();

    let data = || Ok(cluster::digest_of_problem(&job.problem, job.program.clock.origin));
    let cluster = args.cluster.join(&checked, &options, None, data)?;
    let backend = backend_in(cluster.clone(), &options)?;

    let prepared = started.elapsed();
    let chart = (args.draws() || args.format == Format::Timeline)
        .then(|| Chart::new(job.shown.clone(), job.times.clone()));
    let mut run =
        Batch { args, job: &job, backend: &*backend, console, progress: &progress, chart };
    let (timings, answers) = match printing {
        _ if args.cluster.is_silent() => run.assist()?,
        Some(printing) => run.print(printing)?,
        None => run.sum_up()?,
    };
    let chart = run.chart.filter(|_| !args.cluster.is_silent());
    if let Some(cluster) = &cluster {
        cluster.leave().map_err(|failure| job.failed(&*backend, failure))?;
    }
    if args.engine.stats {
        let mut stats = stats(&job, &timings, answers, prepared, started.elapsed());
        stats.count("bytes_sent", cluster.map(|cluster| cluster.sent()));
        stats.print(timings.statistics.peak_memory, console);
    }
    if let Some((path, chart)) = args.report.as_ref().zip(chart) {
        let page = console.watch(&progress, || report::report(&mut job, &chart));
        write_files([(path.clone(), page.as_bytes())])?;
    }
    // The process need not wait until these are freed.
    let large = (job.problem, job.program, checked.program.clone());
    drop(checked);
    _ = std::thread::Builder::new().spawn(|| drop(large));
    Ok(())
}

struct Batch<'a> {
    args: &'a Run,
    job: &'a Job<'a>,
    backend: &'a dyn Backend,
    console: &'a Console,
    progress: &'a Arc<Progress>,
    chart: Option<Chart>,
}

impl Batch<'_> {
    fn output(&self) -> Result<Box<dyn Write + Send>, Diagnostic> {
        Ok(match &self.args.out {
            Some(path) => Box::new(out_file::create(path)?),
            None => output(),
        })
    }

    /// Prints the answers, and returns how many lines that took.
    fn print(&mut self, Printing { format, unit }: Printing) -> Result<(Timings, u128), Error> {
        let output = self.output()?;
        let output = if self.args.draws() { Box::new(Dispensable::new(output)) } else { output };
        let mut printer = Printer::new(Lines::new(self.job.shown.clone(), format), unit, output);
        let outcome = self
            .collect(&mut printer)
            .and_then(|timings| printer.paper().flush().map(|()| timings).map_err(Failure::Output));
        let timings = outcome.map_err(|failure| {
            let mut error = self.job.failed(self.backend, failure);
            let note = "the answers that were printed are right, but they are not all";
            error.diagnostics[0].notes.extend(printer.paper().has_written.then(|| note.to_owned()));
            error
        })?;
        self.plot()?;
        Ok((timings, printer.printed().into()))
    }

    /// Prints what the answers amount to, and returns their number.
    fn sum_up(&mut self) -> Result<(Timings, u128), Error> {
        let output = Dispensable::new(self.output()?);
        let mut counter = Counter::new(self.job.shown.clone());
        let timings =
            self.collect(&mut counter).map_err(|failure| self.job.failed(self.backend, failure))?;
        let printed = print_to(
            output,
            &match &self.chart {
                _ if self.args.ask.is_some() => format!("{}\n", counter.total() > 0),
                Some(chart) if self.args.format == Format::Timeline => {
                    timeline_text(chart, width())
                }
                _ => counter.to_string(),
            },
        );
        self.plot().and(printed)?;
        Ok((timings, counter.total()))
    }

    /// Does its part in a cluster, where another process gets all answers.
    fn assist(&mut self) -> Result<(Timings, u128), Error> {
        let timings = self.collect(&mut Counter::new(self.job.shown.clone()));
        Ok((timings.map_err(|failure| self.job.failed(self.backend, failure))?, 0))
    }

    fn collect(&mut self, collector: &mut impl Collector) -> Result<Timings, Failure> {
        self.console.watch(self.progress, || match &mut self.chart {
            Some(chart) => self.job.run(self.backend, &mut Charted { chart, collector }),
            None => self.job.run(self.backend, collector),
        })
    }

    fn plot(&self) -> Result<(), Error> {
        let Some((path, chart)) = self.args.plot.as_ref().zip(self.chart.as_ref()) else {
            return Ok(());
        };
        Ok(write_files([(path.clone(), timeline_svg(chart).as_bytes())])?)
    }
}

fn stats(
    job: &Job<'_>,
    timings: &Timings,
    answers: u128,
    prepared: Duration,
    total: Duration,
) -> Stats {
    let &Timings { lowering, ref statistics } = timings;
    let running = total - prepared - lowering;
    let engine = statistics.process_time.unwrap_or(running);
    let mut stats = Stats::default();
    stats.count("time_points", job.problem.horizon + 1);
    stats.count("input_facts", job.problem.facts.len() as u64);
    stats.count("derived_facts", statistics.derived_facts);
    stats.count("answers", u64::try_from(answers).ok());
    stats.seconds("load", job.loading);
    stats.seconds("compile", prepared - job.loading + lowering);
    stats.seconds("engine", engine);
    stats.seconds("read_back", running - engine);
    stats.seconds("total", total);
    stats.costs(&statistics.costs, &job.checked.sources);
    stats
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
