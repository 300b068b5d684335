use std::collections::BTreeSet;

use elarsc_rules::{Batch, Extent, Facts, Id, Lasting, PredicateId, Team, Time};

use super::Entry;
use crate::compiler::program::{Clock, Kinds, Point};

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
    /// The tick at which the timeline starts, whatever the facts are.
    start: Option<i64>,
}

impl Collected {
    pub fn starting_at(start: Option<Point>) -> Collected {
        Collected { start: start.and_then(Point::tick), ..Collected::default() }
    }

    #[inline(always)]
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
            self.reach(point.end_of(entry.extent));
        }
    }

    #[inline(never)]
    fn reach(&mut self, point: Point) {
        self.add(Entry::mark(point));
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

    pub fn translate(&mut self, team: &Team, new_id: impl Fn(Id) -> Id + Sync) {
        self.indexed.translate_on(team, &new_id);
        self.stamped.translate_on(team, new_id);
    }

    /// Drops facts. Their times still count.
    pub fn retain(&mut self, mut keeps: impl FnMut(PredicateId, &[Id]) -> bool) {
        self.indexed = self.indexed.filtered(&mut keeps);
        self.stamped = self.stamped.filtered(keeps);
    }

    /// Visits entries that would make it again.
    pub fn for_each(&self, mut visit: impl FnMut(Entry<'_>)) {
        let tick = |time: Time| Point::Tick(time as i64 - TICK_BIAS);
        let index: fn(Time) -> Point = Point::Index;
        for (facts, point) in [(&self.indexed, index), (&self.stamped, tick)] {
            for batch in facts.batches() {
                let (point, predicate) = (batch.time.map(point), Some(batch.predicate));
                batch
                    .rows
                    .iter()
                    .for_each(|args| visit(Entry { point, extent: None, predicate, args }));
            }
            for Lasting { time, extent, predicate, row } in facts.lasting_from(0) {
                let (point, extent) = (Some(point(time)), Some(extent));
                visit(Entry { point, extent, predicate: Some(predicate), args: row });
            }
        }
        let ticks = self.ticks.into_iter().flat_map(|(first, last)| [first, last]).map(Point::Tick);
        ticks.chain(self.last_index.map(Point::Index)).for_each(|point| visit(Entry::mark(point)));
    }

    /// The predicates that have facts, with repeats.
    pub fn predicates(&self) -> impl Iterator<Item = PredicateId> {
        [&self.indexed, &self.stamped].into_iter().flat_map(|facts| {
            let lasting = facts.lasting_from(0).map(|lasting| lasting.predicate);
            facts.batches().map(|batch| batch.predicate).chain(lasting)
        })
    }

    pub fn note_kinds(&self, kinds: &mut Kinds) {
        kinds.note_all(&self.indexed);
        kinds.note_all(&self.stamped);
    }

    /// The tick of the stated start, or else of the earliest timestamp.
    pub fn origin(&self) -> Option<i64> {
        self.start.or(self.ticks.map(|(first, _)| first))
    }

    /// The last time point that a fact or a mark names.
    pub fn last(&self, clock: Clock) -> Option<Time> {
        let index = self.last_index.and_then(|last| clock.time(Point::Index(last)));
        index.max(self.ticks.and_then(|(_, last)| clock.time(Point::Tick(last))))
    }

    /// The facts on the clock's timeline, sorted, and how many lie before it in whole or in part.
    pub fn into_facts(mut self, clock: Clock) -> (Facts, usize) {
        let first_tick = (clock.origin.unwrap_or(0) + TICK_BIAS) as Time + clock.first;
        let early =
            count_from(&mut self.indexed, clock.first) + count_from(&mut self.stamped, first_tick);
        self.indexed.append(self.stamped);
        self.indexed.sort();
        (self.indexed, early)
    }
}

/// Makes `start` time point 0. Returns how many facts begin before it; those that last until then are kept.
fn count_from(facts: &mut Facts, start: Time) -> usize {
    if facts.lasting_from(0).all(|lasting| lasting.time >= start) {
        return facts.retime(|time| time.checked_sub(start));
    }
    facts.sort();
    let mut kept = Facts::default();
    let mut early = 0;
    for batch in facts.batches() {
        match batch.time.map(|time| time.checked_sub(start)) {
            Some(None) => early += batch.rows.len(),
            time => kept.extend(Batch { time: time.flatten(), ..batch }),
        }
    }
    let mut started = BTreeSet::new();
    for lasting @ Lasting { time, extent, predicate, row } in facts.lasting_from(0) {
        early += usize::from(time < start && extent != Extent::Ends);
        match extent {
            Extent::Ends if time <= start => _ = started.remove(&(predicate, row)),
            _ if time >= start => kept.push_lasting(Lasting { time: time - start, ..lasting }),
            Extent::Further(further) if time + further >= start => {
                let extent = Extent::Further(time + further - start);
                kept.push_lasting(Lasting { time: 0, extent, ..lasting })
            }
            Extent::Onwards => _ = started.insert((predicate, row)),
            _ => {}
        }
    }
    for (predicate, row) in started {
        kept.push_lasting(Lasting { time: 0, extent: Extent::Onwards, predicate, row });
    }
    *facts = kept;
    early
}
