//! Warnings about the data as a whole.

use elarsc_rules::{PredicateId, Time};
use jiff::Timestamp;

use super::Feed;
use crate::compiler::program::{Clock, Input, Program};
use crate::diagnostics::{Diagnostic, codes, count};

pub(crate) fn before_start(facts: usize, clock: Clock) -> Option<Diagnostic> {
    (facts > 0).then(|| {
        let left_out = count(facts, "earlier fact");
        let message =
            format!("the timeline starts at {}, which leaves out {left_out}", clock.name(0));
        Diagnostic::new(codes::PAST_HORIZON, message)
            .help("lower `--from`; without it, the timeline starts with the data")
    })
}

/// A warning for each `#input` that no source feeds, unless its predicate `has_facts` all the same.
pub(crate) fn unfed_inputs(
    program: &Program,
    feeds: &[Feed],
    has_facts: impl Fn(PredicateId) -> bool,
) -> Vec<Diagnostic> {
    let fed = feeds.iter().flat_map(|feed| &feed.tables).map(|table| table.predicate);
    let heads = program.rules.iter().flat_map(|rule| &rule.head);
    let mut known: Vec<PredicateId> = fed.chain(heads.map(|head| head.atom.predicate)).collect();
    let is_unfed = |input: &&Input| {
        let is_unfed = !known.contains(&input.predicate) && !has_facts(input.predicate);
        known.push(input.predicate);
        is_unfed
    };
    let warning = |input: &Input| {
        let name = &program.predicate(input.predicate).name;
        Diagnostic::new(codes::NO_DATA, format!("no data is given for `{name}`"))
            .label(input.span, "so this gives no fact")
            .help(format!("pass its table as `--data {name}=FILE`, or add `from \"FILE\"`"))
    };
    program.inputs.iter().filter(is_unfed).map(warning).collect()
}

/// The warning for data whose `first` time point looks like a Unix time of these decades.
pub(crate) fn unix_time_without_tick(first: Time, clock: Clock) -> Option<Diagnostic> {
    const SECONDS: std::ops::Range<Time> = 1_100_000_000..2_000_000_000;
    let mut units = [1, 1000, 1_000_000, 1_000_000_000].into_iter();
    let seconds = units.find_map(|unit| Some(first / unit).filter(|it| SECONDS.contains(it)));
    let instant = Timestamp::from_second(seconds.filter(|_| clock.tick.is_none())? as i64).ok()?;
    let message = format!("the data starts at time point {first}, which looks like Unix time");
    Some(
        Diagnostic::new(codes::TIME_IN_DOUBT, message)
            .note(format!("it would be {instant}, but without `#tick` the timeline starts at 0, and rules hold there too"))
            .help(format!("to read a table's times as timestamps, add `#tick 1s.` to the program; `--from {first}` keeps the numbers")),
    )
}
