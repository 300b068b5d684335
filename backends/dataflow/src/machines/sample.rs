//! How often rows are in a collection.

use elarsc_rules::Time;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::machine::{Event, NEVER};
use crate::row::{Diff, Row};

/// The rows whose count is not 0.
#[derive(Default)]
pub struct Counts(HashMap<Row, Diff>);

impl Counts {
    /// Returns the count before.
    #[inline]
    pub fn add(&mut self, row: &Row, change: Diff) -> Diff {
        if change == 0 {
            return self.0.get(row).copied().unwrap_or(0);
        }
        match self.0.entry(row.clone()) {
            Entry::Occupied(count) if *count.get() == -change => count.remove(),
            count => {
                let count = count.or_default();
                std::mem::replace(count, *count + change)
            }
        }
    }

    #[inline]
    pub fn has(&self, row: &Row) -> bool {
        self.0.contains_key(row)
    }

    /// For operators that count each time point: visits each row that holds now, and returns the
    /// next time point at which any does without an event.
    #[inline]
    pub fn sample(&mut self, now: Time, events: &[Event], mut visit: impl FnMut(&Row)) -> Time {
        for Event { row, change, is_pulse } in events {
            if self.add(row, *change) + change == 0 && *is_pulse {
                visit(row);
            }
        }
        self.0.keys().for_each(visit);
        if self.0.is_empty() { NEVER } else { now + 1 }
    }
}
