//! Indexes on some columns of a table. They are brought up to date before a join that uses them.

use std::collections::BTreeSet;
use std::hint::select_unpredictable;
use std::ops::{Range, RangeInclusive};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use elarsc_rules::{Id, Slots, Team, Time};
use hashbrown::HashMap;

use super::row::{AT_ONCE, hash};
use super::table::Table;
use super::tables::{TableId, Tables};

pub const NO_ROW: u32 = u32::MAX;

/// The rows that share a key make a *group*.
#[derive(Debug)]
pub struct Index {
    pub table: TableId,
    columns: Vec<usize>,
    /// A row of each group: the head of its chain, or in an ordered index its oldest, which names it.
    groups: Slots,
    /// For each row, the next in its group's chain. Joins, which share the index, unlink dead rows as they pass.
    chains: Vec<AtomicU32>,
    /// In the place of those, group, time and row, for ranges of time.
    ordered: Option<BTreeSet<(u32, Time, u32)>>,
    indexed: u32,
    epoch: u64,
}

#[inline(always)]
fn key<'a>(columns: &'a [usize], table: &'a Table, row: u32) -> impl Iterator<Item = Id> + Clone {
    let row = table.row(row);
    columns.iter().map(move |&column| row[column])
}

#[inline(always)]
fn has_key(columns: &[usize], table: &Table, row: u32, wanted: impl Iterator<Item = Id>) -> bool {
    key(columns, table, row).zip(wanted).all(|(a, b)| a == b)
}

impl Index {
    pub fn new(table: TableId, columns: Vec<usize>, by_time: bool) -> Index {
        let (groups, chains) = Default::default();
        Index {
            table,
            columns,
            groups,
            chains,
            ordered: by_time.then(BTreeSet::new),
            indexed: 0,
            epoch: 0,
        }
    }

    /// Brings it up to date with its table.
    #[inline]
    pub fn follow(&mut self, table: &Table, team: &Team) {
        if self.epoch != table.epoch() || self.indexed < table.len() {
            self.catch_up(table, team);
        }
    }

    #[inline(never)]
    fn catch_up(&mut self, table: &Table, team: &Team) {
        if self.epoch != table.epoch() {
            self.epoch = table.epoch();
            self.indexed = 0;
            self.groups.clear();
            self.chains.clear();
            self.ordered.iter_mut().for_each(BTreeSet::clear);
        }
        let rows = std::mem::replace(&mut self.indexed, table.len())..table.len();
        if self.ordered.is_some() {
            return self.order(rows, table);
        }
        team.extend(&mut self.chains, rows.len(), |_| AtomicU32::new(NO_ROW));
        if team.shares(rows.len()) {
            return self.chain_together(rows, table, team);
        }
        for first in rows.clone().step_by(AT_ONCE) {
            let part = first..rows.end.min(first + AT_ONCE as u32);
            self.groups.reserve(part.len(), team);
            self.warm_rows(part.clone(), table);
            for row in part {
                let key = key(&self.columns, table, row);
                let hash = hash(key.clone());
                let slot =
                    self.groups.seek(hash, |head| has_key(&self.columns, table, head, key.clone()));
                self.groups.put(slot, hash, row);
                *self.chains[row as usize].get_mut() = slot.item.unwrap_or(NO_ROW);
            }
        }
    }

    /// Each row may start a group, so the rows go in as many at a time as there is room for.
    fn chain_together(&mut self, mut rows: Range<u32>, table: &Table, team: &Team) {
        while !rows.is_empty() {
            self.groups.reserve(rows.len().min(self.groups.len() / 2 + (1 << 16)), team);
            let end = rows.start as usize + rows.len().min(self.groups.room());
            let groups = team.sum(rows.start as usize..end, |part| {
                let chain = |&row: &u32| {
                    if row.is_multiple_of(AT_ONCE as u32) {
                        self.warm_rows(row..table.len().min(row + AT_ONCE as u32), table);
                    }
                    let key = key(&self.columns, table, row);
                    let is_same = |head| has_key(&self.columns, table, head, key.clone());
                    let head = self.groups.claim(hash(key.clone()), row, true, is_same);
                    self.chains[row as usize].store(head.unwrap_or(NO_ROW), Relaxed);
                    head.is_none()
                };
                (part.start as u32..part.end as u32).filter(chain).count()
            });
            self.groups.count_claims(groups);
            rows.start = end as u32;
        }
    }

    fn order(&mut self, rows: Range<u32>, table: &Table) {
        let entries = rows.map(|row| {
            self.groups.reserve(1, Team::alone());
            let key = key(&self.columns, table, row);
            let hash = hash(key.clone());
            let slot =
                self.groups.seek(hash, |oldest| has_key(&self.columns, table, oldest, key.clone()));
            let group = slot.item.unwrap_or(row);
            self.groups.put(slot, hash, group);
            (group, table.time(row), row)
        });
        match &mut self.ordered {
            Some(ordered) if !ordered.is_empty() => ordered.extend(entries),
            // Building a tree from all its entries at once is much faster than inserting them.
            ordered => *ordered = Some(entries.collect()),
        }
    }

    #[inline]
    fn warm_rows(&self, rows: Range<u32>, table: &Table) {
        self.warm(table, rows.map(|row| hash(key(&self.columns, table, row))));
    }

    /// Whether its look-ups miss the cache.
    #[inline]
    pub fn is_large(&self) -> bool {
        self.groups.is_large()
    }

    /// As [`Table::warm`], for the hashes of keys.
    #[inline]
    pub fn warm(&self, table: &Table, hashes: impl ExactSizeIterator<Item = u64>) {
        if self.is_large() {
            table.warm_through(&self.groups, hashes);
        }
    }

    /// The row that stands for the group with this key.
    #[inline(always)]
    pub fn group(&self, table: &Table, key: impl Iterator<Item = Id> + Clone) -> Option<u32> {
        self.groups
            .seek(hash(key.clone()), |row| has_key(&self.columns, table, row, key.clone()))
            .item
    }

    /// The same for a key of one column.
    #[inline(always)]
    pub fn group_of_one(&self, table: &Table, key: Id) -> Option<u32> {
        self.groups.seek(hash([key].into_iter()), |row| table.row(row)[self.columns[0]] == key).item
    }

    /// [`Index::group`] for a chunk of keys, with [`NO_ROW`] for none.
    #[inline(never)]
    pub fn each_group(&self, table: &Table, keys: &[Id], hashes: &[u64], found: &mut [u32]) {
        const UNSURE: u32 = NO_ROW - 1;
        found
            .iter_mut()
            .zip(hashes)
            .for_each(|(row, &hash)| *row = self.groups.guess(hash, UNSURE));
        let (cells, arity, width) = (table.all().cells(), table.arity(), self.columns.len());
        for (position, &column) in self.columns.iter().enumerate().filter(|_| !cells.is_empty()) {
            for (row, key) in found.iter_mut().zip(keys.chunks_exact(width)) {
                let is_row = *row < UNSURE;
                let there = cells[select_unpredictable(is_row, *row, 0) as usize * arity + column];
                *row = select_unpredictable(is_row & (there != key[position]), UNSURE, *row);
            }
        }
        for (position, row) in found.iter_mut().enumerate().filter(|(_, row)| **row == UNSURE) {
            let key = keys[position * width..][..width].iter().copied();
            let is_same = |row| has_key(&self.columns, table, row, key.clone());
            *row = self.groups.seek(hashes[position], is_same).item.unwrap_or(NO_ROW);
        }
    }

    /// [`Index::older`] for each of the rows.
    #[inline]
    pub fn each_older(&self, table: &Table, rows: &[u32], next: &mut [u32]) {
        let places = next.iter_mut().zip(rows);
        if table.signals.dead() == 0 {
            places.for_each(|(next, &row)| *next = self.chains[row as usize].load(Relaxed));
        } else {
            places.for_each(|(next, &row)| *next = self.older(table, row).unwrap_or(NO_ROW));
        }
    }

    /// In a chained index, the next row with the key of this one that is not dead.
    #[inline(always)]
    pub fn older(&self, table: &Table, row: u32) -> Option<u32> {
        let link = &self.chains[row as usize];
        let mut next = link.load(Relaxed);
        while table.signals.dead() > 0 && table.signals.is_dead(next) {
            next = self.chains[next as usize].load(Relaxed);
            link.store(next, Relaxed);
        }
        (next != NO_ROW).then_some(next)
    }

    /// The rows of a group of an ordered index whose times lie in the range.
    pub fn during(&self, group: u32, times: RangeInclusive<Time>) -> impl Iterator<Item = u32> {
        let ordered = self.ordered.as_ref().filter(|_| !times.is_empty());
        let rows = ordered
            .map(|rows| rows.range((group, *times.start(), 0)..=(group, *times.end(), NO_ROW)));
        rows.into_iter().flatten().map(|&(_, _, row)| row)
    }
}

/// The indexes that plans have asked for.
#[derive(Debug, Default)]
pub struct Indexes {
    all: Vec<Index>,
    known: HashMap<(TableId, Vec<usize>, bool), usize>,
}

impl Indexes {
    /// The position of the index on these columns, which is made if it is the first of its kind.
    pub fn on(&mut self, table: TableId, columns: &[usize], by_time: bool) -> usize {
        *self.known.entry((table, columns.to_vec(), by_time)).or_insert_with(|| {
            self.all.push(Index::new(table, columns.to_vec(), by_time));
            self.all.len() - 1
        })
    }

    #[inline]
    pub fn catch_up(&mut self, index: usize, tables: &Tables, team: &Team) {
        let index = &mut self.all[index];
        index.follow(&tables[index.table], team);
    }

    #[inline]
    pub fn all(&self) -> &[Index] {
        &self.all
    }
}
