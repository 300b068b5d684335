//! When a rule that did not fire might fire next, if no fact arrives.
//!
//! Suppose that a rule relates times by their differences only. Whether it fires at `t` then
//! depends only on how `t` compares with a stored time, 0 or the horizon, plus or minus some of the
//! rule's constants. Between two such critical times it keeps doing what it did, which is nothing.

use std::collections::BTreeSet;

use elarsc_rules::{Sort, Time, Var};

use crate::engine::Engine;
use crate::plan::{Goal, Query, Read, Source};
use crate::store::Tables;

/// With more sums of constants than this, the rule is simply tried at each time point.
const MAX_OFFSETS: usize = 4096;

pub struct Alarm {
    /// `None` if the rule can change its mind at any time.
    offsets: Option<Vec<i128>>,
    /// Each strict comparison, `!=` and negation can move a critical time by one.
    slack: i128,
}

impl Alarm {
    pub fn new(query: &Query) -> Alarm {
        let goals = query.all_goals();
        let constraints = goals.iter().filter_map(|goal| {
            if let Goal::Time(constraint) = goal { Some(constraint.sum.constant()) } else { None }
        });
        let windows = query.reads.iter().filter_map(|read| {
            if let Some(Source::Sometime(size)) = read.source { Some(size.into()) } else { None }
        });
        let constants: Vec<i128> = constraints.chain(windows).collect();
        let offsets = constants.iter().try_fold(BTreeSet::from([0]), |sums, constant| {
            let sums: BTreeSet<i128> =
                sums.iter().flat_map(|sum| [sum - constant, *sum, sum + constant]).collect();
            (sums.len() <= MAX_OFFSETS).then_some(sums)
        });
        Alarm {
            offsets: offsets.filter(|_| uses_differences_only(query)).map(Vec::from_iter),
            slack: constants.len() as i128 + 1,
        }
    }

    /// The next time point worth trying, given that nothing holds at the present one.
    pub fn next(&self, query: &Query, engine: &Engine) -> Option<Time> {
        let (now, tables) = (engine.now, &engine.tables);

        let Some(offsets) = &self.offsets else { return Some(now + 1) };
        let sliding = query.goals.iter().filter_map(|goal| {
            if let Goal::Sliding { state, .. } = goal {
                engine.sliding[*state].next_change()
            } else {
                None
            }
        });
        let critical = offsets.iter().filter_map(|offset| {
            let earliest = Time::try_from((i128::from(now) - offset - self.slack).max(0)).ok()?;
            let stored =
                query.reads.iter().filter_map(|read| stored_from(read, now, earliest, tables));
            let anchor =
                stored.chain([0, engine.horizon]).filter(|&time| time >= earliest).min()?;
            Time::try_from((i128::from(anchor) + offset - self.slack).max(i128::from(now) + 1)).ok()
        });
        critical.chain(sliding).min()
    }
}

/// The first time from `earliest` on of a fact that the read can still see after `now`.
fn stored_from(read: &Read, now: Time, earliest: Time, tables: &Tables) -> Option<Time> {
    let table = &tables[read.table()?];
    match read.source? {
        Source::Sometime(size) => table
            .stamps
            .iter()
            .copied()
            .filter(|&last| last >= earliest && last + size >= now)
            .min(),
        Source::Timed { reach, .. } => {
            let earliest = earliest.max(reach.map_or(0, |reach| now.saturating_sub(reach)));
            let (mut low, mut high) = (0, table.len());
            while low < high {
                let middle = low + (high - low) / 2;
                (low, high) =
                    if table.time(middle) < earliest { (middle + 1, high) } else { (low, middle) };
            }
            (low < table.len()).then(|| table.time(low))
        }
        _ => None,
    }
}

fn uses_differences_only(query: &Query) -> bool {
    let is_time = |var: &Var| query.sorts.get(var.index()) == Some(&Sort::Time);
    // The time of a stored fact stays what it is, so it may be counted or turned into a number.
    let is_stored = |var: &Var, goals: &[Goal]| {
        let mut reads = goals.iter().chain(&query.goals).filter_map(|goal| {
            if let Goal::Read(read) = goal { Some(&query.reads[*read]) } else { None }
        });
        Some(*var) != query.present
            && reads.any(|read| read.time == Some(*var) && !read.has_background)
    };
    let are_steady = |vars: &[Var], goals: &[Goal]| {
        vars.iter().filter(|var| is_time(var)).all(|var| is_stored(var, goals))
    };
    let compares_steady = |goals: &[Goal]| {
        goals.iter().all(|goal| !matches!(goal, Goal::Compare(left, _, right) if !are_steady(&[left.vars(), right.vars()].concat(), goals)))
    };
    compares_steady(&query.goals)
        && query.all_goals().into_iter().all(|goal| match goal {
            Goal::Read(read) => !query.reads[*read].args.iter().any(is_time),
            Goal::Time(constraint) => constraint.is_difference(),
            Goal::Aggregate { tuple, goals, .. } => {
                are_steady(tuple, goals) && compares_steady(goals)
            }
            Goal::Compare(..) | Goal::Not { .. } | Goal::Sliding { .. } => true,
        })
}
