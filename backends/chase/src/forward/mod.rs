//! The driver for forward programs: one time point after another.

mod gaps;
mod history;
mod restless;
mod sliding;
mod stepper;

use elarsc_rules::{
    Answers, Failure, Function, Literal, LiteralKind, Problem, Request, RuleSet, Strata, Time,
    dependencies,
};

pub use sliding::Sliding;
pub use stepper::{Setup, Stepper};

/// A timeline is sparse if it is this many times longer than its data.
const SPARSE: Time = 1000;

/// Runs a batch, and returns the number of derived facts.
pub fn run(
    rules: RuleSet,
    problem: &Problem,
    request: &Request,
    answers: &mut dyn Answers,
) -> Result<u64, Failure> {
    let (first, end) = (*request.times.start(), problem.horizon.min(*request.times.end()) + 1);
    let start = match first {
        1.. if request.max_depth.is_none() => {
            warm_up(&rules).map_or(0, |length| first.saturating_sub(length))
        }
        _ => 0,
    };
    let background = problem.facts.batches().take_while(|batch| batch.time.is_none()).collect();
    let (with_input, dictionary) = (problem.facts.timed_predicates(), problem.dictionary.clone());
    let setup = Setup {
        rules,
        background,
        with_input,
        dictionary,
        horizon: problem.horizon,
        chase: problem.chase,
    };
    let mut stepper = Stepper::new(setup, request)?;
    stepper.run(&problem.facts, start..end, answers)?;
    Ok(stepper.derived_facts())
}

/// How many time points before `t` forward rules must start for their answers at `t` to be right,
/// if that is bounded. Such rules can run on several stretches of the timeline at once.
pub fn warm_up(rules: &RuleSet) -> Option<Time> {
    let can_overflow = |literal: &&Literal| match &literal.kind {
        LiteralKind::Aggregate(aggregate) => {
            matches!(aggregate.function, Function::Sum | Function::Avg)
        }
        _ => literal.computes(),
    };
    // While warming up, negation derives facts that do not hold, and their arithmetic could fail.
    let may_fail = rules.rules.iter().any(|rule| !rule.is_monotone())
        && rules.rules.iter().any(|rule| Literal::walk(&rule.body).iter().any(can_overflow));
    let mut dependencies = dependencies(rules);
    if may_fail
        || rules.flat
        || !dependencies.iter().all(|dependency| dependency.read.lag.is_forward())
    {
        return None;
    }
    let strata = Strata::new(rules.predicates.len(), &dependencies).ok()?;
    dependencies.sort_by_key(|dependency| strata.of(dependency.head));
    let mut lengths: Vec<Time> = vec![0; rules.predicates.len()];
    for dependency in dependencies {
        let (read, head, lookback) = (
            strata.of(dependency.read.predicate),
            strata.of(dependency.head),
            dependency.read.lag.lookback()?,
        );
        if read == head && lookback > 0 {
            return None;
        }
        lengths[head] = lengths[head].max(lengths[read].saturating_add(lookback));
    }
    lengths.into_iter().max()
}

/// Whether the driver could not tell which of a great many empty time points to leave out.
pub fn would_crawl(rules: &RuleSet, problem: &Problem) -> bool {
    let literals = || rules.rules.iter().flat_map(|rule| Literal::walk(&rule.body));
    let is_opaque = |literal: &Literal| match &literal.kind {
        LiteralKind::Time(constraint) => !constraint.is_difference(),
        LiteralKind::Compare(left, _, right) => left.uses_time() || right.uses_time(),
        _ => false,
    };
    problem.horizon / SPARSE > problem.facts.batches().count() as Time && literals().any(is_opaque)
}
