//! A batch run as one HTML page: the answers over time, plots of the numeric input, and proofs.
//!
//! The page is a fixed template and script. All that comes from the user is JSON in it, which the
//! script only ever sets as text.

mod answers;
mod plots;
mod proofs;
mod share;

use elarsc_rules::Time;
use serde_json::{Value, json};

use crate::diagnostics::{Diagnostic, codes, printable};
use crate::io::output::Chart;
use crate::runtime::batch::Job;

/// A browser counts exactly only this far.
const LAST_EXACT: Time = (1 << 53) - 2;

/// Refuses, before the run, a timeline that the page would show wrongly.
pub(crate) fn allow(job: &Job<'_>) -> Result<(), Diagnostic> {
    if job.program.clock.number(job.problem.horizon) <= LAST_EXACT {
        return Ok(());
    }
    Err(Diagnostic::new(
        codes::USAGE,
        format!("a report cannot show time points past {LAST_EXACT}"),
    )
    .help("if the times are timestamps, add a line such as `#tick 1s.`; or use `--plot`"))
}

/// The page for a run that gave `chart`. The job is used again, to find the proofs.
pub(crate) fn report(job: &mut Job<'_>, chart: &Chart) -> String {
    let mut notes: Vec<String> = job
        .report
        .warnings
        .iter()
        .map(|warning| format!("{}: {}", warning.code, warning.message))
        .collect();
    let plots = plots::plots(job, &mut notes);
    let mut groups = answers::groups(job, chart, &mut notes);
    proofs::prove(job, &mut groups, &mut notes);

    let clock = job.program.clock;
    let timestamps = clock.timestamp(0).filter(|_| clock.timestamp(job.problem.horizon).is_some());
    let timestamps = timestamps
        .zip(clock.tick)
        .map(|(start, tick)| json!({ "start": start.as_millisecond(), "tick": tick.milliseconds }));
    page(&json!({
        "program": printable(&job.checked.sources.files()[0].name),
        "first": chart.times.start(),
        "last": chart.times.end(),
        "firstNumber": clock.number(0),
        "timestamps": timestamps,
        "groups": groups.iter().map(answers::Group::json).collect::<Vec<_>>(),
        "plots": plots,
        "notes": notes.iter().map(|note| printable(note)).collect::<Vec<_>>(),
    }))
}

fn page(data: &Value) -> String {
    // Without `<`, nothing in the data can end the element that holds it.
    let data = data.to_string().replace('<', "\\u003c");
    format!(
        include_str!("page/page.html"),
        style = include_str!("page/style.css"),
        data = data,
        script = concat!(
            include_str!("page/time.js"),
            include_str!("page/draw.js"),
            include_str!("page/main.js")
        ),
    )
}
