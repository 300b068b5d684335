//! Counts the answers at all time points, without walking through them.

use std::collections::BTreeMap;
use std::fmt;
use std::io;
use std::sync::Arc;

use elarsc_rules::{Answers, Batch, Change, Changes, Dictionary, Effect, Failure, Time};

use super::{Collector, Shown};

pub(crate) struct Counter {
    shown: Arc<Shown>,
    counts: Vec<Count>,
}

#[derive(Clone, Copy, Default)]
struct Count {
    /// The answers before `since`, and how many have held at each time point from then on.
    total: u128,
    since: Time,
    holding: u64,
}

impl Count {
    fn advance(&mut self, time: Time) {
        self.total += u128::from(self.holding) * u128::from(time - self.since);
        self.since = time;
    }
}

impl Counter {
    pub fn new(shown: Arc<Shown>) -> Counter {
        Counter { counts: vec![Count::default(); shown.predicates.len()], shown }
    }

    /// The answers of each predicate at the time points before `end`.
    pub fn save(&self, end: Time) -> BTreeMap<String, u128> {
        let mut counts = self.counts.clone();
        counts.iter_mut().for_each(|count| count.advance(end));
        let names = self.shown.predicates.iter().map(|predicate| predicate.name.clone());
        names.zip(counts).map(|(name, count)| (name, count.total)).collect()
    }

    /// Goes on from those, if so many can have been counted. What still holds must be started again.
    pub fn restore(&mut self, totals: &BTreeMap<String, u128>) -> Option<()> {
        for (predicate, count) in self.shown.predicates.iter().zip(&mut self.counts) {
            count.total = *totals.get(&predicate.name).filter(|&&total| total < 1 << 126)?;
        }
        Some(())
    }

    pub fn total(&self) -> u128 {
        self.counts.iter().map(|count| count.total).sum()
    }
}

impl fmt::Display for Counter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = self.shown.predicates.iter().zip(&self.counts);
        rows.try_for_each(|(predicate, count)| writeln!(f, "{} {}", predicate.name, count.total))
    }
}

impl Answers for Counter {
    fn accept(&mut self, batches: &[Batch<'_>], _: &Dictionary) -> Result<(), Failure> {
        for &Batch { predicate, rows, .. } in batches {
            self.counts[self.shown.rank(predicate)].total +=
                self.shown.count(predicate, rows) as u128;
        }
        Ok(())
    }

    fn changes(&mut self) -> Option<&mut dyn Changes> {
        Some(self)
    }
}

impl Changes for Counter {
    fn change(
        &mut self,
        time: Time,
        changes: &[Change<'_>],
        _: &Dictionary,
    ) -> Result<(), Failure> {
        for &Change { effect, predicate, rows } in changes {
            let answers = self.shown.count(predicate, rows) as u64;
            let count = &mut self.counts[self.shown.rank(predicate)];
            count.advance(time);
            count.holding = match effect {
                Effect::Start => count.holding + answers,
                Effect::Stop => count.holding - answers,
                Effect::Replace => answers,
            };
        }
        Ok(())
    }

    fn takes_replacements(&self) -> bool {
        true
    }
}

impl Collector for Counter {
    fn fork(&self) -> Option<Counter> {
        Some(Counter::new(self.shown.clone()))
    }

    fn join(&mut self, later: Counter) -> io::Result<()> {
        self.counts
            .iter_mut()
            .zip(later.counts)
            .for_each(|(count, more)| count.total += more.total);
        Ok(())
    }

    fn close(&mut self, end: Time) -> Result<(), Failure> {
        self.counts.iter_mut().for_each(|count| count.advance(end));
        Ok(())
    }
}
