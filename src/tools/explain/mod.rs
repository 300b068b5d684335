//! Why a fact holds, or why it does not.
//!
//! The engine keeps no proofs, so ordinary runs pay nothing. Instead it gives the model, and proofs
//! are searched for in that, backwards from the fact.

mod account;
mod bounded;
mod explanation;
mod failed;
mod goal;
mod matcher;
mod model;
mod open;
mod render;
mod search;
mod windows;

use elarsc_rules::{Dictionary, Id, PredicateId, dependencies};

use crate::compiler::rewrite::{Timeline, expand, lean_rules};
use crate::diagnostics::{Diagnostic, Error, codes, nearest};
use crate::io::input::{Entry, Lines, Pace, Reader, Record, Schema};
use crate::runtime::batch::Job;
use account::Accountant;
use bounded::Bounded;
use matcher::Matcher;
use model::{Ground, Model};

pub(crate) use explanation::Explanation;
pub(crate) use goal::Goal;

/// For explanations that nobody has asked for by name, the model may have this many facts.
const MOST_FACTS: usize = 3_000_000;

/// Explains a fact that is spelt as in the output, or with `_`. Without a time, it is asked of the last time point.
pub(crate) fn explain(job: &mut Job<'_>, fact: &str) -> Result<Explanation, Error> {
    let goal = [read_goal(job, fact).map_err(|error| job.checked.error(error))?];
    with_model(job, &goal, usize::MAX, |accountant| account_for(accountant, &goal[0]))
}

/// Explains goals from one model, in order, for as long as `take` returns true.
pub(crate) fn explain_each(
    job: &mut Job<'_>,
    goals: &[Goal],
    mut take: impl FnMut(Explanation) -> bool,
) -> Result<(), Error> {
    if !goals.is_empty() {
        with_model(job, goals, MOST_FACTS, |accountant| {
            goals.iter().all(|goal| take(account_for(accountant, goal)))
        })?;
    }
    Ok(())
}

fn account_for(accountant: &Accountant<'_>, goal: &Goal) -> Explanation {
    let intern = |value| accountant.matcher.model.dictionary.borrow_mut().intern(value);
    let args: Vec<Id> = goal.args.iter().flatten().map(intern).collect();
    if args.len() < goal.args.len() {
        return accountant.explain_open(goal, args);
    }
    accountant.explain(Ground { time: goal.time, predicate: goal.predicate, args })
}

/// Computes the part of the model that the goals can depend on.
fn with_model<T>(
    job: &mut Job<'_>,
    goals: &[Goal],
    most_facts: usize,
    work: impl FnOnce(&Accountant<'_>) -> T,
) -> Result<T, Error> {
    let too_large = || {
        Diagnostic::new(
            codes::TOO_MANY_FACTS,
            format!("the search would have to hold more than {most_facts} facts"),
        )
    };
    let backend = elarsc_chase::BuiltIn::default();
    let given =
        job.problem.written_out().map_err(|refusal| job.failed(&backend, refusal.into()))?;
    let room = most_facts.checked_sub(given.facts.len()).ok_or_else(too_large)?;
    let mut model = Model::new(&given);
    let mut predicates: Vec<PredicateId> = goals.iter().map(|goal| goal.predicate).collect();
    predicates.sort_unstable();
    predicates.dedup();
    let earliest = goals.iter().map(|goal| goal.time).min().unwrap_or(0);
    let latest = goals.iter().map(|goal| goal.time).max().unwrap_or(0);
    let timeline = Timeline {
        first: 0,
        last: job.problem.horizon,
        origin: job.program.clock.origin.unwrap_or(0),
    };
    // Proofs pass through the helpers' facts, but are told in terms of the program as it was written.
    let written = job.program.clone();
    job.program = expand(&written).into_owned();
    let rules = lean_rules(&job.program, timeline, &predicates);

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
    job.program = written;
    let is_forward =
        dependencies(&job.problem.rules).iter().all(|dependency| dependency.read.lag.is_forward());
    let first = elarsc_chase::warm_up(&job.problem.rules)
        .map_or(0, |length| earliest.saturating_sub(length));
    job.times = first..=if is_forward { latest } else { job.problem.horizon };
    let mut bounded = Bounded { model: &mut model, room: Some(room) };
    let outcome = job.execution(&backend).run(&mut bounded);
    bounded.room.ok_or_else(too_large)?;
    outcome.map_err(|failure| job.failed(&backend, failure))?;

    let constants = rules
        .constants()
        .into_iter()
        .map(|value| (value.clone(), model.dictionary.get_mut().intern(value)))
        .collect();
    let matcher = Matcher { model: &model, constants, horizon: job.problem.horizon };
    Ok(work(&Accountant {
        program: &job.program,
        sources: &job.checked.sources,
        rules: &rules,
        matcher: &matcher,
    }))
}

fn read_goal(job: &Job<'_>, fact: &str) -> Result<Goal, Diagnostic> {
    let mut dictionary = Dictionary::default();
    let mut schema = Schema::of(&job.program);
    schema.predicates.iter_mut().for_each(|predicate| predicate.is_query = false);
    let (fact, blanks) = open::fill_blanks(fact);
    let line = format!(
        "{}.",
        fact.trim().trim_start_matches('+').trim_end_matches('.').replace(['\n', '\r'], " ")
    );
    let lines = Lines::open("FACT".to_owned(), Box::new(std::io::Cursor::new(line)))?;
    let mut record = Record::default();
    let usage = |message: String| Diagnostic::new(codes::USAGE, message);
    let example = "write one fact as the output does, such as '@5 warn(b1)'";
    let read = Reader::of_facts(lines, Pace::Live).read(&mut schema, &mut dictionary, &mut record);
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
    let args = dictionary.values(args).into_iter().enumerate();
    let args = args.map(|(position, value)| (!blanks.contains(&position)).then_some(value));
    Ok(Goal { time, predicate, args: args.collect() })
}
