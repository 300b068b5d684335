use std::ops::Range;

use elarsc_rules::{Id, Rows, Time};
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// Distinct rows of one length, in the order in which they were added.
#[derive(Debug, Default)]
pub struct Table {
    arity: usize,
    len: u32,
    cells: Vec<Id>,
    /// The first `hashed` rows. The rest are known to be new, and wait until a row is looked for.
    set: HashTable<u32>,
    hashed: u32,
    /// A time for each row, in tables that windows read.
    pub stamps: Vec<Time>,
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
    a.iter().zip(b).all(|(a, b)| a == b)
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

    pub fn rows(&self, range: Range<u32>) -> Rows<'_> {
        Rows::new(
            &self.cells[range.start as usize * self.arity..range.end as usize * self.arity],
            range.len(),
        )
    }

    pub fn all(&self) -> Rows<'_> {
        self.rows(0..self.len)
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
        self.catch_up();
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

    #[inline]
    pub fn find(&mut self, wanted: &[Id]) -> Option<u32> {
        self.catch_up();
        self.set.find(hash(wanted.iter().copied()), |&index| same(self.row(index), wanted)).copied()
    }

    #[inline]
    fn catch_up(&mut self) {
        if self.hashed < self.len {
            self.reserve(0);
        }
    }

    /// Hashes the rows that are waiting, and makes room for more.
    pub fn reserve(&mut self, more: usize) {
        let (cells, arity) = (&self.cells, self.arity);
        let rehash = |&index: &u32| hash(row(cells, arity, index).iter().copied());
        self.set.reserve((self.len - self.hashed) as usize + more, rehash);
        for index in self.hashed..self.len {
            self.set.insert_unique(rehash(&index), index, rehash);
        }
        self.hashed = self.len;
    }

    /// Keeps the rows whose position `keep` accepts, in order.
    pub fn retain(&mut self, mut keep: impl FnMut(&Table, u32) -> bool) {
        let mut kept = 0;
        for index in 0..self.len as usize {
            if keep(self, index as u32) {
                self.cells
                    .copy_within(index * self.arity..(index + 1) * self.arity, kept * self.arity);
                if let Some(&stamp) = self.stamps.get(index) {
                    self.stamps[kept] = stamp;
                }
                kept += 1;
            }
        }
        if kept < self.len as usize {
            self.truncate(kept);
        }
    }

    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Empties the table for rows of another length.
    pub fn clear_for(&mut self, arity: usize) {
        self.clear();
        self.arity = arity;
    }

    fn truncate(&mut self, len: usize) {
        self.cells.truncate(len * self.arity);
        self.stamps.truncate(len);
        if self.hashed > 0 {
            reset(&mut self.set);
        }
        (self.len, self.hashed, self.epoch) = (len as u32, 0, self.epoch + 1);
    }
}
