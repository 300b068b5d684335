use elarsc_rules::{Facts, Id, PredicateId, Time};

use super::Entry;
use crate::compiler::program::{Clock, Point};

/// Ticks before 1970 are negative, and are stored with this added.
const TICK_BIAS: i64 = 1 << 50;

/// Facts whose timestamps cannot be turned into time points yet, since the earliest is not known.
#[derive(Debug, Default)]
pub(crate) struct Collected {
    indexed: Facts,
    stamped: Facts,
    last_index: Option<Time>,
    /// The first and the last tick.
    ticks: Option<(i64, i64)>,
}

impl Collected {
    #[inline]
    pub fn add(&mut self, entry: Entry<'_>) {
        match entry.point {
            None => entry.push_to(&mut self.indexed, None),
            Some(Point::Index(time)) => {
                self.last_index = self.last_index.max(Some(time));
                entry.push_to(&mut self.indexed, Some(time));
            }
            Some(Point::Tick(tick)) => {
                self.ticks = Some(
                    self.ticks
                        .map_or((tick, tick), |(first, last)| (first.min(tick), last.max(tick))),
                );
                entry.push_to(&mut self.stamped, Some((tick + TICK_BIAS) as Time));
            }
        }
        if let (Some(point), Some(_)) = (entry.point, entry.extent) {
            self.add(Entry::mark(point.end_of(entry.extent)));
        }
    }

    pub fn append(&mut self, other: Collected) {
        self.indexed.append(other.indexed);
        self.stamped.append(other.stamped);
        self.last_index = self.last_index.max(other.last_index);
        other
            .ticks
            .into_iter()
            .flat_map(|(first, last)| [first, last])
            .for_each(|tick| self.add(Entry::mark(Point::Tick(tick))));
    }

    pub fn translate(&mut self, mut new_id: impl FnMut(Id) -> Id) {
        self.indexed.translate(&mut new_id);
        self.stamped.translate(new_id);
    }

    /// The predicates that have facts, with repeats.
    pub fn predicates(&self) -> impl Iterator<Item = PredicateId> {
        [&self.indexed, &self.stamped].into_iter().flat_map(|facts| {
            let lasting = facts.lasting_from(0).map(|lasting| lasting.predicate);
            facts.batches().map(|batch| batch.predicate).chain(lasting)
        })
    }

    /// The tick of the earliest timestamp.
    pub fn origin(&self) -> Option<i64> {
        self.ticks.map(|(first, _)| first)
    }

    /// The last time point that a fact or a mark names. The clock's origin is not after ours.
    pub fn last(&self, clock: Clock) -> Option<Time> {
        self.last_index.max(self.ticks.and_then(|(_, last)| clock.time(Point::Tick(last))))
    }

    pub fn into_facts(mut self, clock: Clock) -> Facts {
        self.stamped.retime(|biased| clock.time(Point::Tick(biased as i64 - TICK_BIAS)));
        self.indexed.append(self.stamped);
        self.indexed.sort();
        self.indexed
    }
}
