//! Where facts are kept.

mod index;
mod table;

use std::ops::{Index as IndexOp, IndexMut};

use elarsc_rules::{Id, PredicateId, RuleSet, Time};
use hashbrown::HashMap;

pub use index::Index;
pub use table::{Table, hash};

/// The tables that each predicate has. A driver uses only some.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layer {
    /// The facts that hold at every time point. They are in no other layer.
    Background,
    /// The facts of the present time point, stamped with the start of their unbroken run.
    Present,
    /// The distinct facts that a window can still see, stamped with when they last held.
    Recent,
    /// Facts with their time as a last column.
    Timed,
}

const LAYERS: [Layer; 4] = [Layer::Background, Layer::Present, Layer::Recent, Layer::Timed];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TableId(usize);

impl TableId {
    #[inline]
    pub fn of(predicate: PredicateId, layer: Layer) -> TableId {
        TableId(predicate.index() * LAYERS.len() + layer as usize)
    }
}

/// The facts of all predicates.
#[derive(Debug)]
pub struct Tables {
    tables: Vec<Table>,
    /// For each predicate that a window reads, when the run of each recent fact began.
    run_starts: Vec<Option<Vec<Time>>>,
}

impl IndexOp<TableId> for Tables {
    type Output = Table;

    #[inline]
    fn index(&self, id: TableId) -> &Table {
        &self.tables[id.0]
    }
}

impl IndexMut<TableId> for Tables {
    #[inline]
    fn index_mut(&mut self, id: TableId) -> &mut Table {
        &mut self.tables[id.0]
    }
}

impl Tables {
    pub fn new(rules: &RuleSet) -> Tables {
        let tables = rules.predicates.iter().flat_map(|predicate| {
            LAYERS.map(|layer| Table::new(predicate.arity + usize::from(layer == Layer::Timed)))
        });
        Tables { tables: tables.collect(), run_starts: vec![None; rules.predicates.len()] }
    }

    #[inline]
    pub fn get(&self, predicate: PredicateId, layer: Layer) -> &Table {
        &self[TableId::of(predicate, layer)]
    }

    #[inline]
    pub fn get_mut(&mut self, predicate: PredicateId, layer: Layer) -> &mut Table {
        &mut self[TableId::of(predicate, layer)]
    }

    pub fn present_and_timed(&mut self, predicate: PredicateId) -> (&Table, &mut Table) {
        let (before, from_timed) = self.tables.split_at_mut(TableId::of(predicate, Layer::Timed).0);
        (&before[TableId::of(predicate, Layer::Present).0], &mut from_timed[0])
    }

    /// Keeps the recent layer of a predicate from now on.
    pub fn track_recent(&mut self, predicate: PredicateId) {
        self.run_starts[predicate.index()].get_or_insert_default();
    }

    /// Adds a fact to a layer other than the recent one, and says whether it is new. A row that
    /// `is_fresh` holds a null that was just made, so it need not be looked for.
    #[inline]
    pub fn insert(
        &mut self,
        predicate: PredicateId,
        layer: Layer,
        row: &[Id],
        is_fresh: bool,
        now: Time,
    ) -> bool {
        let [background, present, recent, timed] =
            &mut self.tables[predicate.index() * LAYERS.len()..][..LAYERS.len()]
        else {
            return false;
        };
        if layer != Layer::Background
            && !background.is_empty()
            && background.find(&row[..background.arity()]).is_some()
        {
            return false;
        }
        let table = match (layer, &mut self.run_starts[predicate.index()]) {
            (Layer::Present, Some(run_starts)) => {
                return see(present, recent, run_starts, row, now);
            }
            (Layer::Background, _) => background,
            (Layer::Timed, _) => timed,
            _ => present,
        };
        if is_fresh {
            table.push(row.iter().copied());
            return true;
        }
        table.insert(row).1
    }

    /// Drops the timed or the recent facts that last held before `first`.
    pub fn forget(&mut self, predicate: PredicateId, layer: Layer, first: Time) {
        if layer == Layer::Timed {
            return self.get_mut(predicate, layer).retain(|table, row| table.time(row) >= first);
        }
        let recent = &mut self.tables[TableId::of(predicate, Layer::Recent).0];
        if let Some(run_starts) = &mut self.run_starts[predicate.index()] {
            let mut stamps = recent.stamps.iter();
            run_starts.retain(|_| stamps.next().is_some_and(|&last| last >= first));
            recent.retain(|table, row| table.stamps[row as usize] >= first);
        }
    }
}

/// Notes that a fact holds now. The recent layer tells whether it is new, so the present one is not searched.
#[inline]
fn see(
    present: &mut Table,
    recent: &mut Table,
    run_starts: &mut Vec<Time>,
    row: &[Id],
    now: Time,
) -> bool {
    let (index, is_new) = recent.insert(row);
    let index = index as usize;
    if is_new {
        recent.stamps.push(now);
        run_starts.push(now);
    } else {
        match std::mem::replace(&mut recent.stamps[index], now) {
            last if last == now => return false,
            last if last + 1 < now => run_starts[index] = now,
            _ => {}
        }
    }
    present.push(row.iter().copied());
    present.stamps.push(run_starts[index]);
    true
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

    pub fn catch_up(&mut self, index: usize, tables: &Tables) {
        let index = &mut self.all[index];
        index.catch_up(&tables[index.table]);
    }

    pub fn all(&self) -> &[Index] {
        &self.all
    }
}
