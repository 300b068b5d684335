//! What a join has found and not yet written.

use elarsc_rules::{Id, Rows, Team, Var};

use crate::store::Table;

/// With this many cells waiting, repeats are looked for.
const CROWDED: usize = 1 << 20;

/// For each match, the values that its head needs.
#[derive(Default)]
pub struct Matches {
    cells: Vec<Id>,
    count: usize,
    /// How many more cells than usual make it crowded.
    allowance: usize,
    /// The repeats that were dropped.
    dropped: usize,
}

impl Matches {
    #[inline(always)]
    pub fn push(&mut self, registers: &[Id], vars: &[Var]) {
        let value = |var: &Var| registers[var.index()];
        match vars {
            [a] => self.cells.push(value(a)),
            [a, b] => self.cells.extend_from_slice(&[value(a), value(b)]),
            _ => self.cells.extend(vars.iter().map(value)),
        }
        self.count += 1;
    }

    /// Adds so many matches, and returns their cells to be filled.
    #[inline]
    pub fn grow(&mut self, count: usize, arity: usize) -> &mut [Id] {
        let start = self.cells.len();
        self.cells.resize(start + count * arity, Id::default());
        self.count += count;
        &mut self.cells[start..]
    }

    /// Adds a value to the last match.
    #[inline]
    pub fn append(&mut self, id: Id) {
        self.cells.push(id);
    }

    pub fn extend(&mut self, rows: Rows<'_>) {
        self.cells.extend_from_slice(rows.cells());
        self.count += rows.len();
    }

    #[inline]
    pub fn rows(&self) -> Rows<'_> {
        Rows::new(&self.cells, self.count)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.count
    }

    /// How many were found, repeats included.
    pub fn found(&self) -> usize {
        self.count + self.dropped
    }

    /// A join is cut into parts by the rows of its first atom, and one row can have any number of matches.
    #[inline(always)]
    pub fn is_crowded(&self) -> bool {
        self.cells.len() > CROWDED + self.allowance
    }

    #[cold]
    pub fn drop_repeats(&mut self) {
        let mut distinct = Table::new(self.rows().arity());
        distinct.insert_all(self.rows(), Team::alone());
        let found = self.found();
        self.clear();
        self.extend(distinct.all());
        self.dropped = found - self.count;
        self.allowance = 2 * self.cells.len();
    }

    pub fn retain(&mut self, mut keeps: impl FnMut(&[Id]) -> bool) {
        let arity = self.rows().arity();
        let mut kept = 0;
        for start in (0..self.count).map(|index| index * arity) {
            if keeps(&self.cells[start..start + arity]) {
                self.cells.copy_within(start..start + arity, kept * arity);
                kept += 1;
            }
        }
        self.cells.truncate(kept * arity);
        self.count = kept;
    }

    /// Drops the first so many.
    pub fn skip(&mut self, count: usize) {
        self.cells.drain(..count * self.rows().arity());
        self.count -= count;
    }

    #[inline]
    pub fn clear(&mut self) {
        self.cells.clear();
        (self.count, self.allowance, self.dropped) = (0, 0, 0);
    }
}
