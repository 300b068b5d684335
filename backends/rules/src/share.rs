//! How the processes of a cluster divide what all of them are given.

use crate::{Dictionary, Id, PredicateId};

/// One of some equal parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    /// Which, from 0.
    pub index: usize,
    /// Of how many.
    pub count: usize,
}

impl Share {
    /// Whether a fact is in this part.
    #[inline]
    pub fn has(self, predicate: PredicateId, row: &[Id], values: &Dictionary) -> bool {
        Share::hash(predicate, row, values) as u32 as usize % self.count == self.index
    }

    /// It depends on the values of a fact, and not on their ids.
    #[inline]
    pub fn hash(predicate: PredicateId, row: &[Id], values: &Dictionary) -> u64 {
        let words = row.iter().map(|&id| values.fingerprint(id) as u64);
        words.chain([predicate.index() as u64]).fold(0x1319_8a2e_0370_7344, |state, word| {
            let product = u128::from(state ^ word) * 0x2545_f491_4f6c_dd1d;
            product as u64 ^ (product >> 64) as u64
        })
    }
}
