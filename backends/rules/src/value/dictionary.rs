mod copier;
mod packed;

use std::cmp::Ordering;

pub use copier::Copier;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::id::{Id, Kind, text_prefix};
use super::null::{DIGEST_BITS, Triggers, digest, label_digits, parse_label, write_label};
use super::pool::Pool;
use super::{Number, Value, write_text};
use crate::{Comparison, Team};

const MANY_STRINGS: usize = 1 << 12;

/// Turns values into [`Id`]s and back.
#[derive(Clone, Debug, Default)]
pub struct Dictionary {
    pool: Pool,
    triggers: Triggers,
    has_given_triggers: bool,
}

/// The entries of a dictionary that are still in use.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    pool: Vec<bool>,
    triggers: Vec<bool>,
}

/// The slots that follow those of the values that were last read. Lists of values often come in the
/// same order twice, and a look at the next slot is far cheaper than one into a large hash table.
#[derive(Debug, Default)]
pub struct Expected {
    text: u32,
    trigger: u32,
}

impl Marks {
    /// Keeps these values through the next sweep.
    pub fn mark(&mut self, ids: &[Id]) {
        for id in ids {
            match id.kind() {
                Kind::Natural | Kind::SmallNumber | Kind::ShortText => {}
                Kind::SkolemNull => self.triggers[id.slot_and_variable().0 as usize] = true,
                _ => self.pool[id.payload() as usize] = true,
            }
        }
    }
}

impl Dictionary {
    /// The id of a value.
    pub fn intern(&mut self, value: &Value) -> Id {
        match value {
            Value::Number(number) => self.number(*number),
            Value::Text(text) => self.text(text.as_bytes()),
            Value::Null(label) => self.null(label),
            Value::Function(callee) => self.text(callee.spelling().as_bytes()),
        }
    }

    /// The value of an id from this dictionary.
    pub fn value(&self, id: Id) -> Value {
        let string = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        match self.as_number(id) {
            Some(number) => Value::Number(number),
            None if id.is_null() => Value::Null(self.with_text(id, string)),
            None => Value::Text(self.with_text(id, string)),
        }
    }
}

/// The engines' and readers' side, which avoids building [`Value`]s.
#[doc(hidden)]
impl Dictionary {
    /// The values of a row.
    pub fn values(&self, row: &[Id]) -> Vec<Value> {
        row.iter().map(|&id| self.value(id)).collect()
    }

    /// The id of a text, which must be UTF-8.
    #[inline]
    pub fn text(&mut self, text: &[u8]) -> Id {
        Id::short_text(text).unwrap_or_else(|| self.pooled(Kind::PooledText, text))
    }

    /// The id of a number.
    #[inline]
    pub fn number(&mut self, number: Number) -> Id {
        Id::small_number(number).unwrap_or_else(|| {
            let packed = number.mantissa() << 8 | i128::from(number.scale());
            self.pooled(Kind::PooledNumber, &packed.to_le_bytes())
        })
    }

    /// The id of the null with this label.
    pub fn null(&mut self, label: &str) -> Id {
        match parse_label(label) {
            Some((digest, variable)) => self.given_null(digest, variable),
            None => self.pooled(Kind::NamedNull, label.as_bytes()),
        }
    }

    /// [`Self::text`], for one of a list.
    #[inline]
    pub fn expected_text(&mut self, text: &[u8], expected: &mut Expected) -> Id {
        Id::short_text(text).unwrap_or_else(|| {
            let is_expected = self.pool.has_at(expected.text, text);
            let slot = if is_expected { expected.text } else { self.pool.intern(text) };
            expected.text = slot + 1;
            Id::new(Kind::PooledText, slot.into())
        })
    }

    /// [`Self::null`], for one of a list.
    #[inline]
    pub fn expected_null(&mut self, label: &str, expected: &mut Expected) -> Id {
        let Some((digest, variable)) = parse_label(label) else { return self.null(label) };
        self.has_given_triggers = true;
        let is_expected = self.triggers.has_at(expected.trigger, digest);
        let slot = if is_expected { expected.trigger } else { self.triggers.intern(digest).0 };
        expected.trigger = slot + 1;
        Id::skolem(slot).sibling(variable.into())
    }

    fn given_null(&mut self, digest: u128, variable: u16) -> Id {
        self.has_given_triggers = true;
        Id::skolem(self.triggers.intern(digest).0).sibling(variable.into())
    }

    /// Whether a null that a rule could make was read as input. If not, a trigger that is known
    /// has fired.
    #[inline]
    pub fn has_given_triggers(&self) -> bool {
        self.has_given_triggers
    }

    /// The first null that the rule with this seed makes for the frontier, and whether this
    /// dictionary meets it for the first time. [`Id::sibling`] gives the rule's other nulls.
    #[inline]
    pub fn skolem(
        &mut self,
        seed: u128,
        frontier: impl ExactSizeIterator<Item = Id>,
    ) -> (Id, bool) {
        self.trigger(self.digest(seed, frontier))
    }

    /// What tells that trigger from all others.
    #[inline(always)]
    pub fn digest(&self, seed: u128, frontier: impl ExactSizeIterator<Item = Id>) -> u128 {
        digest(seed, frontier.map(|id| self.fingerprint(id)))
    }

    /// [`Self::skolem`], given the digest.
    #[inline]
    pub fn trigger(&mut self, digest: u128) -> (Id, bool) {
        let (slot, is_new) = self.triggers.intern(digest);
        (Id::skolem(slot), is_new)
    }

    /// The first null of a trigger that it has surely not met, which saves looking for it.
    #[inline]
    pub fn new_trigger(&mut self, digest: u128) -> Id {
        Id::skolem(self.triggers.push(digest))
    }

    /// The same for one that it can have met only here, and since [`Self::start_round`]. `None` if it has.
    #[inline]
    pub fn young_trigger(&mut self, digest: u128) -> Option<Id> {
        self.triggers.push_unless_recent(digest).map(Id::skolem)
    }

    /// The young triggers so far will not come again.
    #[inline]
    pub fn start_round(&mut self) {
        self.triggers.forget_recent();
    }

    /// Stands for a value in a digest, the same in every dictionary.
    #[inline(always)]
    pub fn fingerprint(&self, id: Id) -> u128 {
        match id.kind() {
            Kind::Natural | Kind::SmallNumber | Kind::ShortText => id.bits().into(),
            Kind::SkolemNull => {
                let (slot, variable) = id.slot_and_variable();
                (u128::from(variable) + 1) << DIGEST_BITS | self.triggers.digest(slot)
            }
            _ => self.pooled_fingerprint(id),
        }
    }

    #[inline(never)]
    fn pooled_fingerprint(&self, id: Id) -> u128 {
        xxh3_128_with_seed(self.pooled_bytes(id), id.kind() as u64)
    }

    fn pooled(&mut self, kind: Kind, bytes: &[u8]) -> Id {
        Id::new(kind, self.pool.intern(bytes).into())
    }

    fn pooled_bytes(&self, id: Id) -> &[u8] {
        self.pool.get(id.payload() as u32)
    }

    /// The id here of a value from another dictionary.
    #[inline]
    pub fn adopt(&mut self, id: Id, other: &Dictionary) -> Id {
        match id.kind() {
            Kind::Natural | Kind::SmallNumber | Kind::ShortText => id,
            Kind::SkolemNull => {
                let (slot, variable) = id.slot_and_variable();
                self.given_null(other.triggers.digest(slot), variable)
            }
            kind => self.pooled(kind, other.pooled_bytes(id)),
        }
    }

    /// Takes over the values of a reader's dictionary, and returns what gives its ids their new ones.
    pub fn absorb(&mut self, other: Dictionary, team: &Team) -> impl Fn(Id) -> Id + Sync + use<> {
        let triggers = 0..other.triggers.slot_count() as u32;
        let nulls: Vec<Id> = triggers.map(|slot| self.adopt(Id::skolem(slot), &other)).collect();
        // Each frozen part costs a look-up for each string that comes later, so a few are copied.
        let slots = match other.pool.slot_count() {
            0..MANY_STRINGS => {
                let strings = (0..other.pool.slot_count() as u32).map(|slot| other.pool.get(slot));
                strings.map(|string| self.pool.intern(string)).collect()
            }
            _ => self.pool.absorb(other.pool, team),
        };
        move |id| match id.kind() {
            Kind::Natural | Kind::SmallNumber | Kind::ShortText => id,
            Kind::SkolemNull => {
                let (slot, variable) = id.slot_and_variable();
                nulls[slot as usize].sibling(variable.into())
            }
            kind => Id::new(kind, slots[id.payload() as usize].into()),
        }
    }

    /// Lets its copies share the values that it has now, if they are many. No sweep frees those.
    pub fn freeze(&mut self) {
        if self.pool.live_bytes() > 16 * MANY_STRINGS {
            self.pool.freeze();
        }
    }

    /// The value, if it is a number.
    #[inline]
    pub fn as_number(&self, id: Id) -> Option<Number> {
        match id.kind() {
            Kind::Natural => Some(Number::from(id.bits() as i64)),
            Kind::SmallNumber => Some(id.unpack_small_number()),
            Kind::PooledNumber => {
                let packed = i128::from_le_bytes(self.pooled_bytes(id).try_into().ok()?);
                Some(Number::from_lowest_terms(packed >> 8, packed as u32 & 0xff))
            }
            _ => None,
        }
    }

    /// Calls `read` with the bytes of a text, of a null's label, or of a number's digits.
    #[inline]
    pub fn with_text<T>(&self, id: Id, read: impl FnOnce(&[u8]) -> T) -> T {
        match id.kind() {
            Kind::ShortText => {
                let (bytes, length) = id.unpack_short_text();
                read(&bytes[..length])
            }
            Kind::PooledText | Kind::NamedNull => read(self.pooled_bytes(id)),
            _ => {
                let mut spelling = Vec::new();
                self.write(id, &mut spelling);
                read(spelling.strip_prefix(b"_:").unwrap_or(&spelling))
            }
        }
    }

    /// Appends the value as it is spelt in a program.
    #[inline]
    pub fn write(&self, id: Id, out: &mut Vec<u8>) {
        match id.kind() {
            Kind::Natural => {
                out.extend_from_slice(itoa::Buffer::new().format(id.bits()).as_bytes())
            }
            Kind::SmallNumber | Kind::PooledNumber => {
                self.as_number(id).unwrap_or_default().write(out)
            }
            Kind::ShortText => {
                let (bytes, length) = id.unpack_short_text();
                write_text(&bytes[..length], out);
            }
            Kind::PooledText => write_text(self.pooled_bytes(id), out),
            Kind::NamedNull => {
                out.extend_from_slice(b"_:");
                out.extend_from_slice(self.pooled_bytes(id));
            }
            Kind::SkolemNull => {
                let (slot, variable) = id.slot_and_variable();
                out.extend_from_slice(b"_:");
                write_label(self.triggers.digest(slot), variable, out);
            }
        }
    }

    /// Whether a comparison holds. The language orders numbers, and texts, only among themselves.
    #[inline]
    pub fn holds(&self, a: Id, comparison: Comparison, b: Id) -> bool {
        match comparison {
            Comparison::Equal => a == b,
            Comparison::NotEqual => a != b,
            _ => {
                !a.is_null()
                    && !b.is_null()
                    && a.is_text() == b.is_text()
                    && comparison.accepts(self.output_order(a, b))
            }
        }
    }

    /// The order of the output: numbers, then texts, then nulls.
    pub fn output_order(&self, a: Id, b: Id) -> Ordering {
        if a == b || a.kind() == b.kind() && matches!(a.kind(), Kind::Natural | Kind::ShortText) {
            return a.cmp(&b);
        }
        match (self.as_number(a), self.as_number(b)) {
            (Some(a), Some(b)) => a.cmp(&b),
            (Some(_), None) => Ordering::Less,
            (None, Some(_)) => Ordering::Greater,
            (None, None) => (a.is_null().cmp(&b.is_null()))
                .then_with(|| self.with_text(a, |a| self.with_text(b, |b| a.cmp(b)))),
        }
    }

    /// A coarse form of [`Self::output_order`]: a smaller key means an earlier value.
    #[inline]
    pub fn sort_key(&self, id: Id) -> u64 {
        const TEXT: u64 = 2 << 62;
        const NULL: u64 = 3 << 62;
        match id.kind() {
            Kind::ShortText => TEXT | id.payload() >> 3 << 3,
            Kind::PooledText => TEXT | text_prefix(self.pooled_bytes(id)),
            Kind::NamedNull => NULL | text_prefix(self.pooled_bytes(id)),
            Kind::SkolemNull => {
                NULL | text_prefix(&label_digits::<7>(
                    self.triggers.digest(id.slot_and_variable().0),
                ))
            }
            Kind::Natural => (1 << 62) + id.bits(),
            Kind::SmallNumber | Kind::PooledNumber => {
                let number = self.as_number(id).unwrap_or_default();
                let whole = number.mantissa() / 10i128.pow(number.scale());
                ((1 << 62) + whole.clamp(-(1 << 61), 1 << 61)) as u64
            }
        }
    }

    /// Roughly the memory in use, in entries, to decide when to sweep.
    #[inline]
    pub fn weight(&self) -> usize {
        self.triggers.live() + self.pool.live() + self.pool.live_bytes() / 32
    }

    /// Forgets all values, and keeps the room for nulls.
    pub fn clear(&mut self) {
        self.pool = Pool::default();
        self.triggers.clear();
    }

    /// Marks that keep every value that it has now, for values that must outlive all sweeps.
    pub fn mark_all(&self) -> Marks {
        Marks { pool: self.pool.occupied(), triggers: self.triggers.occupied() }
    }

    /// Forgets every value that neither `pinned` nor `mark_roots` marks; their ids are used again.
    pub fn sweep(&mut self, pinned: &Marks, mark_roots: impl FnOnce(&mut Marks)) {
        let mut marks = pinned.clone();
        marks.pool.resize(self.pool.slot_count(), false);
        marks.triggers.resize(self.triggers.slot_count(), false);
        mark_roots(&mut marks);
        if marks.pool.contains(&false) {
            self.pool.sweep(&marks.pool);
        }
        self.triggers.sweep(&marks.triggers);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples() -> Vec<Value> {
        let numbers = "0 7 -7 1.5 -0.25 0.25 2305843009213693951 2305843009213693952 -9e27 1e-28 36028797018963968.5";
        let texts = ["", "\0", "a", "a\0", "abcdefg", "abcdefgh", "abcdefgé", "7", "東京"];
        let labels = [
            "n1",
            "0123456789abcdefghij",
            "0123456789abcdefghij2",
            "0123456789abcdefghij10",
            "0123456789abcdefghij0",
        ];
        let numbers = numbers.split(' ').map(|number| Value::Number(number.parse().unwrap()));
        numbers
            .chain(texts.map(Value::from))
            .chain(labels.map(|label| Value::Null(label.into())))
            .collect()
    }

    #[test]
    fn ids_keep_identity_order_and_spelling() {
        let mut dictionary = Dictionary::default();
        for a in samples() {
            let x = dictionary.intern(&a);
            let mut spelling = Vec::new();
            dictionary.write(x, &mut spelling);
            assert_eq!((dictionary.value(x), spelling), (a.clone(), a.to_string().into_bytes()));
            for b in samples() {
                let y = dictionary.intern(&b);
                assert_eq!(x == y, a == b);
                assert_eq!(dictionary.output_order(x, y), a.cmp(&b), "{a} {b}");
                assert!(a > b || dictionary.sort_key(x) <= dictionary.sort_key(y), "{a} {b}");
            }
        }
    }

    #[test]
    fn a_packed_value_is_the_same_in_another_dictionary() {
        let (mut here, mut there) = (Dictionary::default(), Dictionary::default());
        for value in samples() {
            let (id, mut words) = (here.intern(&value), Vec::new());
            here.pack(id, |word| words.push(word));
            assert_eq!(Dictionary::packed_length(words[0]), words.len());
            let unpacked = there.unpack(&words);
            assert_eq!(there.value(unpacked), value);
            assert_eq!(there.fingerprint(unpacked), here.fingerprint(id));
        }
    }

    #[test]
    fn absorbed_values_keep_their_identity() {
        let text = |number: usize| Value::Text(format!("the text number {number}"));
        let (mut all, team) = (Dictionary::default(), Team::new(2));
        for numbers in [0..10, 5..40_000, 0..9, 30_000..100_000, 95_000..110_000] {
            let values: Vec<Value> = numbers.map(text).chain(samples()).collect();
            let mut part = Dictionary::default();
            let ids: Vec<Id> = values.iter().map(|value| part.intern(value)).collect();
            let translate = all.absorb(part, &team);
            for (id, value) in ids.into_iter().map(translate).zip(values) {
                assert_eq!((id, all.value(id)), (all.intern(&value), value));
            }
        }
    }

    #[test]
    fn a_sweep_keeps_just_what_is_marked() {
        let mut dictionary = Dictionary::default();
        let (kept, dropped) =
            (dictionary.text(b"a text to keep"), dictionary.text(b"a text to drop"));
        let (null, _) = dictionary.skolem(1, [dropped].into_iter());
        let label = dictionary.value(null);
        dictionary.sweep(&Marks::default(), |marks| marks.mark(&[kept, null]));
        assert_eq!(dictionary.text(b"another long text"), dropped);
        assert_eq!(
            (dictionary.value(kept), dictionary.value(null)),
            ("a text to keep".into(), label)
        );
    }
}
