//! `elarsc stream`.

mod arrival;
mod host;
mod jumps;
mod keeper;
mod lengths;
mod metrics;
mod opener;
mod outlet;
mod piped;
mod plan;
mod position;
mod rejects;
mod replay;
mod runner;
mod sink;
mod source;
mod sources;
mod stall;
mod summary;
mod wall;

use std::time::Instant;

use elarsc_connectors::Host;

use super::console::Console;
use super::{args, out_file, signals};
use crate::diagnostics::{Diagnostic, Error, codes, printable};
use crate::io::checkpoint::Checkpoint;
use crate::io::input::read_program;
use crate::runtime::cluster::Streaming;
use crate::runtime::stream::Stream;
use crate::runtime::{Options, backend};
use keeper::Keeper;
use metrics::Metrics;
use plan::Plan;
use runner::Runner;
use sink::Sink;
use sources::Sources;

pub fn run(args: &args::Stream, console: &Console) -> Result<(), Error> {
    let started = Instant::now();
    let address = args.out.as_deref().map(args::address_in).transpose()?.flatten();
    let printing = outlet::printing(args, address.as_ref())?;
    let options = args.limits.apply(args.engine.apply(args.inputs.options()));
    let checked = read_program(args.inputs.program())?;
    let options = lengths::with_lengths(options, args, checked.program.clock.tick)?;
    args.cluster.check(&options)?;
    let mut plan = Plan::new(args, &checked).map_err(|error| checked.error(error))?;
    plan.may_block &= !backend(&options)?.has_workers();
    if let (Some(path), None) = (&args.out, &address) {
        let feeds =
            plan.stored.iter().chain(&plan.tables).chain(plan.live.iter().map(|live| &live.0));
        out_file::spare(path, args.inputs.program(), feeds)?;
    }
    // A time point that a signal cut short could not be saved.
    let is_durable = args.state.directory.is_some();
    let interrupt = if is_durable { Default::default() } else { options.interrupt.clone() };
    let of_engine = Options { interrupt, ..options.clone() };
    let (mut stream, warnings) = Stream::new(&checked, &plan.stored, &of_engine)?;
    console.warn(&[&warnings[..], &plan.warnings].concat(), &checked)?;

    let report = |warnings: &[Diagnostic]| console.report(warnings, &checked.sources);
    let (keeper, checkpoint) = Keeper::open(args, &mut stream, report)?.unzip();
    let checkpoint = checkpoint.flatten();
    if stream.has_ended() {
        report(&[has_ended(&stream)]);
        return Ok(());
    }
    let data = || Ok(stream.stored_digest() ^ plan.digest_of_tables()?);
    let streaming = Some(Streaming { max_jump: args.max_jump.as_deref() });
    if let Some(cluster) = args.cluster.join(&checked, &options, streaming, data)? {
        stream.join(cluster)?;
    }
    let metrics = Metrics::new(args.service.metrics.as_deref())?;
    let host = host::host(console, &options.interrupt, is_durable, &metrics);
    let (outlet, warning) = match &address {
        _ if args.cluster.is_silent() => (outlet::nowhere(), None),
        Some(address) => (outlet::connect(args, address, &host)?, None),
        None => outlet::open(args, checkpoint.as_ref().map(|saved| &saved.head))?,
    };
    report(warning.as_slice());

    let sink = Sink::new(printing, outlet, options.thread_count());
    let mut runner = Runner::new(args, console, &checked, &options, stream, sink, metrics)?;
    signals::catch(&options.interrupt);
    match keeper {
        Some(keeper) => run_with_state(plan, &mut runner, &host, keeper, checkpoint)?,
        None => {
            read_all(plan, &mut runner, &host)
                .or_else(|error| if runner.is_interrupted() { Ok(()) } else { Err(error) })?;
            runner.finish()?;
        }
    }
    summary::summarise(runner, started);
    Ok(())
}

fn read_all(plan: Plan, runner: &mut Runner<'_>, host: &Host) -> Result<(), Error> {
    let mut sources = Sources::open(plan, runner, None, host)?;
    while !runner.is_over() && sources.advance(runner)? {}
    sources.drain_tables(runner)?;
    sources.summarise(runner);
    runner.end()
}

/// After an error nothing is saved, since the stream may be in the middle of a step.
fn run_with_state(
    plan: Plan,
    runner: &mut Runner<'_>,
    host: &Host,
    mut keeper: Keeper,
    checkpoint: Option<Checkpoint>,
) -> Result<(), Error> {
    let mut positions = None;
    if let Some(checkpoint) = checkpoint {
        runner.sink.restore(&runner.stream, &checkpoint)?;
        runner.replay.has_piped_times = checkpoint.head.piped;
        positions = keeper::positions(&checkpoint)?;
    }
    let sources = &mut match Sources::open(plan, runner, positions, host) {
        Err(_) if runner.is_interrupted() => return Ok(()),
        sources => sources?,
    };
    // Where the sources and the output begin must be known before any line is taken.
    keeper.save(runner, sources)?;
    while !runner.is_over() && sources.advance(runner)? {
        // The last checkpoint of a stream must cover what its end prints.
        if !runner.is_over() {
            keeper.tend(runner, sources)?;
        }
    }
    // Rows after the last line would make the next piece of standard input late.
    if runner.replay.pauses && runner.replay.has_piped_times {
        for name in sources.unfinished_tables().filter(|_| !runner.is_over()) {
            let note = format!("note: the later rows of {name} wait for the next run\n");
            runner.console.say(&printable(&note));
        }
    } else {
        sources.drain_tables(runner)?;
    }
    sources.summarise(runner);
    if !runner.replay.pauses {
        runner.end()?;
    }
    if runner.stream.has_ended() {
        runner.finish()?;
    }
    keeper.save(runner, sources)
}

fn has_ended(stream: &Stream) -> Diagnostic {
    let last = stream.clock().name(stream.answered() - 1);
    Diagnostic::new(
        codes::STREAM_ENDED,
        format!("this stream has ended, at {last}, so no input is read"),
    )
    .help("to start anew, use another directory")
}
