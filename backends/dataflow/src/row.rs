//! Rows as workers exchange them.

use differential_dataflow::VecCollection;
use elarsc_rules::{Dictionary, Id};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// How many more times a row is in a collection than before.
pub type Diff = isize;

/// No collection has an update of 0, so among given facts that says: it holds at this time point alone.
pub const PULSE: Diff = 0;

/// As a number of columns, all that a row has.
pub const WHOLE: usize = usize::MAX;

pub type Update<T> = (Row, T, Diff);
pub type Rows<'scope, T> = VecCollection<'scope, T, Row, Diff>;

/// [Packed](Dictionary::pack) values, back to back. No value is the start of another, so the rows
/// that share their first columns are neighbours in the order of their words.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Row(SmallVec<[u64; 3]>);

impl Row {
    #[inline]
    pub fn of(words: &[u64]) -> Row {
        Row(SmallVec::from_slice(words))
    }

    #[inline]
    pub fn pack(ids: impl IntoIterator<Item = Id>, values: &Dictionary) -> Row {
        let mut row = Row::default();
        ids.into_iter().for_each(|id| values.pack(id, |word| row.0.push(word)));
        row
    }

    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.0
    }

    /// The same with more values at its end.
    #[inline]
    pub fn and(mut self, words: &[u64]) -> Row {
        words.iter().for_each(|&word| self.0.push(word));
        self
    }

    /// The words of each value.
    #[inline]
    pub fn columns(&self) -> impl Iterator<Item = &[u64]> {
        let mut rest = self.words();
        std::iter::from_fn(move || rest.split_off(..Dictionary::packed_length(*rest.first()?)))
    }

    /// The words of its first columns, and those of the others.
    #[inline]
    pub fn split(&self, columns: usize) -> (&[u64], &[u64]) {
        self.0.split_at(self.columns().take(columns).map(<[u64]>::len).sum())
    }

    #[inline]
    pub fn select(&self, columns: &[usize]) -> Row {
        let pick = |row: Row, &column| row.and(self.columns().nth(column).unwrap_or_default());
        columns.iter().fold(Row::default(), pick)
    }
}

/// Decides which worker a key belongs to, alike in every process. The empty key belongs to the first.
#[inline]
pub fn route(key: &[u64]) -> u64 {
    key.iter().fold(0, |state, &word| {
        let product = u128::from(state ^ word ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    })
}

/// A dictionary for values that are unpacked for a moment. It forgets them before they pile up.
#[derive(Clone, Default)]
pub struct Workbench {
    pub values: Dictionary,
    constants: Dictionary,
}

impl Workbench {
    const MOST_WEIGHT: usize = 4096;

    /// The ids of `constants` stay good.
    pub fn new(constants: &Dictionary) -> Workbench {
        Workbench { values: constants.clone(), constants: constants.clone() }
    }

    /// After this, no id of an earlier row is.
    #[inline]
    pub fn tidy(&mut self) {
        if self.values.weight() > 2 * self.constants.weight() + Workbench::MOST_WEIGHT {
            self.values = self.constants.clone();
        }
    }
}
