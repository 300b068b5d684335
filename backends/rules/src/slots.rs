//! A hash table of numbers, each of which stands for something that is kept elsewhere.
//!
//! A general table will not do, for three reasons. Threads must add to one table at once. A look-up
//! must be announced, so that the cache misses of many overlap. And growing must not read what the numbers
//! stand for: here each has half its hash beside it, and those are nearly in order.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

use crate::Team;

const EMPTY: u64 = 0;
const FEWEST_SLOTS: usize = 16;
/// So many fit the nearest caches. There a collision costs more than the room that avoids it.
const SMALL: usize = 1 << 16;

/// Open addressing with linear probing, at most five eighths full. Nothing is removed, except all.
#[derive(Debug, Default)]
pub struct Slots {
    /// The upper half of a hash, and then the number plus one.
    entries: Vec<AtomicU64>,
    /// How many more numbers it can take.
    room: usize,
    /// With up to so many slots it is kept sparse. Only a table that has been cleared is worth that.
    sparse_up_to: u32,
}

/// Where a search has ended.
#[derive(Clone, Copy)]
pub struct Slot {
    position: usize,
    /// What is there.
    pub item: Option<u32>,
}

#[inline(always)]
fn entry(hash: u64, item: u32) -> u64 {
    hash >> 32 << 32 | (u64::from(item) + 1)
}

#[inline(always)]
fn item(entry: u64) -> u32 {
    (entry as u32).wrapping_sub(1)
}

#[inline(always)]
fn has_hash(entry: u64, hash: u64) -> bool {
    (entry ^ hash) >> 32 == 0
}

#[inline(always)]
fn home(hash: u64, slots: usize) -> usize {
    (((hash >> 32) * slots as u64) >> 32) as usize
}

/// Slots whose size and count stay in registers.
pub struct Filling<'a> {
    entries: &'a mut [AtomicU64],
    added: usize,
}

impl Filling<'_> {
    /// Adds a number unless one `is_match`, and returns whether it did.
    #[inline(always)]
    pub fn add(&mut self, hash: u64, new: u32, mut is_match: impl FnMut(u32) -> bool) -> bool {
        let mut position = home(hash, self.entries.len());
        loop {
            let slot = self.entries[position].get_mut();
            if *slot == EMPTY {
                *slot = entry(hash, new);
                self.added += 1;
                return true;
            }
            if has_hash(*slot, hash) && is_match(item(*slot)) {
                return false;
            }
            position = if position + 1 == self.entries.len() { 0 } else { position + 1 };
        }
    }
}

impl Clone for Slots {
    fn clone(&self) -> Slots {
        let entries = self.entries.iter().map(|entry| entry.load(Relaxed).into());
        Slots { entries: entries.collect(), ..*self }
    }
}

impl Slots {
    fn capacity(&self, slots: usize) -> usize {
        if slots <= self.sparse_up_to as usize { slots / 4 } else { slots / 8 * 5 }
    }

    /// How many numbers it has.
    pub fn len(&self) -> usize {
        self.capacity(self.entries.len()) - self.room
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many more it can take as it is.
    #[inline]
    pub fn room(&self) -> usize {
        self.room
    }

    /// Whether it is too large for the nearest caches.
    #[inline]
    pub fn is_large(&self) -> bool {
        self.entries.len() > SMALL
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        home(hash, self.entries.len())
    }

    #[inline(always)]
    fn after(&self, position: usize) -> usize {
        if position + 1 == self.entries.len() { 0 } else { position + 1 }
    }

    /// The first number that a search would look at, or else 0. It has no branch, so a loop of these
    /// waits for many cache misses at once.
    #[inline(always)]
    pub fn glance(&self, hash: u64) -> u32 {
        let entry = self.entries.get(self.home(hash)).map_or(EMPTY, |entry| entry.load(Relaxed));
        std::hint::select_unpredictable(has_hash(entry, hash), item(entry), 0)
    }

    /// The same, but `u32::MAX` if the search would find nothing, and `unsure` if it would go further.
    #[inline(always)]
    pub fn guess(&self, hash: u64, unsure: u32) -> u32 {
        let entry = self.entries.get(self.home(hash)).map_or(EMPTY, |entry| entry.load(Relaxed));
        std::hint::select_unpredictable(
            has_hash(entry, hash) | (entry == EMPTY),
            item(entry),
            unsure,
        )
    }

    /// For adding many numbers, for which there must be room.
    #[inline(always)]
    pub fn fill(&mut self, work: impl FnOnce(&mut Filling<'_>)) {
        let mut filling = Filling { entries: &mut self.entries, added: 0 };
        work(&mut filling);
        self.room -= filling.added;
    }

    /// Looks for a number with this hash that `is_match`.
    #[inline(always)]
    pub fn seek(&self, hash: u64, mut is_match: impl FnMut(u32) -> bool) -> Slot {
        let mut position = self.home(hash);
        loop {
            match self.entries.get(position).map_or(EMPTY, |entry| entry.load(Relaxed)) {
                EMPTY => return Slot { position, item: None },
                entry if has_hash(entry, hash) && is_match(item(entry)) => {
                    return Slot { position, item: Some(item(entry)) };
                }
                _ => position = self.after(position),
            }
        }
    }

    /// Puts a number where a search for its hash has ended. There must have been room before that.
    #[inline(always)]
    pub fn put(&mut self, slot: Slot, hash: u64, item: u32) {
        *self.entries[slot.position].get_mut() = entry(hash, item);
        self.room -= usize::from(slot.item.is_none());
    }

    /// Seeks and puts as one step, while other threads do too. Returns a number that matched, which stays
    /// unless this one `replaces` it. The others must afterwards be [counted](Slots::count_claims).
    #[inline(always)]
    pub fn claim(
        &self,
        hash: u64,
        new: u32,
        replaces: bool,
        mut is_match: impl FnMut(u32) -> bool,
    ) -> Option<u32> {
        let mut position = self.home(hash);
        loop {
            let slot = &self.entries[position];
            let old = slot.load(Acquire);
            let found = (old != EMPTY).then(|| item(old));
            if found.is_some_and(|found| !has_hash(old, hash) || !is_match(found)) {
                position = self.after(position);
            } else if found.is_some() && !replaces
                || slot.compare_exchange(old, entry(hash, new), AcqRel, Acquire).is_ok()
            {
                return found;
            }
        }
    }

    /// So many claims have added a number.
    pub fn count_claims(&mut self, added: usize) {
        self.room -= added;
    }

    /// Makes room for so many more.
    #[inline(always)]
    pub fn reserve(&mut self, more: usize, team: &Team) {
        if self.room < more {
            self.grow(more, team);
        }
    }

    #[cold]
    fn grow(&mut self, more: usize, team: &Team) {
        let len = self.len();
        let mut slots =
            (8 * (len + more).div_ceil(5)).max(2 * self.entries.len()).max(FEWEST_SLOTS);
        while self.capacity(slots) < len + more {
            slots *= 2;
        }
        let mut old = std::mem::take(&mut self.entries);
        if len == 0 {
            old = Vec::new();
        }
        team.extend(&mut self.entries, slots, |_| AtomicU64::new(EMPTY));
        self.room = self.capacity(slots) - len;
        let entries = |part: std::ops::Range<usize>| {
            old[part].iter().map(|entry| entry.load(Relaxed)).filter(|&entry| entry != EMPTY)
        };
        if team.shares(old.len()) {
            let claim = |entry| self.claim(entry, item(entry), false, |_| false);
            team.sum(0..old.len(), |part| entries(part).filter_map(claim).count());
        } else {
            for entry in entries(0..old.len()) {
                let Slot { position, .. } = self.seek(entry, |_| false);
                *self.entries[position].get_mut() = entry;
            }
        }
    }

    /// Also gives back the room that a past burst needed, since clearing costs its size.
    pub fn clear(&mut self) {
        self.clear_to(SMALL / 8);
    }

    /// The same for one that is filled anew at each time point, and so has the caches to itself meanwhile.
    pub fn clear_for_rewriting(&mut self) {
        self.clear_to(SMALL);
    }

    fn clear_to(&mut self, sparse_up_to: usize) {
        let len = self.len();
        if self.entries.len() > 1024 + 32 * len {
            self.entries = Vec::new();
        } else if len > 0 {
            self.entries.iter_mut().for_each(|entry| *entry.get_mut() = EMPTY);
        }
        self.sparse_up_to = sparse_up_to as u32;
        self.room = self.capacity(self.entries.len());
    }

    /// Clears it at the cost of its numbers rather than of its size, given the hashes of all.
    #[inline]
    pub fn clear_by(&mut self, hashes: impl Iterator<Item = u64>) {
        for hash in hashes {
            let mut position = self.home(hash);
            while std::mem::replace(self.entries[position].get_mut(), EMPTY) != EMPTY {
                position = self.after(position);
                self.room += 1;
            }
        }
    }

    /// How many positions [`Slots::at`] has.
    pub fn positions(&self) -> usize {
        self.entries.len()
    }

    /// The number at a position, with as much of its hash as a search needs.
    #[inline]
    pub fn at(&self, position: usize) -> Option<(u64, u32)> {
        let entry = self.entries[position].load(Relaxed);
        (entry != EMPTY).then(|| (entry, item(entry)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Few hashes, and at both ends, so that searches collide and go round.
    fn hash(key: u32) -> u64 {
        u64::from(key % 4099).wrapping_mul(0x9e37_79b9_7f4a_7c15) | (u64::from(key < 9) * u64::MAX)
    }

    #[test]
    fn threads_that_claim_the_same_keys_add_each_once() {
        const KEYS: usize = 40_000;
        let (team, mut slots) = (Team::new(3), Slots::default());
        let key = |item: u32| item % KEYS as u32;
        for items in [0..KEYS / 2, 0..3 * KEYS] {
            slots.reserve(items.len(), &team);
            let is_new =
                |item| slots.claim(hash(key(item)), item, false, |it| key(it) == key(item));
            let added =
                team.sum(items, |part| part.filter(|&it| is_new(it as u32).is_none()).count());
            slots.count_claims(added);
        }
        assert_eq!(slots.len(), KEYS);
        for wanted in 0..KEYS as u32 {
            assert_eq!(
                slots.seek(hash(wanted), |it| key(it) == wanted).item.map(key),
                Some(wanted)
            );
        }
        slots.clear();
        assert_eq!((slots.len(), slots.seek(hash(7), |_| true).item), (0, None));
    }
}
