use std::collections::VecDeque;

use elarsc_rules::{Dictionary, Id, Marks, Number, Overflow, Rows, Time};
use hashbrown::HashMap;

use crate::accumulator::Accumulator;
use crate::prepare::SlidingAggregate;

/// An aggregate over a window, updated as tuples enter and leave it.
pub struct Sliding {
    definition: SlidingAggregate,
    arity: usize,
    /// The rows in the window, oldest first: how many entered at each time, and their cells.
    entered: VecDeque<(Time, usize)>,
    cells: VecDeque<Id>,
    /// How often each row is in the window, if rows can repeat.
    copies: HashMap<Vec<Id>, u64>,
    groups: HashMap<Vec<Id>, Accumulator>,
    horizon: Time,
}

impl Sliding {
    pub fn new(definition: SlidingAggregate, arity: usize, horizon: Time) -> Sliding {
        Sliding {
            definition,
            arity,
            entered: VecDeque::new(),
            cells: VecDeque::new(),
            copies: HashMap::new(),
            groups: HashMap::new(),
            horizon,
        }
    }

    pub fn clear(&mut self) {
        *self = Sliding::new(self.definition, self.arity, self.horizon);
    }

    pub fn enter(&mut self, now: Time, rows: Rows<'_>, dictionary: &Dictionary) {
        let SlidingAggregate { group_columns, size, function, repeats, .. } = self.definition;
        if now + size < self.horizon {
            self.entered.push_back((now, rows.len()));
            self.cells.extend(rows.cells());
        }
        for row in rows.iter() {
            if repeats {
                let copies = self.copies.entry_ref(row).or_default();
                *copies += 1;
                if *copies > 1 {
                    continue;
                }
            }
            let group = self
                .groups
                .entry_ref(&row[..group_columns])
                .or_insert_with(|| Accumulator::new(function));
            group.add(dictionary.as_number(row[group_columns]));
        }
    }

    /// Takes out the rows that the window at `now` no longer covers.
    pub fn advance(&mut self, now: Time, dictionary: &Dictionary) {
        let SlidingAggregate { group_columns, size, .. } = self.definition;
        let mut row = Vec::new();
        while let Some((_, count)) = self.entered.pop_front_if(|(time, _)| *time + size < now) {
            for _ in 0..count {
                row.clear();
                row.extend(self.cells.drain(..self.arity));
                match self.copies.get_mut(&row) {
                    Some(copies @ 2..) => {
                        *copies -= 1;
                        continue;
                    }
                    Some(_) => _ = self.copies.remove(&row),
                    None => {}
                }
                if let Some(group) = self.groups.get_mut(&row[..group_columns]) {
                    group.remove(dictionary.as_number(row[group_columns]));
                    if group.is_empty() {
                        self.groups.remove(&row[..group_columns]);
                    }
                }
            }
        }
    }

    pub fn result(&self, group: &[Id]) -> Result<Option<Number>, Overflow> {
        self.groups.get(group).map_or_else(
            || Accumulator::new(self.definition.function).result(),
            Accumulator::result,
        )
    }

    /// The next time point at which a row leaves.
    pub fn next_change(&self) -> Option<Time> {
        self.entered.front().map(|&(time, _)| time + self.definition.size + 1)
    }

    /// Marks its values, and returns about how many cells that took.
    pub fn mark(&self, marks: &mut Marks) -> usize {
        let (front, back) = self.cells.as_slices();
        [front, back]
            .into_iter()
            .chain(self.copies.keys().chain(self.groups.keys()).map(|row| &row[..]))
            .for_each(|ids| marks.mark(ids));
        self.cells.len() + self.copies.len() + self.groups.len()
    }
}
