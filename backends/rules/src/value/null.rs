//! The identity and the labels of skolem nulls.
//!
//! A *trigger* is a rule with values for its frontier, known by a 100-bit digest of both. A label is
//! that digest in 20 base-32 digits, then the index of the existential variable unless it is 0.

use xxhash_rust::xxh3::xxh3_128;

use super::pool::{occupied, occupy};
use crate::{Slots, Team};

const LABEL_DIGITS: usize = 20;
pub(super) const DIGEST_BITS: u32 = 5 * LABEL_DIGITS as u32;
const ALPHABET: &[u8; 32] = b"0123456789abcdefghijklmnopqrstuv";

/// Interned digests. A trigger keeps its slot until it is swept.
#[derive(Clone, Debug, Default)]
pub(super) struct Triggers {
    digests: Vec<u128>,
    free: Vec<u32>,
    slots: Slots,
    /// Those that are not among the slots yet. Most are never looked for.
    waiting: Vec<u32>,
    /// A small table for some of those, and its hashes.
    recent: Slots,
    recent_hashes: Vec<u64>,
}

/// The digest of a rule's seed and the fingerprints of a frontier.
#[inline(always)]
pub(super) fn digest(seed: u128, mut frontier: impl ExactSizeIterator<Item = u128>) -> u128 {
    // Hashing is much faster when the length is a constant.
    let hash = match frontier.len() {
        1 => hash_of::<2>(seed, &mut frontier),
        2 => hash_of::<3>(seed, &mut frontier),
        3 => hash_of::<4>(seed, &mut frontier),
        4 => hash_of::<5>(seed, &mut frontier),
        5 => hash_of::<6>(seed, &mut frontier),
        _ => hash_of_any(seed, &mut frontier),
    };
    hash >> (u128::BITS - DIGEST_BITS)
}

#[inline(always)]
fn hash_of<const N: usize>(seed: u128, frontier: impl Iterator<Item = u128>) -> u128 {
    let mut words = [seed.to_le_bytes(); N];
    words[1..].iter_mut().zip(frontier).for_each(|(to, word)| *to = word.to_le_bytes());
    xxh3_128(words.as_flattened())
}

#[inline(never)]
fn hash_of_any(seed: u128, frontier: impl Iterator<Item = u128>) -> u128 {
    let words: Vec<[u8; 16]> = [seed].into_iter().chain(frontier).map(u128::to_le_bytes).collect();
    xxh3_128(words.as_flattened())
}

impl Triggers {
    /// The digest's slot, and whether it is new.
    #[inline]
    pub fn intern(&mut self, digest: u128) -> (u32, bool) {
        self.slots.reserve(1 + self.waiting.len(), Team::alone());
        for slot in self.waiting.drain(..) {
            let hash = self.digests[slot as usize] as u64;
            self.slots.put(self.slots.seek(hash, |_| false), hash, slot);
        }
        let place = self.slots.seek(digest as u64, |slot| self.digests[slot as usize] == digest);
        place.item.map(|slot| (slot, false)).unwrap_or_else(|| {
            let slot = occupy(&mut self.digests, &mut self.free, digest);
            self.slots.put(place, digest as u64, slot);
            (slot, true)
        })
    }

    /// The slot for a digest that is known to be new.
    #[inline]
    pub fn push(&mut self, digest: u128) -> u32 {
        let slot = occupy(&mut self.digests, &mut self.free, digest);
        self.waiting.push(slot);
        slot
    }

    /// The slot for a digest that is new unless it is a recent one.
    #[inline]
    pub fn push_unless_recent(&mut self, digest: u128) -> Option<u32> {
        self.recent.reserve(1, Team::alone());
        let place = self.recent.seek(digest as u64, |slot| self.digests[slot as usize] == digest);
        place.item.is_none().then(|| {
            let slot = self.push(digest);
            self.recent.put(place, digest as u64, slot);
            self.recent_hashes.push(digest as u64);
            slot
        })
    }

    #[inline]
    pub fn forget_recent(&mut self) {
        self.recent.clear_by(self.recent_hashes.drain(..));
    }

    #[inline]
    pub fn digest(&self, slot: u32) -> u128 {
        self.digests[slot as usize]
    }

    /// Whether a slot is surely in use for this digest.
    #[inline]
    pub fn has_at(&self, slot: u32, digest: u128) -> bool {
        self.free.is_empty() && self.digests.get(slot as usize) == Some(&digest)
    }

    #[inline]
    pub fn live(&self) -> usize {
        self.digests.len() - self.free.len()
    }

    pub fn occupied(&self) -> Vec<bool> {
        occupied(self.slot_count(), self.free.iter().copied())
    }

    pub fn slot_count(&self) -> usize {
        self.digests.len()
    }

    pub fn clear(&mut self) {
        self.forget_recent();
        self.digests.clear();
        self.sweep(&[]);
    }

    /// Most triggers die young, so the table is filled anew from those that are kept.
    pub fn sweep(&mut self, keep: &[bool]) {
        self.forget_recent();
        self.slots.clear();
        self.free.clear();
        self.waiting.clear();
        for slot in (0..self.digests.len() as u32).rev() {
            if keep[slot as usize] { &mut self.waiting } else { &mut self.free }.push(slot);
        }
    }
}

#[inline]
pub(super) fn label_digits<const N: usize>(digest: u128) -> [u8; N] {
    const HALF: usize = LABEL_DIGITS / 2;
    let halves = [(digest >> (5 * HALF)) as u64, digest as u64];
    let mut digits = [0; N];
    for place in 0..N {
        digits[place] =
            ALPHABET[(halves[place / HALF] >> (5 * (HALF - 1 - place % HALF))) as usize & 31];
    }
    digits
}

#[inline]
pub(super) fn write_label(digest: u128, variable: u16, out: &mut Vec<u8>) {
    out.extend_from_slice(&label_digits::<LABEL_DIGITS>(digest));
    if variable > 0 {
        out.extend_from_slice(itoa::Buffer::new().format(variable).as_bytes());
    }
}

/// The inverse of [`write_label`]: a null that we printed is the same null when it is read back.
pub(super) fn parse_label(label: &str) -> Option<(u128, u16)> {
    let (digits, suffix) = label.split_at_checked(LABEL_DIGITS)?;
    let digest = digits.bytes().try_fold(0u128, |digest, digit| {
        let value = char::from(digit).to_digit(32).filter(|_| !digit.is_ascii_uppercase())?;
        Some(digest << 5 | u128::from(value))
    })?;
    match suffix.as_bytes() {
        [] => Some((digest, 0)),
        [b'1'..=b'9', ..] => Some((digest, suffix.parse().ok()?)),
        _ => None,
    }
}
