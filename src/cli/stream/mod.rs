//! `elarsc stream`.

mod arrival;
mod host;
mod jumps;
mod lengths;
mod opener;
mod outlet;
mod piped;
mod plan;
mod position;
mod rejects;
mod runner;
mod sink;
mod source;
mod sources;
mod summary;
mod wall;

use std::time::Instant;

use super::args;
use super::console::Console;
use super::signals;
use crate::diagnostics::Error;
use crate::io::input::read_program;
use crate::runtime::stream::Stream;
use plan::Plan;
use runner::Runner;
use sink::Sink;
use sources::Sources;

pub fn run(args: &args::Stream, console: &Console) -> Result<(), Error> {
    let started = Instant::now();
    let printing = args.format.printing(args.changes)?;
    let options = args.limits.apply(args.engine.apply(args.inputs.options()));
    let checked = read_program(args.inputs.program(), None)?;
    let options = lengths::with_lengths(options, args, checked.program.clock.tick)?;
    let plan = Plan::new(args, &checked).map_err(|error| checked.error(error))?;
    let (stream, warnings) = Stream::new(&checked, &plan.stored, &options)?;
    console.warn(&[&warnings[..], &plan.warnings].concat(), &checked)?;

    let host = host::host(console, &options.interrupt, false);
    let sink = Sink::new(printing, outlet::open());
    let mut runner = Runner::new(args, console, &checked, &options, stream, sink)?;
    signals::catch(&options.interrupt);
    read_all(plan, &mut runner, &host)
        .or_else(|error| if runner.is_interrupted() { Ok(()) } else { Err(error) })?;
    runner.sink.finish(&runner.stream).map_err(|failure| runner.stream.failed(failure))?;
    summary::summarise(runner, started);
    Ok(())
}

fn read_all(
    plan: Plan,
    runner: &mut Runner<'_>,
    host: &elarsc_connectors::Host,
) -> Result<(), Error> {
    let mut sources = Sources::open(plan, runner, None, host)?;
    while !runner.is_over() && sources.advance(runner)? {}
    sources.drain_tables(runner)?;
    sources.summarise(runner);
    runner.end()
}
