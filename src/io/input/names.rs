//! Predicates by name. This is asked for each fact that is read.

use elarsc_rules::{Id, PredicateId};
use hashbrown::HashMap;

#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    /// Most names fit a word, which is hashed and compared far faster than bytes are.
    short: HashMap<Id, PredicateId>,
    long: HashMap<Vec<u8>, PredicateId>,
}

impl Names {
    /// The names are in the order of their ids.
    pub fn new<'a>(all: impl Iterator<Item = &'a [u8]>) -> Names {
        let mut names = Names::default();
        for (index, name) in all.enumerate() {
            match Id::short_text(name) {
                Some(word) => names.short.insert(word, PredicateId::new(index)),
                None => names.long.insert(name.to_vec(), PredicateId::new(index)),
            };
        }
        names
    }

    #[inline(always)]
    pub fn get(&self, name: &[u8]) -> Option<PredicateId> {
        match Id::short_text(name) {
            Some(word) => self.short.get(&word).copied(),
            None => self.long.get(name).copied(),
        }
    }
}
