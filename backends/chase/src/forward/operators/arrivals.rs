//! The tuples that enter an aggregate at one time point, and will leave it together.

use std::cmp::Ordering;

use elarsc_rules::{Dictionary, Id, Summary};

/// Each is a group and a first term. Of those in one group, `min` and `max` keep only the best.
pub struct Arrivals {
    /// How a better term compares with a worse one, if only the best counts.
    better: Option<Ordering>,
    tuples: Vec<(u32, Id)>,
    /// For each group, where its tuple is. An entry is stale unless that tuple has this group.
    places: Vec<u32>,
}

impl Arrivals {
    pub fn new(function: Summary) -> Arrivals {
        let better = match function {
            Summary::Min => Some(Ordering::Less),
            Summary::Max => Some(Ordering::Greater),
            Summary::Count | Summary::Sum | Summary::Avg | Summary::Median => None,
        };
        Arrivals { better, tuples: Vec::new(), places: Vec::new() }
    }

    /// The group of the newest. The next is often in the same.
    #[inline]
    pub fn last_group(&self) -> Option<u32> {
        self.tuples.last().map(|&(group, _)| group)
    }

    #[inline]
    pub fn add(&mut self, group: u32, term: Id, values: &Dictionary) {
        let Some(better) = self.better else { return self.tuples.push((group, term)) };
        if self.places.len() <= group as usize {
            self.places.resize(group as usize + 1, 0);
        }
        let place = &mut self.places[group as usize];
        match self.tuples.get_mut(*place as usize).filter(|(other, _)| *other == group) {
            Some((_, best)) => {
                let beats = |new| {
                    values.as_number(*best).is_none_or(|old| old.cmp(&new) == better.reverse())
                };
                if values.as_number(term).is_some_and(beats) {
                    *best = term;
                }
            }
            None => {
                *place = self.tuples.len() as u32;
                self.tuples.push((group, term));
            }
        }
    }

    #[inline]
    pub fn drain(&mut self) -> impl Iterator<Item = (u32, Id)> {
        self.tuples.drain(..)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_extreme_keeps_the_best_number_of_each_group() {
        let mut values = Dictionary::default();
        let [low, high] = ["-2.5", "1e20"].map(|it| values.number(it.parse().unwrap()));
        let other = values.null("unknown");
        let given = [(3, other), (0, high), (3, low), (0, low), (3, high), (3, other), (1, other)];
        for (function, expected) in [
            (Summary::Min, &[(3, low), (0, low), (1, other)][..]),
            (Summary::Max, &[(3, high), (0, high), (1, other)]),
            (Summary::Sum, &given),
        ] {
            let mut arrivals = Arrivals::new(function);
            arrivals.add(1, high, &values);
            assert!(arrivals.drain().eq([(1, high)]));
            given.iter().for_each(|&(group, term)| arrivals.add(group, term, &values));
            assert_eq!(arrivals.drain().collect::<Vec<_>>(), expected);
        }
    }
}
