//! Compares what holds with what a scenario expects.

use std::sync::Arc;

use elarsc_rules::{PredicateId, Time};

use super::expectation::{Bound, Demand, Expectation};
use super::observe::observe;
use super::runs::Runs;
use super::scenario::{Scenario, ScenarioFile};
use crate::compiler::Checked;
use crate::diagnostics::{Diagnostic, Error, Severity, codes};
use crate::io::input::Data;
use crate::io::output::{Chart, timeline_text};
use crate::runtime::Options;
use crate::runtime::batch::{Job, Purpose};
use crate::tools::explain::{Goal, explain_each};

/// Of a longer timeline, a failure shows this many points around the first difference.
const SHOWN_POINTS: Time = 60;
const WIDTH: usize = 80;

/// An account of each expectation that is not met.
pub(super) fn failures(
    checked: &Checked,
    file: &ScenarioFile,
    scenario: &Scenario,
    data: &[Data],
    options: &Options,
) -> Result<Vec<String>, Error> {
    let mut job = Job::load(checked, data, options, Purpose::Answers, &Arc::default())?;
    checked.warnings_only(lost_facts(&job))?;
    let mut predicates: Vec<PredicateId> =
        scenario.expectations.iter().map(|expectation| expectation.predicate).collect();
    predicates.sort_by_key(|&predicate| &checked.program.predicate(predicate).name);
    predicates.dedup();
    let chart = observe(&mut job, &predicates)?;

    let mut failures = Vec::new();
    for expectation in &scenario.expectations {
        let matching = || {
            chart.answers().filter(|&(rank, args, _)| {
                predicates[rank] == expectation.predicate && expectation.matches(args)
            })
        };
        let actual: Runs = matching().flat_map(|(.., runs)| runs).cloned().collect();
        let named = named_times(&job, file, expectation)?;
        let comparison = Comparison::new(expectation.demand, named, actual, job.problem.horizon);
        let Some((time, difference)) = comparison.first_difference() else { continue };

        let witness = matching().find(|(.., runs)| runs.iter().any(|run| run.contains(&time)));
        let args = match witness {
            Some((_, args, _)) => args.iter().cloned().map(Some).collect(),
            None => expectation.args.clone(),
        };
        let mut account = format!(
            "{}:{}: {}\n\n{}\n{difference} {}:\n",
            file.name,
            file.place(expectation.span).line,
            &file.text[expectation.span.range()],
            comparison.draw(&job, time),
            job.program.clock.name(time),
        );
        let goal = Goal { time, predicate: expectation.predicate, args };
        let explained = explain_each(&mut job, &[goal], |explanation| {
            account += &explanation.text();
            true
        });
        if let Err(error) = explained {
            account += &format!("there is no explanation: {}\n", error.diagnostics[0].message);
        }
        failures.push(account);
    }
    Ok(failures)
}

/// A fact that is left out could make `expect not` pass for the wrong reason, so it is an error here.
fn lost_facts(job: &Job<'_>) -> Vec<Diagnostic> {
    let is_loss = |warning: &&Diagnostic| {
        matches!(warning.code, codes::UNUSED_DATA | codes::PAST_HORIZON | codes::STRAY_STOP)
    };
    let as_error = |warning: &Diagnostic| {
        Diagnostic { severity: Severity::Error, ..warning.clone() }
            .note("every fact of a scenario must count")
    };
    job.report.warnings.iter().filter(is_loss).map(as_error).collect()
}

fn named_times(
    job: &Job<'_>,
    file: &ScenarioFile,
    expectation: &Expectation,
) -> Result<Runs, Diagnostic> {
    let clock = job.program.clock;
    let horizon = job.problem.horizon;
    let time = |bound: Bound| {
        clock.time(bound.point).filter(|&time| time <= horizon).ok_or_else(|| {
            let message = format!(
                "this time is not on the timeline, which is {}",
                clock.spell_run(0, horizon)
            );
            Diagnostic::new(codes::BAD_SCENARIO, message)
                .label(file.place(bound.span), "here")
                .help("raise the program's `#horizon`, or remove it")
        })
    };
    if expectation.stretches.is_empty() {
        return Ok(Runs(vec![0..=horizon]));
    }
    expectation.stretches.iter().map(|&[first, last]| Ok(time(first)?..=time(last)?)).collect()
}

struct Comparison {
    demand: Demand,
    expected: Runs,
    forbidden: Runs,
    actual: Runs,
    horizon: Time,
}

impl Comparison {
    fn new(demand: Demand, named: Runs, actual: Runs, horizon: Time) -> Comparison {
        let (expected, forbidden) = match demand {
            Demand::All | Demand::AtLeastOne => (named, Runs::default()),
            Demand::Only => (named.clone(), named.complement(horizon)),
            Demand::Never => (Runs::default(), named),
        };
        Comparison { demand, expected, forbidden, actual, horizon }
    }

    /// The time point to explain, and the words that lead up to it.
    fn first_difference(&self) -> Option<(Time, &'static str)> {
        if self.demand == Demand::AtLeastOne {
            let is_met = self.expected.intersection(&self.actual).first().is_some();
            return self
                .expected
                .last()
                .filter(|_| !is_met)
                .map(|last| (last, "it holds at none of these, up to"));
        }
        let missing = self.expected.intersection(&self.actual.complement(self.horizon)).first();
        let extra = self.forbidden.intersection(&self.actual).first();
        missing.into_iter().chain(extra).min().map(|time| (time, "the first difference is at"))
    }

    fn draw(&self, job: &Job<'_>, around: Time) -> String {
        let last = (around.saturating_sub(SHOWN_POINTS / 2) + SHOWN_POINTS - 1).min(self.horizon);
        let times = last.saturating_sub(SHOWN_POINTS - 1)..=last;
        let visible = Runs(vec![times.clone()]);
        let wish = match self.demand {
            Demand::All | Demand::Only => ("expected", &self.expected),
            Demand::AtLeastOne => ("one of", &self.expected),
            Demand::Never => ("forbidden", &self.forbidden),
        };
        let rows = [wish, ("actual", &self.actual)]
            .map(|(name, runs)| (name, runs.intersection(&visible).0));
        timeline_text(&Chart::of_rows(&job.shown, times, rows), WIDTH)
    }
}
