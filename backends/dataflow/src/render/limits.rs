//! Holds the rows that pass to the limits of a request.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use elarsc_rules::{Failure, Request, Runaway, Span, Time};

use super::stamps::Stamp;
use crate::alarm::Alarm;
use crate::plan::Watch;
use crate::row::Rows;

/// Rounds of many time points overlap, but not of more than this.
const WATCHED_TIMES: usize = 1 << 12;

pub fn watch<'s, T: Stamp>(
    rows: Rows<'s, T>,
    watch: Watch,
    rule: Span,
    request: &Request,
    alarm: &Arc<Alarm>,
) -> Rows<'s, T> {
    let Request { max_facts, max_depth, .. } = *request;
    let alarm = alarm.clone();
    let mut cycles: BTreeMap<Time, Runaway> = BTreeMap::new();
    rows.inspect_batch(move |_, updates| match watch {
        Watch::Facts => {
            let facts = updates.iter().filter(|(.., diff)| *diff > 0).count() as u64;
            let derived = alarm.derived_facts.fetch_add(facts, Relaxed) + facts;
            if let Some(limit) = max_facts.filter(|&limit| derived > limit) {
                alarm.raise(Failure::TooManyFacts(rule, limit));
            }
        }
        Watch::Cycle(rules) => {
            for (row, stamp, _) in updates {
                let (time, round) = stamp.time_and_round();
                // A value can build on another once in each turn through the cycle's rules.
                if let Some(limit) = max_depth.filter(|&limit| round / rules > limit) {
                    return alarm.raise(Failure::TooDeep(rule, limit));
                }
                let written = cycles.entry(time).or_default().count(1, row.words().len(), rule);
                if let (Err(failure), None) = (written, max_facts) {
                    return alarm.raise(failure);
                }
            }
            while cycles.len() > WATCHED_TIMES {
                cycles.pop_first();
            }
        }
    })
}
