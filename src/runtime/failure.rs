//! What a run failed to do or left out, as a diagnostic.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use elarsc_rules::{Failure, Refusal, Span};

use crate::diagnostics::{Diagnostic, codes, count, list};

/// `able` names the targets that would not refuse.
pub(crate) fn describe(
    failure: Failure,
    target: &str,
    able: impl FnOnce() -> Vec<String>,
) -> Diagnostic {
    let place = |span: Span| (!span.is_empty()).then_some(span);
    match failure {
        Failure::Refused(Refusal { span, reason, advice, .. }) => {
            let refusal = Diagnostic::new(
                codes::REFUSED,
                format!("`{target}` cannot run this exactly: {reason}"),
            )
            .label_if(place(span), "this is needed");
            let able = able();
            let others = (!able.is_empty())
                .then(|| format!("{} can run it; choose one with `--target`", list(able)));
            match (advice, others) {
                (Some(advice), Some(others)) => refusal.note(others).help(advice),
                (advice, others) => Diagnostic { help: advice.or(others), ..refusal },
            }
        }
        Failure::EngineMissing(how) => Diagnostic::new(
            codes::ENGINE_MISSING,
            format!("the engine `{target}` was not found"),
        )
        .note(
            "`--engine PATH` names its program; `--emit DIR` writes its files and needs no engine",
        )
        .help(how),
        Failure::EngineFailed(words) => {
            let (reason, output) = words.split_once('\n').unwrap_or((&words, ""));
            let error =
                Diagnostic::new(codes::ENGINE_FAILED, format!("`{target}` failed: {reason}"));
            let error = if output.is_empty() {
                error
            } else {
                error.note(format!("it printed:\n{output}"))
            };
            error.help("`--emit DIR` writes its files, so that you can run it yourself")
        }
        Failure::Cluster(reason, help) => Diagnostic::new(codes::CLUSTER, reason).help(help),
        Failure::Overflow(rule) => {
            Diagnostic::new(codes::OVERFLOW, "the whole part of a result has more than 28 digits")
                .label_if(place(rule), "in this rule")
                .help("use larger units, or divide before you multiply")
        }
        Failure::TooLarge(rule, reason) => Diagnostic::new(codes::OVERFLOW, reason)
            .label_if(place(rule), "in this rule")
            .help("bound its arguments with a comparison"),
        Failure::TooManyFacts(rule, limit) => Diagnostic::new(
            codes::TOO_MANY_FACTS,
            format!("the run was stopped after deriving {limit} facts"),
        )
        .label_if(place(rule), "this rule was still deriving")
        .help("if it does end, allow more with `--max-facts`"),
        Failure::TooDeep(rule, limit) => Diagnostic::new(
            codes::TOO_DEEP,
            format!("new values were built on each other {limit} deep, so the run was stopped"),
        )
        .label_if(place(rule), "this rule keeps making them")
        .help("if it does end, allow more with `--max-depth`"),
        Failure::OutOfMemory(limit, rows) => out_of_memory(limit, &rows),
        Failure::TimedOut(timeout) => {
            Diagnostic::new(codes::TIMED_OUT, format!("`{target}` was stopped after {timeout:?}"))
                .help("allow more time with `--timeout`")
        }
        Failure::Interrupted => Diagnostic::new(codes::INTERRUPTED, "the run was interrupted"),
        Failure::Output(error) if error.kind() == std::io::ErrorKind::BrokenPipe => {
            Diagnostic::new(codes::CLOSED_PIPE, "nothing reads the answers any more")
        }
        Failure::Output(error) => {
            Diagnostic::new(codes::FILE, format!("the answers cannot be written: {error}"))
        }
        other => Diagnostic::new(codes::ENGINE_FAILED, format!("`{target}` failed: {other}")),
    }
}

pub(crate) fn past_horizon(facts: usize, horizon: &str) -> Option<Diagnostic> {
    let message =
        format!("the horizon is {horizon}, which leaves out {}", count(facts, "later fact"));
    (facts > 0).then(|| {
        Diagnostic::new(codes::PAST_HORIZON, message)
            .help("raise `#horizon` or `--horizon`; without them, the timeline ends with the data")
    })
}

pub(crate) fn stray_stops(stops: u64) -> Option<Diagnostic> {
    (stops > 0).then(|| {
        let message = format!("the data has {} with nothing to end", count(stops, "`-` line"));
        Diagnostic::new(codes::STRAY_STOP, message)
            .help("`-@7 p(a).` ends what an earlier `+@3 p(a).` started, and no other fact")
    })
}

/// The amounts of each rule added up, the largest first. Those of no rule are left out.
pub(crate) fn by_rule(amounts: &[(Span, u64)]) -> Vec<(Span, u64)> {
    let mut totals: BTreeMap<Span, u64> = BTreeMap::new();
    for &(rule, amount) in amounts.iter().filter(|(rule, amount)| !rule.is_empty() && *amount > 0) {
        *totals.entry(rule).or_default() += amount;
    }
    let mut rules = Vec::from_iter(totals);
    rules.sort_by_key(|&(_, amount)| Reverse(amount));
    rules
}

fn out_of_memory(limit: u64, rows: &[(Span, u64)]) -> Diagnostic {
    const MOST_RULES: usize = 3;
    let message =
        format!("the run was stopped when it took more than {} MB of memory", limit >> 20);
    let error = Diagnostic::new(codes::OUT_OF_MEMORY, message)
        .help("make these rules derive less, or allow more with `--max-memory`");
    by_rule(rows).into_iter().take(MOST_RULES).fold(error, |error, (rule, rows)| {
        error.label(rule, format!("this rule had grown to {}", count(rows, "fact")))
    })
}
