//! What all tasks work on.

use elarsc_rules::{Batch, Dictionary, Request, RuleSet, Time};

use crate::forward::Sliding;
use crate::join::Scratch;
use crate::meter::Meter;
use crate::store::{Indexes, Layer, Tables};

pub struct Engine {
    pub tables: Tables,
    pub indexes: Indexes,
    pub sliding: Vec<Sliding>,
    pub dictionary: Dictionary,
    pub meter: Meter,
    pub scratch: Scratch,
    pub horizon: Time,
    /// Going forward, the present time point.
    pub now: Time,
}

impl Engine {
    pub fn new(
        rules: &RuleSet,
        dictionary: Dictionary,
        horizon: Time,
        request: &Request,
    ) -> Engine {
        Engine {
            tables: Tables::new(rules),
            indexes: Indexes::default(),
            sliding: Vec::new(),
            dictionary,
            meter: Meter::new(request),
            scratch: Scratch::default(),
            horizon,
            now: 0,
        }
    }

    /// Adds given facts to the background or to the present.
    pub fn load(&mut self, batch: Batch<'_>, layer: Layer) {
        let table = self.tables.get_mut(batch.predicate, layer);
        // A predicate that only `#show` names learns its arity from its first fact.
        if table.is_empty() && table.arity() != batch.rows.arity() {
            table.clear_for(batch.rows.arity());
        }
        for row in batch.rows.iter() {
            self.tables.insert(batch.predicate, layer, row, false, self.now);
        }
    }
}
