//! A row comes on when it is set, and goes off when its key is reset while it is not set.

use elarsc_rules::{Dictionary, Edge, Id, Marks, Memory, Run, Team, Time};
use hashbrown::HashMap;

use super::inbox::Inbox;
use super::operator::{Operator, Output};
use crate::forward::agenda::NEVER;
use crate::store::{Index, Moves, Table, TableId, View};

/// What the sets have said of a row.
#[derive(Clone, Copy)]
struct Setting {
    starts: u64,
    pulse: Time,
}

pub struct Latch {
    settings: Vec<Setting>,
    /// The columns that a reset names.
    key: Vec<usize>,
    /// Finds the rows of a key that is not the whole row.
    index: Option<Index>,
    /// Those of this time point. They wait for the flush, when all sets are known.
    resets: Inbox,
    /// The keys whose reset has had more starts than stops, and how many.
    blocked: HashMap<Vec<Id>, u64>,
    /// The rows whose set ends now, or after this time point. They go off if they are blocked.
    released: Vec<u32>,
    values: Vec<Id>,
}

impl Latch {
    pub fn new(key: Vec<usize>, arity: usize, table: TableId) -> Latch {
        Latch {
            settings: Vec::new(),
            index: (key.len() < arity).then(|| Index::new(table, key.clone(), false)),
            resets: Inbox::default(),
            blocked: HashMap::new(),
            released: Vec::new(),
            values: vec![Id::default(); key.len()],
            key,
        }
    }

    /// Turns off the rows with the key in `values`.
    #[inline]
    fn reset(&mut self, now: Time, table: &mut Table) {
        let mut next = match &mut self.index {
            Some(index) => {
                index.follow(table, Team::alone());
                index.group(table, self.values.iter().copied())
            }
            None => table.find(&self.values),
        };
        while let Some(row) = next {
            let Setting { starts, pulse } = self.settings[row as usize];
            if starts == 0 && pulse != now {
                table.signals.set(row, false);
            }
            next = self.index.as_ref().and_then(|index| index.older(table, row));
        }
    }

    /// Turns off the released rows that are blocked. Those with a pulse stay, to be looked at next time.
    fn block(&mut self, now: Time, table: &mut Table) {
        self.released.sort_unstable();
        self.released.dedup();
        self.released.retain(|&row| {
            let cells = table.row(row);
            self.values.iter_mut().zip(&self.key).for_each(|(id, &column)| *id = cells[column]);
            let Setting { starts, pulse } = self.settings[row as usize];
            let is_due = starts == 0 && self.blocked.contains_key(&self.values);
            if is_due && pulse != now {
                table.signals.set(row, false);
            }
            is_due && pulse == now
        });
    }
}

impl Operator for Latch {
    fn take(&mut self, edge: Edge, row: &[Id], now: Time, output: &mut Output<'_>) {
        let (row, is_new) = output.table.entry(row);
        if is_new {
            self.settings.push(Setting { starts: 0, pulse: NEVER });
            output.table.signals.set(row, true);
        }
        let setting = &mut self.settings[row as usize];
        match edge {
            Edge::Start => return setting.starts += 1,
            Edge::Pulse => setting.pulse = now,
            Edge::Stop => setting.starts -= 1,
        }
        self.released.push(row);
    }

    fn take_reset(&mut self, edge: Edge, key: &[Id], now: Time) {
        match edge {
            Edge::Pulse => {}
            Edge::Start => *self.blocked.entry_ref(key).or_default() += 1,
            Edge::Stop => match self.blocked.get_mut(key) {
                Some(starts @ 2..) => *starts -= 1,
                _ => _ = self.blocked.remove(key),
            },
        }
        if edge != Edge::Stop {
            self.resets.push(now, edge, key);
        }
    }

    fn flush(&mut self, now: Time, output: &mut Output<'_>) -> Time {
        while let Some(edge) = self.resets.pop(now, &mut self.values) {
            if edge == Edge::Pulse || self.blocked.contains_key(&self.values) {
                self.reset(now, output.table);
            }
        }
        if self.blocked.is_empty() {
            self.released.clear();
        } else {
            self.block(now, output.table);
        }
        if self.released.is_empty() { NEVER } else { now + 1 }
    }

    fn remember(&self, next: Time, table: &Table, _: &Dictionary, memory: &mut Memory) {
        for row in table.in_view(View::NOW) {
            memory.runs.push(next - 1, next - 1, table.row(row).iter().copied());
        }
    }

    fn recall(
        &mut self,
        next: Time,
        runs: Vec<Run<'_>>,
        _: &Memory,
        output: &mut Output<'_>,
    ) -> Option<()> {
        runs.into_iter().try_for_each(|Run { first, last, row }| {
            (first == last && last + 1 == next).then(|| self.take(Edge::Pulse, row, last, output))
        })
    }

    fn follow(&mut self, moves: &Moves, _: &mut Output<'_>) {
        moves.apply(&mut self.settings);
        self.released.retain_mut(|row| moves.follow(row));
    }

    fn size(&self) -> usize {
        self.blocked.len()
    }

    fn mark(&self, marks: &mut Marks) -> usize {
        self.blocked.keys().map(|key| marks.mark(key)).count()
    }
}
