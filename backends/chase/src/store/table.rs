use std::hint::black_box;

use elarsc_rules::{Id, Marks, Rows, Time};
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::signals::{Moves, Signals, View};
use super::support::Support;

/// Dead rows are dropped once they outnumber the others by this many.
const SLACK: u32 = 64;

/// A table with more rows than this does not fit the nearest caches.
const LARGE: u32 = 1 << 14;

/// Rows of one length, in the order in which they were added. Those that are not dead are distinct.
#[derive(Debug, Default)]
pub struct Table {
    arity: usize,
    len: u32,
    cells: Vec<Id>,
    /// The first `hashed` rows. The rest are known to be new, and wait until a row is looked for.
    set: HashTable<u32>,
    hashed: u32,
    pub signals: Signals,
    /// For each row, while its derivations are counted.
    pub supports: Vec<Support>,
    /// Changes when rows are removed, which tells indexes to start over.
    epoch: u64,
}

#[inline]
pub fn hash(ids: impl Iterator<Item = Id>) -> u64 {
    ids.fold(0x243f_6a88_85a3_08d3, |state, id| {
        let product = u128::from(state ^ id.bits()) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    })
}

#[inline]
fn row(cells: &[Id], arity: usize, index: u32) -> &[Id] {
    &cells[index as usize * arity..][..arity]
}

/// Rows are too short for a call to `memcmp` to pay.
#[inline]
fn same(a: &[Id], b: &[Id]) -> bool {
    match (a, b) {
        ([a], [b]) => a == b,
        ([a, c], [b, d]) => a == b && c == d,
        _ => a.iter().zip(b).all(|(a, b)| a == b),
    }
}

/// Empties a hash table, and gives back the room that a past burst needed: clearing costs its size.
pub fn reset<T>(set: &mut HashTable<T>) {
    if set.capacity() > 1024 + 16 * set.len() {
        *set = HashTable::new();
    } else {
        set.clear();
    }
}

impl Table {
    pub fn new(arity: usize) -> Table {
        Table { arity, ..Table::default() }
    }

    #[inline]
    pub fn arity(&self) -> usize {
        self.arity
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.len
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn is_large(&self) -> bool {
        self.hashed > LARGE
    }

    /// How many rows hold.
    #[inline]
    pub fn holding(&self) -> u32 {
        self.len - self.signals.off()
    }

    /// The positions of the rows in a view.
    pub fn in_view(&self, view: View) -> impl Iterator<Item = u32> + Clone + '_ {
        (self.signals.first_alive()..self.len).filter(move |&row| self.signals.shows(view, row))
    }

    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    #[inline]
    pub fn row(&self, index: u32) -> &[Id] {
        row(&self.cells, self.arity, index)
    }

    /// The last cell of a row, in tables whose rows end in their time.
    #[inline]
    pub fn time(&self, index: u32) -> Time {
        self.cells[(index as usize + 1) * self.arity - 1].bits()
    }

    /// All rows, whether they hold or not.
    #[inline]
    pub fn all(&self) -> Rows<'_> {
        Rows::new(&self.cells, self.len as usize)
    }

    /// Adds a row that is not in the table.
    #[inline]
    pub fn push(&mut self, row: impl IntoIterator<Item = Id>) {
        // Rows are too short for a call to `memcpy` to pay.
        row.into_iter().for_each(|id| self.cells.push(id));
        self.len += 1;
    }

    /// The position of the row, and whether it had to be added.
    #[inline]
    pub fn insert(&mut self, new: &[Id]) -> (u32, bool) {
        self.make_room();
        let (cells, arity) = (&self.cells, self.arity);
        let rehash = |&index: &u32| hash(row(cells, arity, index).iter().copied());
        match self.set.entry(
            hash(new.iter().copied()),
            |&index| same(row(cells, arity, index), new),
            rehash,
        ) {
            Entry::Occupied(entry) => (*entry.get(), false),
            Entry::Vacant(entry) => {
                entry.insert(self.len);
                self.hashed += 1;
                self.push(new.iter().copied());
                (self.len - 1, true)
            }
        }
    }

    /// The position of a row in a table with signals, and whether it had to be added. A new one does not hold yet.
    #[inline]
    pub fn entry(&mut self, new: &[Id]) -> (u32, bool) {
        self.make_room();
        let (cells, arity) = (&self.cells, self.arity);
        let rehash = |&index: &u32| hash(row(cells, arity, index).iter().copied());
        let is_same = |&index: &u32| same(row(cells, arity, index), new);
        match self.set.entry(hash(new.iter().copied()), is_same, rehash) {
            Entry::Occupied(entry) if !self.signals.is_dead(*entry.get()) => {
                return (*entry.get(), false);
            }
            entry => _ = entry.insert(self.len),
        }
        self.hashed += 1;
        self.push(new.iter().copied());
        self.signals.add();
        (self.len - 1, true)
    }

    /// The newest row with these values, which may be dead.
    #[inline]
    pub fn find(&mut self, wanted: &[Id]) -> Option<u32> {
        self.catch_up();
        self.set.find(hash(wanted.iter().copied()), |&index| same(self.row(index), wanted)).copied()
    }

    /// Looks rows up and forgets the outcome, so that their cache misses overlap. Where each
    /// look-up is followed by more work, they come one after the other.
    #[inline]
    pub fn warm(&self, hashes: impl ExactSizeIterator<Item = u64>) {
        if hashes.len() > 1 {
            let found = hashes.filter_map(|hash| self.set.find(hash, |_| true));
            black_box(
                found
                    .filter_map(|&index| self.row(index).first())
                    .fold(0, |all, id| all ^ id.bits()),
            );
        }
    }

    /// A set that grows by itself reads the rows in its own order, with a cache miss for each.
    #[inline]
    fn make_room(&mut self) {
        if self.is_large() && self.set.len() == self.set.capacity() {
            self.grow();
        }
        self.catch_up();
    }

    #[cold]
    fn grow(&mut self) {
        // The old one goes first, so that both are never held at once.
        let capacity = std::mem::take(&mut self.set).capacity();
        self.set = HashTable::with_capacity(2 * capacity);
        self.hashed = 0;
    }

    #[inline]
    fn catch_up(&mut self) {
        if self.hashed < self.len {
            self.hash_waiting();
        }
    }

    #[inline(never)]
    fn hash_waiting(&mut self) {
        let (cells, arity) = (&self.cells, self.arity);
        let rehash = |&index: &u32| hash(row(cells, arity, index).iter().copied());
        self.set.reserve((self.len - self.hashed) as usize, rehash);
        for index in self.hashed..self.len {
            if self.signals.dead() == 0 {
                self.set.insert_unique(rehash(&index), index, rehash);
            } else if !self.signals.is_dead(index) {
                let is_same =
                    |&other: &u32| same(row(cells, arity, other), row(cells, arity, index));
                self.set.entry(rehash(&index), is_same, rehash).insert(index);
            }
        }
        self.hashed = self.len;
    }

    /// Makes the present the past. If that was the time to drop the dead rows, returns where the others went.
    #[inline]
    pub fn commit<'m>(&mut self, moves: &'m mut Moves) -> Option<&'m Moves> {
        self.signals.commit();
        (self.signals.dead() > self.len / 2 + SLACK).then(|| self.drop_dead(moves))
    }

    #[inline(never)]
    fn drop_dead<'m>(&mut self, moves: &'m mut Moves) -> &'m Moves {
        moves.record(&self.signals);
        let mut kept = 0;
        let rows = self.signals.first_alive()..self.len;
        for index in rows.filter(|&index| !self.signals.is_dead(index)) {
            let start = index as usize * self.arity;
            (0..self.arity).for_each(|column| {
                self.cells[kept * self.arity + column] = self.cells[start + column]
            });
            kept += 1;
        }
        self.signals.drop_dead();
        moves.apply(&mut self.supports);
        self.truncate(kept);
        moves
    }

    /// Empties the table, and keeps in `before` the rows that held at the last visit.
    pub fn retire(&mut self, before: &mut Table) {
        before.clear_for(self.arity);
        if self.signals.off() == 0 && self.signals.touched.is_empty() {
            std::mem::swap(&mut before.cells, &mut self.cells);
            before.len = self.len;
        } else {
            self.in_view(View::BEFORE)
                .for_each(|index| before.push(self.row(index).iter().copied()));
        }
        self.clear();
    }

    /// Finds the changes of a table that was written anew.
    pub fn compare(&mut self, before: &Table) {
        let written = self.len;
        self.signals.track(written);
        (0..written).for_each(|index| self.signals.set_held(index, false));
        for row in before.all().iter() {
            let (index, _) = self.entry(row);
            self.signals.set_held(index, true);
        }
        self.signals.seal();
    }

    /// Marks the values that it needs, and returns how much work that was.
    pub fn mark(&self, marks: &mut Marks) -> usize {
        if self.signals.dead() == 0 {
            marks.mark(&self.cells);
        } else {
            let alive = (0..self.len).filter(|&index| !self.signals.is_dead(index));
            alive.for_each(|index| marks.mark(self.row(index)));
        }
        1 + self.cells.len()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.signals.clear();
        self.supports.clear();
        self.truncate(0);
    }

    /// Empties the table for rows of another length.
    pub fn clear_for(&mut self, arity: usize) {
        self.clear();
        self.arity = arity;
    }

    fn truncate(&mut self, len: usize) {
        self.cells.truncate(len * self.arity);
        if self.hashed > 0 {
            reset(&mut self.set);
        }
        self.len = len as u32;
        self.hashed = 0;
        self.epoch += 1;
    }
}
