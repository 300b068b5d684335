//! What all operators can do.

use elarsc_rules::{Dictionary, Edge, Id, Marks, Memory, Run, Time};

use crate::store::{Moves, Table, Totals};

/// What an operator writes to.
pub struct Output<'a> {
    pub table: &'a mut Table,
    pub totals: &'a mut [Totals],
    pub dictionary: &'a mut Dictionary,
}

/// At a time point an operator takes any edges, in any order, and is then flushed. It is also
/// flushed at each time point that it asks for.
pub trait Operator: Send + Sync {
    /// Whether it takes pulses. If not, each reaches it as a start and a stop.
    fn takes_pulses(&self) -> bool {
        true
    }

    fn take(&mut self, edge: Edge, row: &[Id], now: Time, output: &mut Output<'_>);

    /// Only a latch has a second kind of input.
    fn take_reset(&mut self, _edge: Edge, _key: &[Id], _now: Time) {}

    /// Brings its table up to date, and returns when that must next be done.
    fn flush(&mut self, now: Time, output: &mut Output<'_>) -> Time;

    /// Makes the present the past, just before its table does.
    fn commit(&mut self, _output: &mut Output<'_>) {}

    /// The dead rows of its table were dropped.
    fn follow(&mut self, moves: &Moves, output: &mut Output<'_>);

    /// Visits the rows that have had more starts than stops, if it can stand behind a delay.
    fn lasting(&self, _table: &Table, _visit: &mut dyn FnMut(&[Id], u64)) {}

    /// Adds what it needs of its time points before `next`, which is not 0.
    fn remember(&self, _next: Time, _table: &Table, _values: &Dictionary, _memory: &mut Memory) {}

    /// Takes that back, if it can have remembered it. `runs` are those of the memory that end before
    /// `next`. No row lasts afterwards: one that goes on is started again.
    fn recall(
        &mut self,
        _next: Time,
        _runs: Vec<Run<'_>>,
        _memory: &Memory,
        _output: &mut Output<'_>,
    ) -> Option<()> {
        None
    }

    /// The rows that it keeps outside its table.
    fn size(&self) -> usize {
        0
    }

    /// Marks the values that it keeps outside its table, and returns how much work that was.
    fn mark(&self, _marks: &mut Marks) -> usize {
        0
    }
}
