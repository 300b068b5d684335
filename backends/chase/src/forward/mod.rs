//! The driver for forward programs. It runs their circuit, and its work follows changes.

mod agenda;
mod assemble;
mod counting;
mod operators;
mod outlet;
mod past;
mod stepper;
mod strategy;
mod stratum;
mod wiring;

use elarsc_rules::{
    Answers, Chase, Failure, Function, Lagging, Literal, LiteralKind, Live, Lookahead, MAX_TIME,
    Playback, Problem, Request, RuleSet, Setup, Statistics, Strata, Time, dependencies,
};

pub use stepper::Stepper;
pub use strategy::Policy;

const MANY_RULES: usize = 500;

/// Runs a batch.
pub fn run(
    rules: RuleSet,
    problem: &Problem,
    request: &Request,
    policy: Policy,
    answers: &mut dyn Answers,
) -> Result<Statistics, Failure> {
    let first = *request.times.start();
    let end = problem.horizon.min(*request.times.end()) + 1;
    let start = match first {
        1.. if request.max_depth.is_none() => {
            warm_up(&rules).map_or(0, |length| first.saturating_sub(length))
        }
        _ => 0,
    };
    let mut stepper = Stepper::new(Setup::of(rules, problem), request, policy)?;
    stepper.run(&problem.facts, start..end, answers)?;
    let statistics = statistics(&stepper);
    // A long program has many small things to free, and the caller need not wait for that.
    if statistics.costs.len() > MANY_RULES {
        _ = std::thread::Builder::new().spawn(|| drop(stepper));
    }
    Ok(statistics)
}

/// The look-ahead, if rules that are not forward can be run late instead. The restricted chase and
/// the limit on depth both depend on the order of the work, so with them that order is kept.
pub fn lookahead(rules: &RuleSet, problem: &Problem, request: &Request) -> Option<Lookahead> {
    let may_reorder = problem.chase == Chase::Skolem && request.max_depth.is_none();
    let lookahead = (may_reorder && !rules.flat).then(|| Lookahead::of(rules).ok())??;
    (lookahead.greatest() < MAX_TIME - problem.horizon).then_some(lookahead)
}

/// Runs a batch whose rules look ahead.
pub fn run_lagging(
    rules: RuleSet,
    lookahead: &Lookahead,
    problem: &Problem,
    request: &Request,
    policy: Policy,
    answers: &mut dyn Answers,
) -> Result<Statistics, Failure> {
    let start = |setup, request: &Request| Stepper::new(setup, request, policy).map(Box::new);
    let mut lagging = Lagging::new(Setup::of(rules, problem), request, lookahead, start)?;
    let end = problem.horizon.min(*request.times.end()) + lookahead.lag + 1;
    Playback::run(&problem.facts, 0..end, &mut lagging, answers)?;
    Ok(statistics(&lagging.engine))
}

fn statistics(stepper: &Stepper) -> Statistics {
    let mut statistics = Statistics::default();
    statistics.derived_facts = Some(stepper.derived_facts());
    statistics.costs = stepper.costs();
    statistics
}

/// How many time points before `t` forward rules must start for their answers at `t` to be right,
/// if that is bounded. Such rules can run on several stretches of the timeline at once.
pub fn warm_up(rules: &RuleSet) -> Option<Time> {
    let can_overflow = |literal: &&Literal| match &literal.kind {
        LiteralKind::Aggregate(aggregate) => {
            matches!(aggregate.function, Function::Sum | Function::Avg)
        }
        LiteralKind::Compare(left, _, right) => [left, right].into_iter().any(|side| {
            let is_calendar = side.as_call().is_some_and(|(callee, _)| callee.calendar().is_some());
            side.is_calculation() && !is_calendar
        }),
        _ => false,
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
        let read = strata.of(dependency.read.predicate);
        let head = strata.of(dependency.head);
        let lookback = dependency.read.lag.lookback()?;
        if read == head && lookback > 0 {
            return None;
        }
        lengths[head] = lengths[head].max(lengths[read].saturating_add(lookback));
    }
    lengths.into_iter().max()
}
