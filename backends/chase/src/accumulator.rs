use std::collections::BTreeMap;

use elarsc_rules::{Comparison, Function, Number, Overflow, Sum};

/// An aggregate over tuples that come and go. It is given each tuple's first term, if that is a number.
#[derive(Debug)]
pub struct Accumulator {
    function: Function,
    tuples: i64,
    sum: Sum,
    /// How often each number occurs, for `min` and `max`.
    numbers: BTreeMap<Number, u64>,
}

impl Accumulator {
    /// An aggregate over no tuples.
    pub fn new(function: Function) -> Accumulator {
        Accumulator { function, tuples: 0, sum: Sum::default(), numbers: BTreeMap::new() }
    }

    /// Adds a tuple.
    pub fn add(&mut self, first: Option<Number>) {
        self.tuples += 1;
        match (self.function, first) {
            (Function::Sum | Function::Avg, Some(number)) => self.sum.add(number),
            (Function::Min | Function::Max, Some(number)) => {
                *self.numbers.entry(number).or_default() += 1
            }
            _ => {}
        }
    }

    pub(crate) fn remove(&mut self, first: Option<Number>) {
        self.tuples -= 1;
        match (self.function, first) {
            (Function::Sum | Function::Avg, Some(number)) => self.sum.remove(number),
            (Function::Min | Function::Max, Some(number)) => match self.numbers.get_mut(&number) {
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
        self.function == Function::Avg
            && self.sum.mean_against(bound).is_some_and(|order| !test.accepts(order))
    }

    /// `None` if the literal is false.
    pub fn result(&self) -> Result<Option<Number>, Overflow> {
        match self.function {
            Function::Count => Ok(Some(self.tuples.into())),
            Function::Sum => self.sum.total().map(Some),
            Function::Avg => self.sum.mean(),
            Function::Min => Ok(self.numbers.keys().next().copied()),
            Function::Max => Ok(self.numbers.keys().next_back().copied()),
        }
    }
}
