use elarsc_rules::{Facts, Id, PredicateId, Time};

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
    pub fn add(&mut self, point: Option<Point>, predicate: Option<PredicateId>, args: &[Id]) {
        let (facts, time) = match point {
            None => (&mut self.indexed, None),
            Some(Point::Index(time)) => {
                self.last_index = self.last_index.max(Some(time));
                (&mut self.indexed, Some(time))
            }
            Some(Point::Tick(tick)) => {
                self.ticks = Some(
                    self.ticks
                        .map_or((tick, tick), |(first, last)| (first.min(tick), last.max(tick))),
                );
                (&mut self.stamped, Some((tick + TICK_BIAS) as Time))
            }
        };
        if let Some(predicate) = predicate {
            facts.push(time, predicate, args);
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
            .for_each(|tick| self.add(Some(Point::Tick(tick)), None, &[]));
    }

    pub fn translate(&mut self, mut new_id: impl FnMut(Id) -> Id) {
        self.indexed.translate(&mut new_id);
        self.stamped.translate(new_id);
    }

    /// The predicates that have facts, with repeats.
    pub fn predicates(&self) -> impl Iterator<Item = PredicateId> {
        self.indexed.batches().chain(self.stamped.batches()).map(|batch| batch.predicate)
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
