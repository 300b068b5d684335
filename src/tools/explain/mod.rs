//! Why a fact holds, or why it does not.
//!
//! The engine keeps no proofs, so ordinary runs pay nothing. Instead it gives the model, and proofs
//! are searched for in that, backwards from the fact.

mod account;
mod explanation;
mod matcher;
mod model;
mod render;
mod search;

use elarsc_rules::{PredicateId, dependencies};

use crate::compiler::rewrite::{Timeline, lean_rules};
use crate::diagnostics::{Diagnostic, Error, codes, nearest};
use crate::io::input::{Entry, Lines, Pace, Reader, Record, Schema};
use crate::runtime::batch::Job;
use matcher::Matcher;
use model::{Ground, Model};

pub(crate) use explanation::Explanation;

/// Explains a fact that is spelt as in the output. Without a time, it is asked of the last time point.
pub(crate) fn explain(job: &mut Job<'_>, fact: &str) -> Result<Explanation, Error> {
    let backend = elarsc_chase::BuiltIn::default();
    let given =
        job.problem.written_out().map_err(|refusal| job.failed(&backend, refusal.into()))?;
    let mut model = Model::new(&given);
    let goal = read_goal(job, fact, &mut model).map_err(|error| job.checked.error(error))?;
    let timeline = Timeline {
        first: 0,
        last: job.problem.horizon,
        origin: job.program.clock.origin.unwrap_or(0),
    };
    let rules = lean_rules(&job.program, timeline, &[goal.predicate]);

    // Only derived predicates are asked for: timeless input would come back once for each time point.
    let is_needed = rules.needed_predicates();
    let mut derived: Vec<PredicateId> = rules
        .rules
        .iter()
        .flat_map(|rule| &rule.head)
        .map(|atom| atom.predicate)
        .filter(|head| is_needed[head.index()])
        .collect();
    derived.sort_unstable();
    derived.dedup();
    job.ask_for(&derived);
    let is_forward =
        dependencies(&job.problem.rules).iter().all(|dependency| dependency.read.lag.is_forward());
    let first = elarsc_chase::warm_up(&job.problem.rules)
        .map_or(0, |length| goal.time.saturating_sub(length));
    job.times = first..=if is_forward { goal.time } else { job.problem.horizon };
    job.execution(&backend).run(&mut model).map_err(|failure| job.failed(&backend, failure))?;

    let constants = rules
        .constants()
        .into_iter()
        .map(|value| (value.clone(), model.dictionary.get_mut().intern(value)))
        .collect();
    let matcher = Matcher { model: &model, constants, horizon: job.problem.horizon };
    Ok(account::Accountant {
        program: &job.program,
        sources: &job.checked.sources,
        rules: &rules,
        matcher: &matcher,
    }
    .explain(goal))
}

fn read_goal(job: &Job<'_>, fact: &str, model: &mut Model) -> Result<Ground, Diagnostic> {
    let mut schema = Schema::of(&job.program);
    schema.predicates.iter_mut().for_each(|predicate| predicate.is_query = false);
    let line = format!(
        "{}.",
        fact.trim().trim_start_matches('+').trim_end_matches('.').replace(['\n', '\r'], " ")
    );
    let lines = Lines::open("FACT".to_owned(), Box::new(std::io::Cursor::new(line)))?;
    let mut record = Record::default();
    let usage = |message: String| Diagnostic::new(codes::USAGE, message);
    let example = "write one fact as the output does, such as '@5 warn(b1)'";
    let read = Reader::of_facts(lines, Pace::Live).read(
        &mut schema,
        model.dictionary.get_mut(),
        &mut record,
    );
    read.map_err(|error| Diagnostic { code: codes::USAGE, ..error }.help(example))?;
    if let Some((name, _)) = schema.unused(false).next() {
        let meant =
            nearest(name, job.program.predicates.iter().map(|predicate| predicate.name.as_str()));
        return Err(usage(format!("the program has no predicate `{name}`"))
            .help(meant.map_or(example.to_owned(), |meant| format!("did you mean `{meant}`?"))));
    }
    let [Entry { point, extent: None, predicate: Some(predicate), args }] =
        record.entries().collect::<Vec<_>>()[..]
    else {
        return Err(usage("this is not one fact at one time point".to_owned()).help(example));
    };
    let clock = job.program.clock;
    let horizon = job.problem.horizon;
    let time = point
        .map_or(Some(*job.times.end()), |point| clock.time(point))
        .filter(|&time| time <= horizon);
    let time = time.ok_or_else(|| {
        usage(format!(
            "that time is not on the timeline, which is {} to {}",
            clock.name(0),
            clock.name(horizon)
        ))
    })?;
    Ok(Ground { time, predicate, args: args.to_vec() })
}
