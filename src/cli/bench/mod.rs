//! `elarsc bench`.

mod report;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use elarsc_external::External;
use elarsc_lower::TimeEncoding;
use elarsc_rules::{Backend, Chase, Failure};

use super::args::{Bench, CHASES, DATES, DECIMALS, ENCODINGS, REWRITINGS, name_of, split_named};
use super::console::{Console, Dispensable, output, print_to};
use super::signals;
use crate::diagnostics::{Diagnostic, Error, codes};
use crate::io::input::read_program;
use crate::io::output::write_files;
use crate::runtime::batch::{Job, Purpose};
use crate::runtime::{Moment, Options, target_names, targets};
use crate::tools::bench::{Benchmark, Combination, Replay, Stored, verdict};

pub fn run(args: &Bench, console: &Console) -> Result<(), Error> {
    let data = args.inputs.data()?;
    let options = Options {
        at: args.at.as_deref().map(Moment::from),
        chase: args.chase,
        ..args.limits.apply(args.inputs.options())
    };
    let checked = read_program(args.inputs.program())?;
    let replay =
        Replay::new(args.inputs.program(), &checked, data).map_err(|error| checked.error(error))?;
    let report =
        Job::load(&checked, &replay.data, &options, Purpose::Answers, &Arc::default())?.report;
    console.warn(&report.warnings, &checked)?;
    signals::catch(&options.interrupt);
    let stored = replay.store()?;

    let benchmark = Benchmark {
        runs: args.runs.get(),
        skips_nulls: args.chase == Chase::Restricted,
        interrupt: &options.interrupt,
    };
    let rows = benchmark.run(combinations(args, &stored)?)?;

    print_to(Dispensable::new(output()), &report::text(&rows, args.format))?;
    if let Some(path) = &args.plot {
        write_files([(path.clone(), report::plot(&rows).as_bytes())])?;
    }
    verdict(&rows).map_or(Ok(()), |error| Err(error.into()))
}

fn combinations(args: &Bench, stored: &Stored) -> Result<Vec<Combination>, Diagnostic> {
    let mut combinations = Vec::new();
    for target in chosen_targets(args)? {
        let best =
            if target.capabilities().integers { TimeEncoding::Native } else { TimeEncoding::Facts };
        let encodings = if args.time.is_empty() { &[best][..] } else { &args.time };
        for &rewriting in &args.rewrite {
            for &encoding in encodings {
                let rewrite = name_of(REWRITINGS, rewriting);
                let time = name_of(ENCODINGS, encoding);
                let arguments = arguments(args, stored, &*target, rewrite, time);
                combinations.push(Combination {
                    target: target.name().to_owned(),
                    rewrite,
                    time,
                    arguments,
                });
            }
        }
    }
    Ok(combinations)
}

fn engine_of(args: &Bench, target: &str) -> Option<PathBuf> {
    let given = args
        .engine
        .iter()
        .map(|argument| split_named(argument))
        .filter(|(name, _)| name.is_none_or(|name| name == target));
    given.max_by_key(|(name, _)| name.is_some()).map(|(_, path)| path.to_owned())
}

fn chosen_targets(args: &Bench) -> Result<Vec<Box<dyn Backend + Send>>, Diagnostic> {
    for (name, _) in args.engine.iter().map(|argument| split_named(argument)) {
        if name.map_or(args.targets.is_empty(), |name| {
            !target_names().iter().any(|known| known == name)
        }) {
            return Err(Diagnostic::new(
                codes::USAGE,
                "`--engine` does not say which target it is for",
            )
            .help("write it as in `--engine nemo=PATH`"));
        }
    }
    let is_missing = |name: &str| {
        External::all().any(|external| {
            external.name() == name
                && matches!(
                    external.at(engine_of(args, name)).locate(),
                    Err(Failure::EngineMissing(_))
                )
        })
    };
    Ok(match &args.targets[..] {
        [] => targets().filter(|target| !is_missing(target.name())).collect(),
        names => {
            names.iter().filter_map(|name| targets().find(|target| target.name() == name)).collect()
        }
    })
}

fn arguments(
    args: &Bench,
    stored: &Stored,
    target: &dyn Backend,
    rewrite: &str,
    time: &str,
) -> Vec<OsString> {
    let inputs = &args.inputs;
    let limits = &args.limits;
    let text = |value: &str| Some(OsString::from(value));
    let options = [
        ("target", text(target.name())),
        ("rewrite", text(rewrite)),
        ("time", text(time)),
        ("chase", text(name_of(CHASES, args.chase))),
        (
            "engine",
            engine_of(args, target.name())
                .filter(|_| !target.capabilities().temporal)
                .map(PathBuf::into_os_string),
        ),
        ("from", inputs.from.as_deref().and_then(text)),
        ("horizon", inputs.horizon().and_then(text)),
        ("zone", inputs.zone.as_deref().and_then(text)),
        ("at", args.at.as_deref().and_then(text)),
        ("decimal", inputs.decimal.and_then(|decimal| text(name_of(DECIMALS, decimal)))),
        ("dates", inputs.dates.and_then(|dates| text(name_of(DATES, dates)))),
        ("timeout", limits.timeout.and_then(|timeout| text(&format!("{}ms", timeout.as_millis())))),
        ("max-facts", limits.max_facts.and_then(|limit| text(&limit.to_string()))),
        ("max-memory", limits.max_memory.and_then(|limit| text(&limit.to_string()))),
        ("max-depth", limits.max_depth.and_then(|limit| text(&limit.to_string()))),
        ("threads", limits.threads.and_then(|threads| text(&threads.to_string()))),
        ("message-format", text("json")),
    ];
    let data = stored.data.iter().map(|data| ("data", Some(data.clone())));
    let joined = options.into_iter().chain(data).filter_map(|(name, value)| {
        Some([format!("--{name}=").into(), value?].into_iter().collect::<OsString>())
    });
    joined.chain(["--stats".into(), "--".into(), stored.program.clone().into()]).collect()
}
