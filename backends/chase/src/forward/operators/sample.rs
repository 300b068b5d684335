//! The distinct rows that hold at a time point, for operators that count each time point.

use std::collections::BTreeMap;

use elarsc_rules::{Edge, Id, Marks, Time};

use crate::forward::agenda::NEVER;
use crate::store::Table;

pub struct Sample {
    present: Table,
    /// The rows that have more starts than stops, and how many.
    lasting: BTreeMap<Vec<Id>, u64>,
}

impl Sample {
    pub fn new(arity: usize) -> Sample {
        Sample { present: Table::new(arity), lasting: BTreeMap::new() }
    }

    #[inline]
    pub fn take(&mut self, edge: Edge, row: &[Id]) {
        match edge {
            Edge::Pulse if self.present.is_empty() => self.present.push(row.iter().copied()),
            Edge::Pulse => _ = self.present.insert(row),
            Edge::Start => *self.lasting.entry(row.to_vec()).or_default() += 1,
            Edge::Stop => match self.lasting.get_mut(row) {
                Some(starts @ 2..) => *starts -= 1,
                _ => _ = self.lasting.remove(row),
            },
        }
    }

    /// Visits the rows of this time point, and returns the next at which there are any without an edge.
    #[inline]
    pub fn drain(&mut self, now: Time, visit: impl FnMut(&[Id])) -> Time {
        let mut next = NEVER;
        if !self.lasting.is_empty() {
            self.lasting.keys().for_each(|row| _ = self.present.insert(row));
            next = now + 1;
        }
        if !self.present.is_empty() {
            self.present.all().iter().for_each(visit);
            self.present.clear();
        }
        next
    }

    pub fn lasting(&self, visit: &mut dyn FnMut(&[Id], u64)) {
        self.lasting.iter().for_each(|(row, &starts)| visit(row, starts));
    }

    pub fn mark(&self, marks: &mut Marks) -> usize {
        self.lasting.keys().map(|row| marks.mark(row)).count()
    }
}
