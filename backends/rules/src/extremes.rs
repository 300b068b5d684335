//! The least and the greatest of numbers that come and go.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use crate::Number;

/// Numbers with at most so many decimals are kept as whole ones, which compare many times faster.
const DECIMALS: u32 = 6;
const FACTORS: [i64; DECIMALS as usize + 1] = [1_000_000, 100_000, 10_000, 1000, 100, 10, 1];

/// How often each number occurs.
#[derive(Clone, Debug, Default)]
pub struct Extremes {
    /// In millionths.
    usual: BTreeMap<i64, u64>,
    others: BTreeMap<Number, u64>,
}

#[inline]
fn millionths(number: Number) -> Option<i64> {
    i64::try_from(number.mantissa()).ok()?.checked_mul(*FACTORS.get(number.scale() as usize)?)
}

#[inline]
fn number(mut millionths: i64) -> Number {
    if millionths % FACTORS[0] == 0 {
        return (millionths / FACTORS[0]).into();
    }
    let mut scale = DECIMALS;
    while millionths % 10 == 0 {
        (millionths, scale) = (millionths / 10, scale - 1);
    }
    Number::from_lowest_terms(millionths.into(), scale)
}

#[inline]
fn take<K: Ord>(counts: &mut BTreeMap<K, u64>, key: K) {
    if let Entry::Occupied(mut count) = counts.entry(key) {
        *count.get_mut() -= 1;
        if *count.get() == 0 {
            count.remove();
        }
    }
}

impl Extremes {
    #[inline]
    pub fn add(&mut self, number: Number, times: u64) {
        *match millionths(number) {
            Some(usual) => self.usual.entry(usual).or_default(),
            None => self.others.entry(number).or_default(),
        } += times;
    }

    #[inline]
    pub fn remove(&mut self, number: Number) {
        match millionths(number) {
            Some(usual) => take(&mut self.usual, usual),
            None => take(&mut self.others, number),
        }
    }

    pub fn least(&self) -> Option<Number> {
        let usual = self.usual.keys().next().map(|&usual| number(usual));
        usual.into_iter().chain(self.others.keys().next().copied()).min()
    }

    pub fn greatest(&self) -> Option<Number> {
        let usual = self.usual.keys().next_back().map(|&usual| number(usual));
        usual.max(self.others.keys().next_back().copied())
    }

    /// Each number with how often it occurs, in order.
    pub fn counts(&self) -> BTreeMap<Number, u64> {
        let mut all = self.others.clone();
        all.extend(self.usual.iter().map(|(&usual, &count)| (number(usual), count)));
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_and_other_numbers_are_in_one_order() {
        let spelt =
            "-1e20 -9223372036854.775808 -2.5 -0.0000001 0 0.000001 0.0000011 7 9223372036855";
        let numbers: Vec<Number> = spelt.split(' ').map(|it| it.parse().unwrap()).collect();
        for (first, last) in
            (0..numbers.len()).flat_map(|last| (0..=last).map(move |it| (it, last)))
        {
            let mut extremes = Extremes::default();
            numbers.iter().for_each(|&number| extremes.add(number, 1));
            extremes.add(numbers[first], 1);
            numbers[..=first]
                .iter()
                .chain(&numbers[last + 1..])
                .for_each(|&it| extremes.remove(it));
            assert_eq!(extremes.least(), Some(numbers[first]));
            assert_eq!(extremes.greatest(), Some(numbers[last]));
            assert!(extremes.counts().keys().eq(&numbers[first..=last]));
        }
    }
}
