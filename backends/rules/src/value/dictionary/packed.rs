//! Values as words that need no dictionary, and so mean the same in every process.
//!
//! The first word has the kind in the same place as an [`Id`]. An inline id is that word alone. A null
//! that a rule makes has its variable and its digest in two. Any other value has its length, and then its bytes.

use super::Dictionary;
use crate::value::id::{Id, Kind};
use crate::value::null::DIGEST_BITS;

const WORD_BYTES: usize = size_of::<u64>();
/// The bits of a digest that do not fit the second word.
const HIGH_BITS: u32 = DIGEST_BITS - u64::BITS;

#[doc(hidden)]
impl Dictionary {
    /// How many words the packed value has that starts with this one.
    #[inline]
    pub fn packed_length(first: u64) -> usize {
        let first = Id::of_bits(first);
        match first.kind() {
            Kind::Natural | Kind::SmallNumber | Kind::ShortText => 1,
            Kind::SkolemNull => 2,
            _ => 1 + (first.payload() as usize).div_ceil(WORD_BYTES),
        }
    }

    /// Appends a value. Equal values give equal words.
    #[inline]
    pub fn pack(&self, id: Id, mut push: impl FnMut(u64)) {
        match id.kind() {
            Kind::Natural | Kind::SmallNumber | Kind::ShortText => push(id.bits()),
            Kind::SkolemNull => {
                let (slot, variable) = id.slot_and_variable();
                let digest = self.triggers.digest(slot);
                let high = u64::from(variable) << HIGH_BITS | (digest >> u64::BITS) as u64;
                push(Id::new(Kind::SkolemNull, high).bits());
                push(digest as u64);
            }
            kind => {
                let bytes = self.pooled_bytes(id);
                push(Id::new(kind, bytes.len() as u64).bits());
                for chunk in bytes.chunks(WORD_BYTES) {
                    let mut word = [0; WORD_BYTES];
                    word[..chunk.len()].copy_from_slice(chunk);
                    push(u64::from_le_bytes(word));
                }
            }
        }
    }

    /// The id of the words of one value.
    #[inline]
    pub fn unpack(&mut self, words: &[u64]) -> Id {
        let first = Id::of_bits(words[0]);
        if first.is_inline() { first } else { self.unpack_long(first, &words[1..]) }
    }

    fn unpack_long(&mut self, first: Id, rest: &[u64]) -> Id {
        if first.kind() == Kind::SkolemNull {
            let high = first.payload() & ((1 << HIGH_BITS) - 1);
            let digest = u128::from(high) << u64::BITS | u128::from(rest[0]);
            return self.given_null(digest, (first.payload() >> HIGH_BITS) as u16);
        }
        let bytes: Vec<[u8; WORD_BYTES]> = rest.iter().map(|word| word.to_le_bytes()).collect();
        self.pooled(first.kind(), &bytes.as_flattened()[..first.payload() as usize])
    }
}
