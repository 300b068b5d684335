use std::collections::BTreeMap;

use elarsc_rules::{Comparison, Number, Overflow, Sum, Summary};

use crate::median::Median;

/// No stream has given so many tuples, and no count overflows from here.
const MOST_TUPLES: i64 = 1 << 60;

/// An aggregate over tuples that come and go. It is given each tuple's first term, if that is a number.
#[derive(Clone, Debug)]
pub struct Accumulator {
    function: Summary,
    tuples: i64,
    sum: Sum,
    /// How often each number occurs, for `min` and `max`.
    numbers: BTreeMap<Number, u64>,
    median: Option<Box<Median>>,
}

impl Accumulator {
    /// An aggregate over no tuples.
    pub fn new(function: Summary) -> Accumulator {
        Accumulator {
            function,
            tuples: 0,
            sum: Sum::default(),
            numbers: BTreeMap::new(),
            median: None,
        }
    }

    /// Adds a tuple.
    pub fn add(&mut self, first: Option<Number>) {
        self.tuples += 1;
        match (self.function, first) {
            (Summary::Sum | Summary::Avg, Some(number)) => self.sum.add(number),
            (Summary::Median, Some(number)) => self.median.get_or_insert_default().add(number),
            (Summary::Min | Summary::Max, Some(number)) => {
                *self.numbers.entry(number).or_default() += 1
            }
            _ => {}
        }
    }

    pub(crate) fn remove(&mut self, first: Option<Number>) {
        self.tuples -= 1;
        match (self.function, first) {
            (Summary::Sum | Summary::Avg, Some(number)) => self.sum.remove(number),
            (Summary::Median, Some(number)) => self.median.get_or_insert_default().remove(number),
            (Summary::Min | Summary::Max, Some(number)) => match self.numbers.get_mut(&number) {
                Some(count @ 2..) => *count -= 1,
                _ => _ = self.numbers.remove(&number),
            },
            _ => {}
        }
    }

    /// What its result depends on: counts of tuples, each with its [amount](elarsc_rules::Settled::amount).
    pub(crate) fn parts(&self) -> Vec<(u64, String)> {
        let mut parts = match self.function {
            Summary::Count => vec![(self.tuples as u64, "0".to_owned())],
            Summary::Sum | Summary::Avg => vec![self.sum.spell()],
            Summary::Min | Summary::Max | Summary::Median => {
                let halves = self.median.iter().flat_map(|median| median.numbers());
                let numbers = self.numbers.iter().chain(halves);
                numbers.map(|(number, &count)| (count, number.to_string())).collect()
            }
        };
        parts.retain(|&(count, _)| count > 0);
        parts
    }

    /// The inverse of [`Self::parts`], if there is one.
    pub(crate) fn of_parts(function: Summary, parts: &[(u64, &str)]) -> Option<Accumulator> {
        let mut all = Accumulator::new(function);
        for &(count, amount) in parts {
            let tuples = all.tuples.checked_add_unsigned(count);
            all.tuples = tuples.filter(|&tuples| count > 0 && tuples <= MOST_TUPLES)?;
            match function {
                Summary::Count => {}
                Summary::Sum | Summary::Avg => {
                    all.sum = Sum::parse(count, amount).filter(|_| parts.len() == 1)?
                }
                _ => *all.numbers.entry(amount.parse().ok()?).or_default() += count,
            }
        }
        if function == Summary::Median {
            all.median = Some(Box::new(Median::of(std::mem::take(&mut all.numbers))));
        }
        Some(all)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.tuples == 0
    }

    /// Whether the result fails a test, as far as that can be told without calculating it.
    #[inline]
    pub(crate) fn surely_fails(&self, test: Comparison, bound: Number) -> bool {
        self.function == Summary::Avg
            && self.sum.mean_against(bound).is_some_and(|order| !test.accepts(order))
    }

    /// `None` if the literal is false.
    pub fn result(&self) -> Result<Option<Number>, Overflow> {
        match self.function {
            Summary::Count => Ok(Some(self.tuples.into())),
            Summary::Sum => self.sum.total().map(Some),
            Summary::Avg => self.sum.mean(),
            Summary::Median => self.median.as_ref().map_or(Ok(None), |median| median.result()),
            Summary::Min => Ok(self.numbers.keys().next().copied()),
            Summary::Max => Ok(self.numbers.keys().next_back().copied()),
        }
    }
}
