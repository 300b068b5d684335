//! `elarsc check`.

use std::sync::Arc;

use elarsc_rules::Span;
use serde_json::json;

use super::args::{Check, Form, ReportFormat};
use super::console::{Console, print};
use crate::compiler::analysis::{dependency_graph, spell_grounding, strip, window_free};
use crate::compiler::program::Program;
use crate::diagnostics::{Diagnostic, Error, codes, count};
use crate::io::input::read_program;
use crate::io::output::write_files;
use crate::runtime::batch::{Job, Purpose};
use crate::runtime::{Options, backend};

pub fn run(args: &Check, console: &Console) -> Result<(), Error> {
    let options = Options { target: args.target.clone(), ..args.inputs.options() };
    let checked = read_program(args.inputs.program())?;
    let mut job =
        Job::load(&checked, &args.inputs.data()?, &options, Purpose::Check, &Arc::default())?;
    if let Some(path) = &args.graph {
        write_files([(
            path.clone(),
            dependency_graph(&job.program, &checked.sources, &job.report).as_bytes(),
        )])?;
    }
    job.warn_of_early_always();
    console.warn(&job.report.warnings, &checked)?;
    if args.target.is_some() {
        let backend = backend(&options)?;
        job.ask_for(&checked.program.shown);
        job.execution(&*backend).lower().map_err(|failure| job.failed(&*backend, failure))?;
    }
    let spell = |program: Program| {
        program.rules.iter().map(|rule| program.spell(rule) + "\n").collect::<String>()
    };
    print(&match (args.show, args.format) {
        (Some(Form::Strip), _) => spell(strip(&job.program)),
        (Some(Form::Wfree), _) => spell(window_free(&job.program)),
        (Some(Form::Grounding), _) => {
            let horizon = job.known_horizon.ok_or_else(|| {
                Diagnostic::new(codes::USAGE, "the grounding needs a horizon")
                    .help("pass `--horizon H`")
            })?;
            spell_grounding(&job.program, horizon).map_err(|error| checked.error(error))?
        }
        (None, ReportFormat::Json) => as_json(&job),
        (None, ReportFormat::Text) => as_text(&job),
    })
}

fn as_json(job: &Job<'_>) -> String {
    let report = &job.report;
    let line = |place: Option<(Span, Span)>| place.map(|(rule, _)| job.checked.sources.line(rule));
    let object = json!({
        "lwa": report.lwa, "tlwa": report.tlwa, "terminates": report.terminates, "forward": report.forward, "lookback": report.lookback,
        "advances": report.advances, "horizon": job.known_horizon, "not_forward_line": line(report.timing.reads_ahead),
        "lookback_line": line(report.timing.furthest), "rules": job.program.rules.len(), "warnings": report.warnings.len(),
        "lookahead": report.lookahead,
    });
    format!("{object}\n")
}

fn as_text(job: &Job<'_>) -> String {
    let (report, sources) = (&job.report, &job.checked.sources);
    let answer = |holds: bool| if holds { "yes" } else { "no" };
    let because = |place: Option<(Span, Span)>, what: &str| {
        place.map_or(String::new(), |(rule, literal)| {
            format!(
                ": `{}` {what}\n{:12}line {}: {}",
                sources.one_line(literal),
                "",
                sources.line(rule),
                sources.one_line(rule)
            )
        })
    };
    let tlwa = match (report.tlwa, job.known_horizon) {
        (Some(holds), Some(horizon)) => {
            format!("{}, on the timeline 0 to {horizon}", answer(holds))
        }
        (_, Some(_)) => "not known: the timeline is too long to ground".to_owned(),
        _ => "not known: there is no horizon".to_owned(),
    };
    let terminates = match (report.lwa, report.advances, report.terminates) {
        (true, ..) => "yes: no new value can lead to another of its kind",
        (_, true, _) => "yes: every cycle through a new value moves forward in time",
        (.., true) => "yes, on this timeline",
        _ => "not proven",
    };
    let [lookback, lookahead] = [report.lookback, report.lookahead]
        .map(|reach| reach.map_or("unbounded".to_owned(), |reach| count(reach, "time point")));
    let lookback = match report.lookback.is_none() && report.timing.lookback.is_some() {
        true => format!("{lookback}, with a bounded state for each fact"),
        false => lookback,
    };
    let rows = [
        ("rules", job.program.rules.len().to_string()),
        ("terminates", terminates.to_owned()),
        ("lwa", answer(report.lwa).to_owned()),
        ("tlwa", tlwa),
        (
            "forward",
            format!(
                "{}{}",
                answer(report.forward),
                because(report.timing.reads_ahead, "can be later than the head")
            ),
        ),
        ("look-back", format!("{lookback}{}", because(report.timing.furthest, "reaches furthest"))),
        ("look-ahead", format!("{lookahead}{}", because(report.endless_ahead, "has no bound"))),
    ];
    rows.map(|(name, value)| format!("{name:12}{value}\n")).concat()
}
