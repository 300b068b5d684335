//! Interned byte strings. A string keeps its slot until it is swept.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

use hashbrown::DefaultHashBuilder;

use crate::{Slots, Team};

/// One for all pools, so that they can be joined without reading their strings.
static HASHER: LazyLock<DefaultHashBuilder> = LazyLock::new(DefaultHashBuilder::default);

const MANY_BYTES: usize = 1 << 26;

#[derive(Clone, Debug, Default)]
pub(super) struct Pool {
    /// The strings of stored data, which copies of the pool share and no sweep frees.
    /// Where two have the same string, only the slot of the earlier one is used.
    frozen: Vec<Arc<Segment>>,
    own: Segment,
    free: Vec<u32>,
}

/// The strings of some consecutive slots, in one buffer.
#[derive(Clone, Debug, Default)]
struct Segment {
    first: u32,
    bytes: Vec<u8>,
    extents: Vec<(usize, usize)>,
    /// Positions among the extents.
    slots: Slots,
}

impl Segment {
    #[inline]
    fn string(&self, position: u32) -> &[u8] {
        let (start, end) = self.extents[position as usize];
        &self.bytes[start..end]
    }

    /// The slot of a string, which is read only if its hash is there.
    #[inline]
    fn find<'a>(&self, hash: u64, string: impl Fn() -> &'a [u8]) -> Option<u32> {
        let position = self.slots.seek(hash, |position| self.string(position) == string()).item?;
        Some(self.first + position)
    }
}

impl Pool {
    pub fn intern(&mut self, string: &[u8]) -> u32 {
        let hash = HASHER.hash_one(string);
        if let Some(slot) = self.frozen.iter().find_map(|segment| segment.find(hash, || string)) {
            return slot;
        }
        let own = &mut self.own;
        own.slots.reserve(1, Team::alone());
        let slot = own.slots.seek(hash, |position| own.string(position) == string);
        let position = slot.item.unwrap_or_else(|| {
            let extent = (own.bytes.len(), own.bytes.len() + string.len());
            // Room that is not touched costs nothing, and copying does.
            if own.bytes.capacity() < extent.1 && extent.1 < MANY_BYTES {
                own.bytes.reserve(3 * extent.1);
            }
            own.bytes.extend_from_slice(string);
            let position = occupy(&mut own.extents, &mut self.free, extent);
            own.slots.put(slot, hash, position);
            position
        });
        own.first + position
    }

    /// Whether a slot is surely the one for this string.
    #[inline]
    pub fn has_at(&self, slot: u32, string: &[u8]) -> bool {
        let own = self.own.first as usize..self.slot_count();
        self.free.is_empty() && own.contains(&(slot as usize)) && self.get(slot) == string
    }

    #[inline]
    pub fn get(&self, slot: u32) -> &[u8] {
        let mut frozen = self.frozen.iter().filter(|_| slot < self.own.first);
        let segment = frozen.rfind(|segment| segment.first <= slot).map_or(&self.own, |it| it);
        segment.string(slot - segment.first)
    }

    #[inline]
    pub fn live(&self) -> usize {
        self.slot_count() - self.free.len()
    }

    #[inline]
    pub fn live_bytes(&self) -> usize {
        self.own.bytes.len()
    }

    pub fn occupied(&self) -> Vec<bool> {
        let free = self.free.iter().map(|position| self.own.first + position);
        occupied(self.slot_count(), free)
    }

    #[inline]
    pub fn slot_count(&self) -> usize {
        self.own.first as usize + self.own.extents.len()
    }

    /// Makes copies cheap.
    pub fn freeze(&mut self) {
        if !self.own.extents.is_empty() {
            let next = Segment { first: self.slot_count() as u32, ..Segment::default() };
            self.frozen.push(Arc::new(std::mem::replace(&mut self.own, next)));
            self.free.clear();
        }
    }

    /// Takes over a pool that was never frozen without copying it, and returns the new slot for each of its own.
    pub fn absorb(&mut self, other: Pool, team: &Team) -> Vec<u32> {
        self.freeze();
        let new = Segment { first: self.own.first, ..other.own };
        let mut moves = Vec::new();
        team.extend(&mut moves, new.extents.len(), |it| AtomicU32::new(new.first + it as u32));
        // In this order the hashes rise, so the other tables are read from one end to the other too.
        for segment in self.frozen.iter().rev() {
            team.sum(0..new.slots.positions(), |part| {
                let known =
                    part.filter_map(|it| new.slots.at(it)).filter_map(|(hash, position)| {
                        Some((position, segment.find(hash, || new.string(position))?))
                    });
                known.map(|(position, slot)| moves[position as usize].store(slot, Relaxed)).count()
            });
        }
        self.own = new;
        self.freeze();
        moves.into_iter().map(AtomicU32::into_inner).collect()
    }

    pub fn sweep(&mut self, keep: &[bool]) {
        let own = &mut self.own;
        let keep = &keep[own.first as usize..];
        let mut bytes = Vec::with_capacity(own.bytes.len());
        let entries: Vec<_> =
            (0..own.slots.positions()).filter_map(|it| own.slots.at(it)).collect();
        own.slots.clear();
        own.slots.reserve(entries.len(), Team::alone());
        for (hash, position) in entries {
            if keep[position as usize] {
                let start = bytes.len();
                bytes.extend_from_slice(own.string(position));
                own.extents[position as usize] = (start, bytes.len());
                own.slots.put(own.slots.seek(hash, |_| false), hash, position);
            } else {
                self.free.push(position);
            }
        }
        own.bytes = bytes;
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
pub(super) fn occupied(slots: usize, free: impl Iterator<Item = u32>) -> Vec<bool> {
    let mut occupied = vec![true; slots];
    free.for_each(|slot| occupied[slot as usize] = false);
    occupied
}
