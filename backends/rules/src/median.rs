//! The middle of numbers that come and go.

use std::collections::BTreeMap;

use crate::{Number, Overflow};

/// How often each number occurs.
pub type Bag = BTreeMap<Number, u64>;

/// No number in the lower half is greater than one in the upper.
#[derive(Clone, Debug, Default)]
pub struct Median {
    lower: Bag,
    upper: Bag,
    /// How many more numbers the lower half has: between changes, 0 or 1.
    excess: i8,
}

/// Takes a number out once, and says whether it was there.
fn take(bag: &mut Bag, number: Number) -> bool {
    match bag.get_mut(&number) {
        Some(count @ 2..) => *count -= 1,
        _ => return bag.remove(&number).is_some(),
    }
    true
}

impl Median {
    pub fn of(numbers: Bag) -> Median {
        let total: u64 = numbers.values().sum();
        let mut median = Median { excess: (total % 2) as i8, ..Median::default() };
        let mut room = total.div_ceil(2);
        for (number, count) in numbers {
            let low = count.min(room);
            room -= low;
            median.lower.extend((low > 0).then_some((number, low)));
            median.upper.extend((low < count).then_some((number, count - low)));
        }
        median
    }

    /// Each number with how often it occurs. The middle one may be named twice.
    pub fn numbers(&self) -> impl Iterator<Item = (&Number, &u64)> {
        self.lower.iter().chain(&self.upper)
    }

    pub fn add(&mut self, number: Number) {
        let is_upper = self.upper.keys().next().is_some_and(|&least| number >= least);
        *if is_upper { &mut self.upper } else { &mut self.lower }.entry(number).or_default() += 1;
        self.balance(if is_upper { -1 } else { 1 });
    }

    pub fn remove(&mut self, number: Number) {
        let was_upper = !take(&mut self.lower, number) && take(&mut self.upper, number);
        self.balance(if was_upper { 1 } else { -1 });
    }

    fn balance(&mut self, change: i8) {
        self.excess += change;
        let (number, from, to) = match self.excess {
            2 => (self.lower.keys().next_back().copied(), &mut self.lower, &mut self.upper),
            -1 => (self.upper.keys().next().copied(), &mut self.upper, &mut self.lower),
            _ => return,
        };
        if let Some(number) = number.filter(|&number| take(from, number)) {
            *to.entry(number).or_default() += 1;
        }
        self.excess = self.excess.rem_euclid(2);
    }

    pub fn result(&self) -> Result<Option<Number>, Overflow> {
        match (self.lower.keys().next_back(), self.upper.keys().next()) {
            (Some(&low), Some(&high)) if self.excess == 0 => low.midpoint(high).map(Some),
            (middle, _) => Ok(middle.copied()),
        }
    }
}
