//! The answers of each predicate, as intervals.

use std::collections::BTreeMap;

use elarsc_rules::{PredicateId, Time, Value};
use serde_json::json;

use super::share::fair_shares;
use crate::diagnostics::{count, printable};
use crate::io::output::{Chart, spell_atom};
use crate::runtime::batch::Job;

const MOST_INTERVALS: usize = 250_000;

pub(super) struct Group<'a> {
    pub predicate: PredicateId,
    name: String,
    /// By their start.
    pub intervals: Vec<Interval<'a>>,
}

pub(super) struct Interval<'a> {
    pub args: &'a [Value],
    pub first: Time,
    last: Time,
    /// Why the fact holds at `first`.
    pub proof: Option<String>,
}

pub(super) fn groups<'a>(
    job: &Job<'_>,
    chart: &'a Chart,
    notes: &mut Vec<String>,
) -> Vec<Group<'a>> {
    let group = |&predicate: &PredicateId| Group {
        predicate,
        name: job.program.predicate(predicate).name.clone(),
        intervals: Vec::new(),
    };
    let mut groups: Vec<Group> = job.program.shown.iter().map(group).collect();
    for (rank, args, runs) in chart.answers() {
        let intervals = runs.iter().map(|run| Interval {
            args,
            first: *run.start(),
            last: *run.end(),
            proof: None,
        });
        groups[rank].intervals.extend(intervals);
    }

    let sizes: Vec<usize> = groups.iter().map(|group| group.intervals.len()).collect();
    for (group, share) in groups.iter_mut().zip(fair_shares(&sizes, MOST_INTERVALS)) {
        group.intervals.sort_by_key(|interval| interval.first);
        if let Some(first_left_out) = group.intervals.get(share) {
            notes.push(format!(
                "Left out: {} of `{}`, from {} on. A report holds {MOST_INTERVALS}; `--from` and `--until` choose a part of the timeline.",
                count(group.intervals.len() - share, "interval"),
                group.name,
                job.program.clock.name(first_left_out.first),
            ));
        }
        group.intervals.truncate(share);
    }
    groups
}

impl Group<'_> {
    /// Each fact has its intervals as `[first, last]` or `[first, last, proof]`.
    pub fn json(&self) -> serde_json::Value {
        let mut facts: BTreeMap<&[Value], Vec<serde_json::Value>> = BTreeMap::new();
        for Interval { args, first, last, proof } in &self.intervals {
            facts.entry(args).or_default().push(match proof {
                Some(proof) => json!([first, last, proof]),
                None => json!([first, last]),
            });
        }
        let facts = facts.into_iter().map(|(args, intervals)| {
            json!({ "text": printable(&spell_atom(&self.name, args)), "intervals": intervals })
        });
        json!({ "name": self.name, "facts": facts.collect::<Vec<_>>() })
    }
}
