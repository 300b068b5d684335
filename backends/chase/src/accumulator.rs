use std::collections::BTreeMap;

use elarsc_rules::{Comparison, Number, Overflow, Sum, Summary};

use crate::median::Median;

/// An aggregate over tuples that come and go. It is given each tuple's first term, if that is a number.
#[derive(Debug)]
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
