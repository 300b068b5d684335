//! `[n] @T p(X)`, where it matters which `T` it was.
//!
//! Of `p(a)` at 3 and 4, with a size of 2, the row `(a, 3)` holds from 3 to 5, and `(a, 4)` from 4 to 6.

use elarsc_rules::{Dictionary, Edge, Id, Marks, Memory, Run, Time};

use super::operator::{Operator, Output};
use super::sample::Sample;
use crate::store::{Moves, Table};

pub struct Stamp {
    size: Time,
    sample: Sample,
    /// Rows are added in time order, so those before this one have ended and no others.
    oldest: u32,
}

impl Stamp {
    pub fn new(size: Time, arity: usize) -> Stamp {
        Stamp { size, sample: Sample::new(arity), oldest: 0 }
    }
}

impl Operator for Stamp {
    fn take(&mut self, edge: Edge, row: &[Id], _: Time, _: &mut Output<'_>) {
        self.sample.take(edge, row);
    }

    fn flush(&mut self, now: Time, output: &mut Output<'_>) -> Time {
        let table = &mut *output.table;
        let next = self.sample.drain(now, |row| {
            table.push(row.iter().copied().chain([Id::natural(now)]));
            table.signals.add();
            table.signals.set(table.len() - 1, true);
        });
        while self.oldest < table.len() {
            let end = table.time(self.oldest) + self.size + 1;
            if end > now {
                return next.min(end);
            }
            table.signals.set(self.oldest, false);
            self.oldest += 1;
        }
        next
    }

    fn lasting(&self, _: &Table, visit: &mut dyn FnMut(&[Id], u64)) {
        self.sample.lasting(visit);
    }

    fn remember(&self, next: Time, table: &Table, _: &Dictionary, memory: &mut Memory) {
        for row in (self.oldest..table.len()).filter(|&row| table.time(row) + self.size >= next) {
            let values = &table.row(row)[..table.arity() - 1];
            memory.runs.push(table.time(row), table.time(row), values.iter().copied());
        }
    }

    fn recall(
        &mut self,
        _: Time,
        mut runs: Vec<Run<'_>>,
        _: &Memory,
        output: &mut Output<'_>,
    ) -> Option<()> {
        runs.iter().all(|run| run.first == run.last).then_some(())?;
        runs.sort_by_key(|run| run.first);
        for runs in runs.chunk_by(|a, b| a.first == b.first) {
            runs.iter().for_each(|run| self.sample.take(Edge::Pulse, run.row));
            self.flush(runs[0].first, output);
        }
        Some(())
    }

    fn follow(&mut self, _: &Moves, _: &mut Output<'_>) {
        self.oldest = 0;
    }

    fn mark(&self, marks: &mut Marks) -> usize {
        self.sample.mark(marks)
    }
}
