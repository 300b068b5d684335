//! Sets of time points.

use std::ops::RangeInclusive;

use elarsc_rules::Time;

/// Ascending runs that neither overlap nor touch.
#[derive(Clone, Default)]
pub(super) struct Runs(pub Vec<RangeInclusive<Time>>);

impl FromIterator<RangeInclusive<Time>> for Runs {
    fn from_iter<I: IntoIterator<Item = RangeInclusive<Time>>>(runs: I) -> Runs {
        let mut sorted: Vec<_> = runs.into_iter().filter(|run| !run.is_empty()).collect();
        sorted.sort_unstable_by_key(|run| *run.start());
        let mut merged: Vec<RangeInclusive<Time>> = Vec::new();
        for run in sorted {
            match merged.last_mut().filter(|last| *run.start() <= last.end() + 1) {
                Some(last) => *last = *last.start()..=*last.end().max(run.end()),
                None => merged.push(run),
            }
        }
        Runs(merged)
    }
}

impl Runs {
    pub fn first(&self) -> Option<Time> {
        self.0.first().map(|run| *run.start())
    }

    pub fn last(&self) -> Option<Time> {
        self.0.last().map(|run| *run.end())
    }

    /// The other points from 0 to `horizon`.
    pub fn complement(&self, horizon: Time) -> Runs {
        let starts = [0].into_iter().chain(self.0.iter().map(|run| run.end() + 1));
        let ends = self.0.iter().map(|run| *run.start()).chain([horizon + 1]);
        starts
            .zip(ends)
            .filter(|(start, end)| start < end)
            .map(|(start, end)| start..=end - 1)
            .collect()
    }

    pub fn intersection(&self, other: &Runs) -> Runs {
        let overlaps = self.0.iter().flat_map(|own| {
            let from = other.0.partition_point(|run| run.end() < own.start());
            let met = other.0[from..].iter().take_while(|run| run.start() <= own.end());
            met.map(|run| *own.start().max(run.start())..=*own.end().min(run.end()))
        });
        overlaps.collect()
    }
}
