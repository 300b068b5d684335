//! Options that may be durations, and so cannot be read before the program is.

use std::num::NonZero;

use elarsc_rules::Time;

use crate::cli::args;
use crate::compiler::program::{Point, Tick};
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::parse_point;
use crate::runtime::Options;

fn bad_length(flag: &str, reason: &str) -> Diagnostic {
    Diagnostic::new(codes::USAGE, format!("`--{flag}` takes a number of time points or a duration"))
        .help(reason)
}

pub fn length(flag: &str, text: &str, tick: Option<Tick>) -> Result<Time, Diagnostic> {
    match parse_point(text, tick, None) {
        Ok(Point::Index(length)) => Ok(length),
        Ok(Point::Tick(_)) => Err(bad_length(flag, "a timestamp is no length")),
        Err(reason) => Err(bad_length(flag, &reason)),
    }
}

pub fn with_lengths(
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
