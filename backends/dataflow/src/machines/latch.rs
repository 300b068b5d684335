//! A row comes on when it is set, and goes off when its key is reset while it is not set.

use std::collections::BTreeSet;

use elarsc_rules::Time;

use super::machine::{Event, Machine, NEVER, Output};
use super::sample::Counts;
use crate::row::Row;

const RESET: u64 = 1;

pub struct Latch {
    /// How many first columns make the key.
    key: usize,
    /// The rows that are being set, and the keys that are being reset.
    set: Counts,
    blocked: Counts,
    /// The other rows that are on. Those of one key are neighbours.
    held: BTreeSet<Row>,
    /// The keys of the rows whose set has ended. They go off if they are blocked.
    released: Vec<Row>,
}

impl Latch {
    pub fn new(key: usize) -> Latch {
        let (set, blocked) = Default::default();
        Latch { key, set, blocked, held: BTreeSet::new(), released: Vec::new() }
    }

    fn reset(&mut self, key: &Row, output: &mut Output) {
        while let Some(row) = self.held.range(key..).next().cloned()
            && row.words().starts_with(key.words())
        {
            self.held.remove(&row);
            output.turn(row, false);
        }
    }
}

impl Machine for Latch {
    fn step(&mut self, now: Time, events: &mut Vec<Event>, output: &mut Output) -> Time {
        let mut resets = Vec::new();
        let mut pulses = Vec::new();
        for Event { row: tagged, change, is_pulse } in events.iter() {
            let (key, rest) = tagged.split(self.key);
            let key = Row::of(key);
            if rest[0] == RESET {
                let count = self.blocked.add(&key, *change) + change;
                resets.extend((count > 0 || *is_pulse).then_some(key));
                continue;
            }
            let row = key.clone().and(&rest[1..]);
            let before = self.set.add(&row, *change);
            if before == 0 && !self.held.remove(&row) {
                output.turn(row.clone(), true);
            }
            match (before + change, is_pulse) {
                (0, true) => pulses.push((key, row)),
                (0, false) => {
                    self.held.insert(row);
                    self.released.push(key);
                }
                _ => {}
            }
        }
        resets.extend(self.released.drain(..).filter(|key| self.blocked.has(key)));
        resets.iter().for_each(|key| self.reset(key, output));
        for (key, row) in pulses {
            self.held.insert(row);
            self.released.extend(self.blocked.has(&key).then_some(key));
        }
        if self.released.is_empty() { NEVER } else { now + 1 }
    }
}
