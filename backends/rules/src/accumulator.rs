use crate::extremes::Extremes;
use crate::median::{Bag, Median};
use crate::{Comparison, Number, Overflow, Sum, Summary};

/// No stream has given so many tuples, and no count overflows from here.
const MOST_TUPLES: i64 = 1 << 60;

/// An aggregate over tuples that come and go. It is given each tuple's first term, if that is a number.
#[derive(Clone, Debug)]
// One cache line, since groups are updated in any order.
#[repr(align(64))]
pub struct Accumulator {
    tuples: i64,
    terms: Terms,
}

/// What each function needs of the numbers.
#[derive(Clone, Debug)]
enum Terms {
    Count,
    Sum(Sum),
    Avg(Sum),
    Min(Extremes),
    Max(Extremes),
    Median(Box<Median>),
}

impl Accumulator {
    /// An aggregate over no tuples.
    pub fn new(function: Summary) -> Accumulator {
        let terms = match function {
            Summary::Count => Terms::Count,
            Summary::Sum => Terms::Sum(Sum::default()),
            Summary::Avg => Terms::Avg(Sum::default()),
            Summary::Min => Terms::Min(Extremes::default()),
            Summary::Max => Terms::Max(Extremes::default()),
            Summary::Median => Terms::Median(Box::default()),
        };
        Accumulator { tuples: 0, terms }
    }

    /// Adds a tuple.
    #[inline]
    pub fn add(&mut self, first: Option<Number>) {
        self.tuples += 1;
        match (&mut self.terms, first) {
            (Terms::Sum(sum) | Terms::Avg(sum), Some(number)) => sum.add(number),
            (Terms::Min(bag) | Terms::Max(bag), Some(number)) => bag.add(number, 1),
            (Terms::Median(median), Some(number)) => median.add(number),
            _ => {}
        }
    }

    /// Takes back a tuple that was added.
    #[inline]
    pub fn remove(&mut self, first: Option<Number>) {
        self.tuples -= 1;
        match (&mut self.terms, first) {
            (Terms::Sum(sum) | Terms::Avg(sum), Some(number)) => sum.remove(number),
            (Terms::Min(bag) | Terms::Max(bag), Some(number)) => bag.remove(number),
            (Terms::Median(median), Some(number)) => median.remove(number),
            _ => {}
        }
    }

    /// What its result depends on: counts of tuples, each with its [amount](crate::Settled::amount).
    pub fn parts(&self) -> Vec<(u64, String)> {
        let spell = |(number, &count): (&Number, &u64)| (count, number.to_string());
        let mut parts = match &self.terms {
            Terms::Count => vec![(self.tuples as u64, "0".to_owned())],
            Terms::Sum(sum) | Terms::Avg(sum) => vec![sum.spell()],
            Terms::Min(bag) | Terms::Max(bag) => bag.counts().iter().map(spell).collect(),
            Terms::Median(median) => median.numbers().map(spell).collect(),
        };
        parts.retain(|&(count, _)| count > 0);
        parts
    }

    /// The inverse of [`Self::parts`], if there is one.
    pub fn of_parts(function: Summary, parts: &[(u64, &str)]) -> Option<Accumulator> {
        let mut all = Accumulator::new(function);
        let mut numbers = Bag::new();
        for &(count, amount) in parts {
            let tuples = all.tuples.checked_add_unsigned(count);
            all.tuples = tuples.filter(|&tuples| count > 0 && tuples <= MOST_TUPLES)?;
            match &mut all.terms {
                Terms::Count => {}
                Terms::Sum(sum) | Terms::Avg(sum) => {
                    *sum = Sum::parse(count, amount).filter(|_| parts.len() == 1)?
                }
                _ => *numbers.entry(amount.parse().ok()?).or_default() += count,
            }
        }
        match &mut all.terms {
            Terms::Min(bag) | Terms::Max(bag) => {
                numbers.into_iter().for_each(|(number, count)| bag.add(number, count))
            }
            Terms::Median(median) => **median = Median::of(numbers),
            _ => {}
        }
        Some(all)
    }

    /// Whether it has no tuples.
    pub fn is_empty(&self) -> bool {
        self.tuples == 0
    }

    /// Whether the result fails a test, as far as that can be told without calculating it.
    #[inline]
    fn surely_fails(&self, test: Comparison, bound: Number) -> bool {
        let Terms::Avg(sum) = &self.terms else { return false };
        sum.mean_against(bound).is_some_and(|order| !test.accepts(order))
    }

    /// Its result, unless that fails one of the comparisons.
    #[inline]
    pub fn passing(&self, tests: &[(Comparison, Number)]) -> Result<Option<Number>, Overflow> {
        if tests.iter().any(|&(test, bound)| self.surely_fails(test, bound)) {
            return Ok(None);
        }
        let passes =
            |result: &Number| tests.iter().all(|(test, bound)| test.accepts(result.cmp(bound)));
        Ok(self.result()?.filter(passes))
    }

    /// `None` if the literal is false.
    pub fn result(&self) -> Result<Option<Number>, Overflow> {
        match &self.terms {
            Terms::Count => Ok(Some(self.tuples.into())),
            Terms::Sum(sum) => sum.total().map(Some),
            Terms::Avg(sum) => sum.mean(),
            Terms::Min(bag) => Ok(bag.least()),
            Terms::Max(bag) => Ok(bag.greatest()),
            Terms::Median(median) => median.result(),
        }
    }
}
