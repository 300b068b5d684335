use std::hash::BuildHasher;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

/// Interned byte strings in one buffer. A string keeps its slot until it is swept.
#[derive(Clone, Debug, Default)]
pub(super) struct Pool {
    bytes: Vec<u8>,
    extents: Vec<(usize, usize)>,
    free: Vec<u32>,
    /// Slots with half of their hash, so that growing need not read the strings.
    slots: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

fn widen(half: u32) -> u64 {
    u64::from(half) << 32 | u64::from(half)
}

impl Pool {
    pub fn intern(&mut self, string: &[u8]) -> u32 {
        let half = self.hasher.hash_one(string) as u32;
        let (bytes, extents) = (&mut self.bytes, &mut self.extents);
        let is_same = |&(slot, other): &(u32, u32)| {
            let (start, end) = extents[slot as usize];
            half == other && &bytes[start..end] == string
        };
        match self.slots.entry(widen(half), is_same, |&(_, half)| widen(half)) {
            Entry::Occupied(entry) => entry.get().0,
            Entry::Vacant(entry) => {
                let extent = (bytes.len(), bytes.len() + string.len());
                bytes.extend_from_slice(string);
                let slot = occupy(extents, &mut self.free, extent);
                entry.insert((slot, half));
                slot
            }
        }
    }

    /// Whether a slot is surely in use for this string.
    #[inline]
    pub fn has_at(&self, slot: u32, string: &[u8]) -> bool {
        self.free.is_empty() && (slot as usize) < self.extents.len() && self.get(slot) == string
    }

    pub fn get(&self, slot: u32) -> &[u8] {
        let (start, end) = self.extents[slot as usize];
        &self.bytes[start..end]
    }

    pub fn live(&self) -> usize {
        self.slots.len()
    }

    pub fn live_bytes(&self) -> usize {
        self.bytes.len()
    }

    pub fn occupied(&self) -> Vec<bool> {
        occupied(self.slot_count(), &self.free)
    }

    pub fn slot_count(&self) -> usize {
        self.extents.len()
    }

    pub fn sweep(&mut self, keep: &[bool]) {
        let mut bytes = Vec::with_capacity(self.bytes.len());
        self.slots.retain(|&mut (slot, _)| {
            let extent = &mut self.extents[slot as usize];
            if keep[slot as usize] {
                let start = bytes.len();
                bytes.extend_from_slice(&self.bytes[extent.0..extent.1]);
                *extent = (start, bytes.len());
            } else {
                self.free.push(slot);
            }
            keep[slot as usize]
        });
        self.bytes = bytes;
    }
}

/// Stores the item in a free slot, or else in a new one.
#[inline]
pub(super) fn occupy<T>(items: &mut Vec<T>, free: &mut Vec<u32>, item: T) -> u32 {
    match free.pop() {
        Some(slot) => {
            items[slot as usize] = item;
            slot
        }
        None => {
            items.push(item);
            (items.len() - 1) as u32
        }
    }
}

/// For each slot, whether it is in use.
pub(super) fn occupied(slots: usize, free: &[u32]) -> Vec<bool> {
    let mut occupied = vec![true; slots];
    free.iter().for_each(|&slot| occupied[slot as usize] = false);
    occupied
}
