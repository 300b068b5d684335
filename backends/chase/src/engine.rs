//! What all tasks work on.

use elarsc_rules::{Batch, Dictionary, Id, Number, Predicate, PredicateId, Request, Time};
use hashbrown::HashMap;

use crate::meter::Meter;
use crate::store::{Indexes, Layer, Table, Tables, Totals};

pub struct Engine {
    pub tables: Tables,
    pub indexes: Indexes,
    pub totals: Vec<Totals>,
    pub dictionary: Dictionary,
    pub meter: Meter,
    pub scratch: Scratch,
    pub horizon: Time,
    /// Going forward, the present time point.
    pub now: Time,
}

/// Buffers that outlive a join, so that it allocates nothing.
#[derive(Default)]
pub struct Scratch {
    pub row: Vec<Id>,
    /// The tuples of the aggregate that is being computed; aggregates do not nest.
    pub tuples: Table,
    /// The results of aggregates within one join, by their step's address and fixed values.
    pub results: HashMap<(usize, Vec<Id>), Option<Number>>,
    /// The facts that got their first derivation, or lost their last founded one.
    pub shaken: Vec<(PredicateId, u32)>,
}

impl Engine {
    pub fn new(
        predicates: &[Predicate],
        dictionary: Dictionary,
        horizon: Time,
        request: &Request,
    ) -> Engine {
        Engine {
            tables: Tables::new(predicates),
            indexes: Indexes::default(),
            totals: Vec::new(),
            dictionary,
            meter: Meter::new(request),
            scratch: Scratch::default(),
            horizon,
            now: 0,
        }
    }

    /// A predicate that only `#show` names learns its arity from its first fact.
    #[inline]
    pub fn fit(&mut self, batch: Batch<'_>, layer: Layer) {
        let table = self.tables.get_mut(batch.predicate, layer);
        if table.arity() != batch.rows.arity() && table.is_empty() {
            table.clear_for(batch.rows.arity());
        }
    }

    /// Adds given facts to a table without times and signals.
    pub fn load(&mut self, batch: Batch<'_>, layer: Layer) {
        self.fit(batch, layer);
        let table = self.tables.get_mut(batch.predicate, layer);
        batch.rows.iter().for_each(|row| _ = table.insert(row));
    }
}
