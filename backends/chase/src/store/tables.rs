//! The tables of all predicates.

use std::ops::{Index, IndexMut};

use elarsc_rules::{Id, Predicate, PredicateId};

use super::table::Table;

/// The two tables that each predicate has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layer(usize);

impl Layer {
    /// Over the whole timeline, the facts that hold at every time point.
    pub const BACKGROUND: Layer = Layer(0);
    /// Over the whole timeline, the others, with their time as a last column.
    pub const TIMED: Layer = Layer(1);
    /// Going forward, the facts of the present.
    pub const PRESENT: Layer = Layer(0);
    /// Going forward, what held before the present was written anew.
    pub const BEFORE: Layer = Layer(1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TableId(usize);

impl TableId {
    #[inline]
    pub fn of(predicate: PredicateId, layer: Layer) -> TableId {
        TableId(2 * predicate.index() + layer.0)
    }
}

#[derive(Debug)]
pub struct Tables(Vec<Table>);

impl Index<TableId> for Tables {
    type Output = Table;

    #[inline]
    fn index(&self, id: TableId) -> &Table {
        &self.0[id.0]
    }
}

impl IndexMut<TableId> for Tables {
    #[inline]
    fn index_mut(&mut self, id: TableId) -> &mut Table {
        &mut self.0[id.0]
    }
}

/// A predicate alone stands for its present.
impl Index<PredicateId> for Tables {
    type Output = Table;

    #[inline]
    fn index(&self, predicate: PredicateId) -> &Table {
        self.get(predicate, Layer::PRESENT)
    }
}

impl IndexMut<PredicateId> for Tables {
    #[inline]
    fn index_mut(&mut self, predicate: PredicateId) -> &mut Table {
        self.get_mut(predicate, Layer::PRESENT)
    }
}

impl Tables {
    pub fn new(predicates: &[Predicate]) -> Tables {
        let tables = predicates.iter().flat_map(|predicate| [predicate.arity, predicate.arity + 1]);
        Tables(tables.map(Table::new).collect())
    }

    #[inline]
    pub fn get(&self, predicate: PredicateId, layer: Layer) -> &Table {
        &self[TableId::of(predicate, layer)]
    }

    #[inline]
    pub fn get_mut(&mut self, predicate: PredicateId, layer: Layer) -> &mut Table {
        &mut self[TableId::of(predicate, layer)]
    }

    /// Two different tables.
    #[inline]
    pub fn pair(&mut self, a: TableId, b: TableId) -> [&mut Table; 2] {
        self.0.get_disjoint_mut([a.0, b.0]).expect("the tables differ")
    }

    /// The present of a predicate, and what held before.
    pub fn present_and_before(&mut self, predicate: PredicateId) -> [&mut Table; 2] {
        self.pair(TableId::of(predicate, Layer::PRESENT), TableId::of(predicate, Layer::BEFORE))
    }

    /// The present of each predicate.
    pub fn presents(&mut self) -> impl Iterator<Item = &mut Table> {
        self.0.iter_mut().step_by(2)
    }

    /// Adds a fact to a table without signals, and says whether it is new. A row that `is_fresh`
    /// holds a null that was just made, so it need not be looked for.
    #[inline]
    pub fn insert(
        &mut self,
        predicate: PredicateId,
        layer: Layer,
        row: &[Id],
        is_fresh: bool,
    ) -> bool {
        if layer == Layer::TIMED {
            let background = self.get_mut(predicate, Layer::BACKGROUND);
            if !background.is_empty() && background.find(&row[..background.arity()]).is_some() {
                return false;
            }
        }
        let table = self.get_mut(predicate, layer);
        if is_fresh {
            table.push(row.iter().copied());
            return true;
        }
        table.insert(row).1
    }
}
