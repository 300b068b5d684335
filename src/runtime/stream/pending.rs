use std::collections::BTreeMap;

use elarsc_rules::{Facts, Id, Marks, Time};

/// The facts that are known but not yet used.
#[derive(Default)]
pub(super) struct Pending {
    /// Those of the program and its files, in any order of time. They close nothing.
    pub stored: Facts,
    /// Those that have arrived for time points that are still open.
    pub open: BTreeMap<Time, Facts>,
}

impl Pending {
    /// The first time point from `from` on that has facts.
    pub fn next_from(&self, from: Time) -> Option<Time> {
        let stored = self.stored.batches_from(from).next().and_then(|batch| batch.time);
        stored.into_iter().chain(self.open.range(from..).next().map(|(&time, _)| time)).min()
    }

    /// Marks the values of the open time points, and returns how many cells they have.
    pub fn mark(&self, marks: &mut Marks) -> usize {
        self.open
            .values()
            .flat_map(Facts::batches)
            .map(|batch| batch.rows.cells())
            .inspect(|cells| marks.mark(cells))
            .map(<[Id]>::len)
            .sum()
    }
}
