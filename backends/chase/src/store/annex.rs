//! Lets many threads add rows to one table at once.
//!
//! A thread writes a row to the annex, and then claims its place in the table's hash set. So each row
//! is looked for once, and no lock is held. The table's own cells do not change meanwhile, and joins go on reading them.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use elarsc_rules::{Id, Rows, Team};

use super::row::{AT_ONCE, by_arity, hash, hash_of, row, same, width};
use super::table::Table;

/// A thread takes this many places at a time, so that threads seldom meet.
const PLACES_PER_BLOCK: usize = 256;

/// The rows that come after the last of a table.
#[derive(Default)]
pub struct Annex {
    cells: Vec<AtomicU64>,
    places: usize,
    taken: AtomicUsize,
}

/// The places that one thread has taken and not used yet.
pub type Block = Range<usize>;

impl Annex {
    /// Makes room in both for at least so many rows, and in the annex for no more than `most`.
    pub fn open(&mut self, table: &mut Table, rows: usize, most: usize, team: &Team) {
        let blocks = (team.size() + 1) * PLACES_PER_BLOCK;
        table.catch_up(team);
        table.set.reserve(rows + blocks, team);
        self.places = table.set.room().min(most + blocks) / PLACES_PER_BLOCK * PLACES_PER_BLOCK;
        self.taken = AtomicUsize::new(0);
        let cells = self.places * table.arity();
        if self.cells.len() < cells {
            self.cells = Vec::new();
            team.extend(&mut self.cells, cells, |_| AtomicU64::new(0));
        }
    }

    /// Adds those of the rows that are new, and returns how many it got through before it was full.
    pub fn offer(&self, table: &Table, rows: Rows<'_>, block: &mut Block) -> usize {
        by_arity!(table.arity(), self.offer_each(table, rows, block))
    }

    fn offer_each<const N: usize>(
        &self,
        table: &Table,
        rows: Rows<'_>,
        block: &mut Block,
    ) -> usize {
        let arity = width::<N>(table.arity());
        let new = |index: usize| row(rows.cells(), arity, index as u32);
        let place = |place: usize| &self.cells[place * arity..][..arity];
        for index in 0..rows.len() {
            if index.is_multiple_of(AT_ONCE) {
                table
                    .warm((index..rows.len().min(index + AT_ONCE)).map(|it| hash_of::<N>(new(it))));
            }
            if block.start == block.end {
                let start = self.taken.fetch_add(PLACES_PER_BLOCK, Relaxed);
                if start >= self.places {
                    return index;
                }
                *block = start..start + PLACES_PER_BLOCK;
            }
            let new = new(index);
            place(block.start)
                .iter()
                .zip(new)
                .for_each(|(cell, id)| cell.store(id.bits(), Relaxed));
            let is_same = |other: u32| match other.checked_sub(table.len) {
                None => same(row(&table.cells, arity, other), new),
                Some(other) => place(other as usize)
                    .iter()
                    .zip(new)
                    .all(|(cell, id)| cell.load(Relaxed) == id.bits()),
            };
            let found =
                table.set.claim(hash_of::<N>(new), table.len + block.start as u32, false, is_same);
            block.start += usize::from(found.is_none());
        }
        rows.len()
    }

    /// Moves its rows to the table. The last ones fill the gaps that the threads' blocks have left.
    pub fn close(&mut self, table: &mut Table, blocks: impl Iterator<Item = Block>, team: &Team) {
        let arity = table.arity();
        let taken = self.places.min(*self.taken.get_mut());
        let mut gaps: Vec<usize> = blocks.flatten().collect();
        gaps.sort_unstable();
        let count = taken - gaps.len();
        let id = |cell: usize| Id::of_bits(self.cells[cell].load(Relaxed));
        let last = (count..taken).filter(|place| gaps.binary_search(place).is_err());
        for (from, &to) in last.zip(&gaps) {
            let values = (from * arity..(from + 1) * arity).map(id);
            let (hash, old) = (hash(values.clone()), table.len + from as u32);
            table.set.put(table.set.seek(hash, |index| index == old), hash, table.len + to as u32);
            self.cells[to * arity..]
                .iter()
                .zip(values)
                .for_each(|(cell, id)| cell.store(id.bits(), Relaxed));
        }
        team.reserve(&mut table.cells, count * arity);
        team.extend(&mut table.cells, count * arity, id);
        table.set.count_claims(count);
        table.len += count as u32;
        table.hashed = table.len;
    }
}
