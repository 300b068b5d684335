//! Predicates by name. This is asked for each fact that is read.

use elarsc_rules::{PredicateId, Slots, Team};
use hashbrown::HashMap;

use super::scanner::{Word, pack};

#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    all: HashMap<Vec<u8>, PredicateId>,
    /// Most names fit two words, which are hashed and compared far faster than bytes are.
    packed: Vec<Option<u128>>,
    short: Slots,
}

#[inline(always)]
fn hash(packed: u128) -> u64 {
    (packed as u64 ^ ((packed >> 64) as u64).rotate_left(29)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Names {
    /// The names are in the order of their ids.
    pub fn new<'a>(all: impl ExactSizeIterator<Item = &'a [u8]>) -> Names {
        let mut names = Names::default();
        // With much room, nearly each is found at the first try.
        names.short.reserve(4 * all.len() + 64, Team::alone());
        for (index, name) in all.enumerate() {
            names.all.insert(name.to_vec(), PredicateId::new(index));
            names.packed.push(pack(name));
            if let Some(packed) = pack(name) {
                let is_same = |other: u32| names.packed[other as usize] == Some(packed);
                names.short.put(
                    names.short.seek(hash(packed), is_same),
                    hash(packed),
                    index as u32,
                );
            }
        }
        names
    }

    pub fn get(&self, name: &[u8]) -> Option<PredicateId> {
        self.all.get(name).copied()
    }

    #[inline(always)]
    pub fn of_word(&self, name: Word<'_>) -> Option<PredicateId> {
        let Some(packed) = name.packed() else { return self.get(name.bytes) };
        let slot =
            self.short.seek(hash(packed), |index| self.packed[index as usize] == Some(packed));
        slot.item.map(|index| PredicateId::new(index as usize))
    }
}
