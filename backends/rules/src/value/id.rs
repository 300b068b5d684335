use super::Number;

const PAYLOAD_BITS: u32 = 61;
const PAYLOAD: u64 = (1 << PAYLOAD_BITS) - 1;
const SCALE_BITS: u32 = 5;
const SHORT_TEXT_BYTES: usize = 7;
const VARIABLE_BITS: u32 = 16;

/// A value in one machine word. Equal values have equal ids in one [`Dictionary`](super::Dictionary).
//
// Three bits give the kind. Small numbers and short texts stand in the word itself, so they need no
// look-up and no collection. Their bits feed the labels of nulls and must not change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u64);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Natural,
    SmallNumber,
    PooledNumber,
    ShortText,
    PooledText,
    /// A null from the input whose label is not of the shape that we make.
    NamedNull,
    /// A null that is a slot of the trigger table and the index of an existential variable.
    SkolemNull,
}

impl Id {
    #[inline]
    pub(super) fn new(kind: Kind, payload: u64) -> Id {
        Id((kind as u64) << PAYLOAD_BITS | payload)
    }

    /// The inverse of [`Id::bits`].
    #[doc(hidden)]
    #[inline]
    pub fn of_bits(bits: u64) -> Id {
        Id(bits)
    }

    #[inline]
    pub(super) fn kind(self) -> Kind {
        match self.0 >> PAYLOAD_BITS {
            0 => Kind::Natural,
            1 => Kind::SmallNumber,
            2 => Kind::PooledNumber,
            3 => Kind::ShortText,
            4 => Kind::PooledText,
            5 => Kind::NamedNull,
            _ => Kind::SkolemNull,
        }
    }

    #[inline]
    pub(super) fn payload(self) -> u64 {
        self.0 & PAYLOAD
    }

    /// The id of a natural number below 2^61, which every time point is.
    #[inline]
    pub fn natural(natural: u64) -> Id {
        debug_assert!(natural <= PAYLOAD);
        Id(natural)
    }

    /// The value, if it is a natural number below 2^61.
    #[inline]
    pub fn as_natural(self) -> Option<u64> {
        (self.0 <= PAYLOAD).then_some(self.0)
    }

    /// The word itself, for hashing. For a natural number it is that number.
    #[inline]
    pub fn bits(self) -> u64 {
        self.0
    }

    /// Whether the value is a null.
    #[inline]
    pub fn is_null(self) -> bool {
        self.0 >> PAYLOAD_BITS >= Kind::NamedNull as u64
    }

    /// Whether the value is a text.
    #[inline]
    pub fn is_text(self) -> bool {
        matches!(self.kind(), Kind::ShortText | Kind::PooledText)
    }

    /// Whether the id means the same in every dictionary.
    #[inline]
    pub fn is_inline(self) -> bool {
        matches!(self.kind(), Kind::Natural | Kind::SmallNumber | Kind::ShortText)
    }

    /// Given the first null of a trigger, the one for its existential variable number `variable`.
    #[inline]
    pub fn sibling(self, variable: usize) -> Id {
        debug_assert!(variable < 1 << VARIABLE_BITS);
        Id(self.0 + variable as u64)
    }

    #[inline]
    pub(super) fn skolem(slot: u32) -> Id {
        Id::new(Kind::SkolemNull, u64::from(slot) << VARIABLE_BITS)
    }

    #[inline]
    pub(super) fn slot_and_variable(self) -> (u32, u16) {
        ((self.payload() >> VARIABLE_BITS) as u32, self.0 as u16)
    }

    #[inline]
    pub(crate) fn small_number(number: Number) -> Option<Id> {
        let mantissa = i64::try_from(number.mantissa()).ok()?;
        if number.scale() == 0 && (0..=PAYLOAD as i64).contains(&mantissa) {
            return Some(Id(mantissa as u64));
        }
        let limit = 1 << (PAYLOAD_BITS - SCALE_BITS - 1);
        let payload = (mantissa << SCALE_BITS) as u64 & PAYLOAD | u64::from(number.scale());
        (-limit..limit).contains(&mantissa).then(|| Id::new(Kind::SmallNumber, payload))
    }

    #[inline]
    pub(super) fn unpack_small_number(self) -> Number {
        let kind_bits = u64::BITS - PAYLOAD_BITS;
        let mantissa = (self.0 << kind_bits) as i64 >> (kind_bits + SCALE_BITS);
        Number::from_lowest_terms(mantissa.into(), self.0 as u32 & ((1 << SCALE_BITS) - 1))
    }

    /// The bytes come first and the length last, so ids order as their texts do.
    #[doc(hidden)]
    #[inline]
    pub fn short_text(text: &[u8]) -> Option<Id> {
        (text.len() <= SHORT_TEXT_BYTES)
            .then(|| Id::new(Kind::ShortText, text_prefix(text) | text.len() as u64))
    }

    /// The same for at most seven bytes that are in a word already, the first lowest.
    #[doc(hidden)]
    #[inline]
    pub fn packed_text(bytes: u64, length: usize) -> Id {
        debug_assert!(length <= SHORT_TEXT_BYTES && bytes >> (8 * length) == 0);
        Id::new(Kind::ShortText, bytes.swap_bytes() >> 5 | length as u64)
    }

    #[inline]
    pub(super) fn unpack_short_text(self) -> ([u8; 8], usize) {
        ((self.0 >> 3 << 8).to_be_bytes(), (self.0 & 7) as usize)
    }
}

/// The first seven bytes as a number, above three free bits.
#[inline]
pub(super) fn text_prefix(text: &[u8]) -> u64 {
    let head = &text[..text.len().min(SHORT_TEXT_BYTES)];
    // Pieces may overlap, since they agree where they do.
    let place = |piece: u64, end: usize| piece << (8 * (SHORT_TEXT_BYTES - end) + 3);
    let byte = |index: usize| place(head[index].into(), index + 1);
    match (head.first_chunk::<4>(), head.last_chunk::<4>()) {
        (Some(&first), Some(&last)) => {
            place(u32::from_be_bytes(first).into(), 4)
                | place(u32::from_be_bytes(last).into(), head.len())
        }
        _ if head.is_empty() => 0,
        _ => byte(0) | byte(head.len() / 2) | byte(head.len() - 1),
    }
}
