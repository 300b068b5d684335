//! Which programs can be streamed, and how.

use elarsc_lower::TimeEncoding;
use elarsc_rules::{Chase, Time};

use crate::compiler::analysis::{Report, allow_restricted};
use crate::compiler::program::Program;
use crate::diagnostics::{Diagnostic, codes, count};
use crate::runtime::{Options, backend};

/// Whether the program can run as the options say, and a warning if its memory may grow for ever or its
/// history is too short.
pub(super) fn admit(
    program: &Program,
    report: &Report,
    options: &Options,
    has_horizon: bool,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let is_incremental = backend(options)?.capabilities().temporal;
    if options.chase == Chase::Restricted {
        allow_restricted(program)?;
    }
    if let Some(length) = options.history {
        return Ok(short_history(report, length.get()));
    }
    let with_history = "pass `--history L` to compute each time point anew from the last L";
    if !is_incremental
        || options.time.is_some_and(|time| time != TimeEncoding::Native)
        || options.ahead > 0
    {
        return Err(Diagnostic::new(codes::USAGE, "only `chase` and `dataflow` answer a stream incrementally, with native time and without `--ahead`").help(with_history));
    }
    if let Some(place) = report.endless_ahead {
        return Err(Diagnostic::new(
            codes::NOT_FORWARD,
            "this program is not forward: an answer can depend on data that comes any time after it",
        )
        .label(place.1, "this looks ahead without bound")
        .label(place.0, "in this rule")
        .help(format!("bound it, as in `[+100] sometime p(X)`; or {with_history}, and `--ahead A` to wait for A more")));
    }
    let is_unbounded = report.timing.lookback.is_none() && !has_horizon;
    let unbounded = report.timing.furthest.filter(|_| is_unbounded);
    Ok(unbounded.map(|(rule, literal)| {
        Diagnostic::new(
            codes::UNBOUNDED_LOOKBACK,
            "the look-back is unbounded, so memory can grow for as long as the stream runs",
        )
        .label(literal, "this can read any earlier time")
        .label(rule, "in this rule")
        .help("put a window on it, as in `[100] @T p(X)`")
    }))
}

fn short_history(report: &Report, length: Time) -> Option<Diagnostic> {
    let (_, literal) = report.timing.furthest?;
    let (reach, help) = match report.lookback {
        Some(lookback) if lookback < length => return None,
        Some(lookback) => {
            (lookback.to_string(), format!("pass `--history {}` or more", lookback + 1))
        }
        None => {
            ("without bound".to_owned(), "put a window on it, as in `[100] @T p(X)`".to_owned())
        }
    };
    let message =
        format!("`--history` keeps {}, and a rule reads more", count(length, "time point"));
    Some(
        Diagnostic::new(codes::SHORT_HISTORY, message)
            .label(literal, format!("this reaches back {reach}, and will see only a part of that"))
            .help(help),
    )
}
