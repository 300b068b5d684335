//! Copies values to a dictionary that only spells them.

use super::Dictionary;
use crate::value::id::{Id, Kind};

const UNKNOWN: u32 = u32::MAX;

/// Remembers where each null has gone, which is much faster than looking for its digest.
#[derive(Default)]
pub struct Copier {
    /// For each slot of the source.
    slots: Vec<u32>,
    known: Vec<u32>,
}

impl Copier {
    /// As [`Dictionary::adopt`]. But a null has one id only until the next [`Copier::forget`].
    #[inline]
    pub fn copy(&mut self, id: Id, from: &Dictionary, to: &mut Dictionary) -> Id {
        if id.kind() != Kind::SkolemNull {
            return to.adopt(id, from);
        }
        let (slot, variable) = id.slot_and_variable();
        if self.slots.len() <= slot as usize {
            self.slots.resize(from.triggers.slot_count(), UNKNOWN);
        }
        let new = &mut self.slots[slot as usize];
        if *new == UNKNOWN {
            *new = to.triggers.push(from.triggers.digest(slot));
            self.known.push(slot);
        }
        Id::skolem(*new).sibling(variable.into())
    }

    /// For when the source may be swept, or another dictionary is to be filled.
    pub fn forget(&mut self) {
        self.known.drain(..).for_each(|slot| self.slots[slot as usize] = UNKNOWN);
    }
}
