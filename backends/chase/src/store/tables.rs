//! The tables of all predicates.

use std::ops::{Index, IndexMut};

use elarsc_rules::{Id, Predicate, PredicateId, Team};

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

    /// For a table with times, the facts of its predicate that hold at all times, if there are any.
    /// Those are not to be added to it.
    #[inline]
    pub fn background_of(&self, table: TableId) -> Option<TableId> {
        let background = TableId(table.0 - table.0 % 2);
        (background != table && !self[background].is_empty()).then_some(background)
    }

    /// Adds a fact to a table without signals, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, table: TableId, row: &[Id]) -> bool {
        if let Some(background) = self.background_of(table) {
            self[background].catch_up(Team::alone());
            if self[background].has_start_of(row) {
                return false;
            }
        }
        self[table].insert(row).1
    }
}
