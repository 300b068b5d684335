//! Indexes on some columns of a table. They are brought up to date before a join that uses them.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use elarsc_rules::{Id, Time};
use hashbrown::hash_table::Entry;
use hashbrown::{HashMap, HashTable};

use super::table::{Table, hash, reset};
use super::tables::{TableId, Tables};

const NO_ROW: u32 = u32::MAX;

/// The rows that share a key.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    /// The newest in a chained index; in an ordered one the oldest, which names the group.
    pub row: u32,
    pub count: u32,
}

#[derive(Debug)]
enum Members {
    /// For each row, the next older one with its key. Joins, which share the index, unlink dead rows as they pass.
    Chained(Vec<AtomicU32>),
    /// Group, time and row, for ranges of time.
    Ordered(BTreeSet<(u32, Time, u32)>),
}

#[derive(Debug)]
pub struct Index {
    pub table: TableId,
    columns: Vec<usize>,
    groups: HashTable<Group>,
    members: Members,
    indexed: u32,
    epoch: u64,
}

impl Index {
    pub fn new(table: TableId, columns: Vec<usize>, by_time: bool) -> Index {
        let members =
            if by_time { Members::Ordered(BTreeSet::new()) } else { Members::Chained(Vec::new()) };
        Index { table, columns, groups: HashTable::new(), members, indexed: 0, epoch: 0 }
    }

    /// Brings it up to date with its table.
    #[inline]
    pub fn follow(&mut self, table: &Table) {
        if self.epoch != table.epoch() || self.indexed < table.len() {
            self.catch_up(table);
        }
    }

    fn catch_up(&mut self, table: &Table) {
        if self.epoch != table.epoch() {
            self.epoch = table.epoch();
            self.indexed = 0;
            reset(&mut self.groups);
            match &mut self.members {
                Members::Chained(older) => older.clear(),
                Members::Ordered(rows) => rows.clear(),
            }
        }
        let key = |row: u32| {
            let row = table.row(row);
            self.columns.iter().map(move |&column| row[column])
        };
        let mut unordered = Vec::new();
        for row in self.indexed..table.len() {
            let entry = self.groups.entry(
                hash(key(row)),
                |group| key(group.row).eq(key(row)),
                |group| hash(key(group.row)),
            );
            let previous = match &entry {
                Entry::Occupied(entry) => entry.get().row,
                Entry::Vacant(_) => NO_ROW,
            };
            let group = entry.or_insert(Group { row, count: 0 }).into_mut();
            group.count += 1;
            match &mut self.members {
                Members::Chained(older) => {
                    older.push(previous.into());
                    group.row = row;
                }
                Members::Ordered(_) => unordered.push((group.row, table.time(row), row)),
            }
        }
        match &mut self.members {
            // Building a tree from all its entries at once is much faster than inserting them.
            Members::Ordered(rows) if rows.is_empty() => *rows = unordered.into_iter().collect(),
            Members::Ordered(rows) => rows.extend(unordered),
            Members::Chained(_) => {}
        }
        self.indexed = table.len();
    }

    #[inline]
    pub fn group(&self, table: &Table, key: impl Iterator<Item = Id> + Clone) -> Option<Group> {
        let is_same = |group: &Group| {
            let row = table.row(group.row);
            self.columns.iter().zip(key.clone()).all(|(&column, id)| row[column] == id)
        };
        self.groups.find(hash(key.clone()), is_same).copied()
    }

    /// In a chained index, the next older row with the key of this one that is not dead.
    #[inline]
    pub fn older(&self, table: &Table, row: u32) -> Option<u32> {
        let Members::Chained(older) = &self.members else { return None };
        let link = &older[row as usize];
        let mut next = link.load(Relaxed);
        while table.signals.is_dead(next) {
            next = older[next as usize].load(Relaxed);
            link.store(next, Relaxed);
        }
        (next != NO_ROW).then_some(next)
    }

    /// The rows of a group of an ordered index whose times lie in the range.
    pub fn during(&self, group: Group, times: RangeInclusive<Time>) -> impl Iterator<Item = u32> {
        let rows = match &self.members {
            Members::Ordered(rows) if !times.is_empty() => {
                Some(rows.range((group.row, *times.start(), 0)..=(group.row, *times.end(), NO_ROW)))
            }
            _ => None,
        };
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
    pub fn catch_up(&mut self, index: usize, tables: &Tables) {
        let index = &mut self.all[index];
        index.follow(&tables[index.table]);
    }

    pub fn all(&self) -> &[Index] {
        &self.all
    }
}
