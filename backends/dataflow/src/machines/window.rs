//! `sometime`, `always` and gates. Each judges a row by its latest run alone.

use std::collections::BTreeMap;

use elarsc_rules::signals::judge;
use elarsc_rules::{Constraint, Id, Time};
use hashbrown::HashMap;
use hashbrown::hash_map::{Entry, OccupiedEntry};

use super::machine::{Event, Machine, NEVER, Output};
use crate::row::{Diff, Row, Workbench};

pub enum Kind {
    Sometime(Time),
    Always(Time),
    Gate(Vec<Constraint>),
}

/// The time points from `first` to just before `end`, at which the source had a row.
struct Run {
    count: Diff,
    first: Time,
    /// `NEVER` while the count is above 0.
    end: Time,
    is_on: bool,
    /// When it is next looked at. A timer is not put off when a run goes on, so a row has one, and not one an event.
    timer: Time,
}

pub struct Window {
    runs: HashMap<Row, Run>,
    judge: Judge,
}

struct Judge {
    kind: Kind,
    timers: BTreeMap<Time, Vec<Row>>,
    bench: Workbench,
}

impl Window {
    pub fn new(kind: Kind) -> Window {
        let judge = Judge { kind, timers: BTreeMap::new(), bench: Workbench::default() };
        Window { runs: HashMap::new(), judge }
    }
}

impl Machine for Window {
    fn step(&mut self, now: Time, events: &mut Vec<Event>, output: &mut Output) -> Time {
        for Event { row, change, is_pulse } in events.drain(..) {
            let new = Run { count: 0, first: now, end: now, is_on: false, timer: NEVER };
            let mut entry = self.runs.entry(row).or_insert_entry(new);
            let run = entry.get_mut();
            if run.end < now {
                run.first = now;
            }
            run.count += change;
            run.end = if run.count > 0 { NEVER } else { now + Time::from(is_pulse) };
            self.judge.review(entry, now, output);
        }
        for row in self.judge.timers.remove(&now).unwrap_or_default() {
            if let Entry::Occupied(mut entry) = self.runs.entry(row)
                && entry.get().timer == now
            {
                entry.get_mut().timer = NEVER;
                self.judge.review(entry, now, output);
            }
        }
        self.judge.timers.first_key_value().map_or(NEVER, |(&time, _)| time)
    }
}

impl Judge {
    #[inline]
    fn review(&mut self, mut entry: OccupiedEntry<'_, Row, Run>, now: Time, output: &mut Output) {
        let Run { first, end, timer, .. } = *entry.get();
        let (end, is_on, turn) = match &self.kind {
            Kind::Sometime(size) => (end.saturating_add(*size), true, NEVER),
            // A window is cut at the start of the timeline.
            Kind::Always(size) if first == 0 || first + size <= now => (end, true, NEVER),
            Kind::Always(size) => (end, false, first + size),
            Kind::Gate(constraints) => {
                self.bench.tidy();
                let columns = entry.key().columns();
                let row: Vec<Id> = columns.map(|words| self.bench.values.unpack(words)).collect();
                let (passes, turn) = judge(constraints, &row, now);
                (end, passes, turn.unwrap_or(NEVER))
            }
        };
        let is_on = is_on && now < end;
        if std::mem::replace(&mut entry.get_mut().is_on, is_on) != is_on {
            output.turn(entry.key().clone(), is_on);
        }
        let next = end.min(turn);
        if end <= now {
            entry.remove();
        } else if next < timer {
            entry.get_mut().timer = next;
            self.timers.entry(next).or_default().push(entry.key().clone());
        }
    }
}
