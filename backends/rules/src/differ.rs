//! Changes from answers that come whole.

use std::ops::RangeInclusive;

use hashbrown::HashSet;

use crate::{
    Answers, Batch, Change, Changes, Dictionary, Effect, Facts, Failure, Id, Marks, PredicateId,
    Rows, Time,
};

type Fact = (PredicateId, Vec<Id>);

/// Finds the changes among answers that come whole, for each time point that has any.
#[derive(Default)]
pub struct Differ {
    /// The answers of two time points need not share a dictionary.
    dictionary: Dictionary,
    holding: HashSet<Fact>,
    /// The time point after the one at which `holding` held.
    next: Time,
}

impl Differ {
    /// Takes all answers of a time point.
    pub fn accept(
        &mut self,
        time: Time,
        batches: &[Batch<'_>],
        dictionary: &Dictionary,
        to: &mut dyn Changes,
    ) -> Result<(), Failure> {
        self.close_before(time, to)?;
        let holding = self.adopt(batches, dictionary);
        self.replace(time, holding, &HashSet::new(), to)
    }

    /// Takes note that the time points before `end` that were not handed over have no answers.
    #[inline]
    pub fn close_before(&mut self, end: Time, to: &mut dyn Changes) -> Result<(), Failure> {
        if self.next < end && !self.holding.is_empty() {
            self.replace(self.next, HashSet::new(), &HashSet::new(), to)?;
        }
        Ok(())
    }

    /// The answers that hold, without times, and the dictionary of their ids.
    pub fn holding(&self) -> (Facts, &Dictionary) {
        let mut facts = Facts::default();
        self.holding.iter().for_each(|(predicate, row)| facts.push(None, *predicate, row));
        (facts, &self.dictionary)
    }

    /// Goes on from these answers, which held just before `next`.
    pub fn resume(&mut self, next: Time, holding: &Facts, dictionary: &Dictionary) {
        self.holding = self.adopt(&holding.batches().collect::<Vec<_>>(), dictionary);
        self.next = next;
    }

    fn adopt(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> HashSet<Fact> {
        let rows =
            batches.iter().flat_map(|batch| batch.rows.iter().map(|row| (batch.predicate, row)));
        let mut adopt =
            |row: &[Id]| row.iter().map(|&id| self.dictionary.adopt(id, dictionary)).collect();
        rows.map(|(predicate, row)| (predicate, adopt(row))).collect()
    }

    /// The facts in `for_ever` start too, and are not compared again.
    fn replace(
        &mut self,
        time: Time,
        holding: HashSet<Fact>,
        for_ever: &HashSet<Fact>,
        to: &mut dyn Changes,
    ) -> Result<(), Failure> {
        let before = std::mem::replace(&mut self.holding, holding);
        self.next = time + 1;
        let stopped = before.difference(&self.holding).map(|fact| (Effect::Stop, fact));
        let started =
            self.holding.difference(&before).chain(for_ever).map(|fact| (Effect::Start, fact));
        let changes: Vec<Change> = stopped
            .chain(started)
            .map(|(effect, (predicate, row))| Change {
                effect,
                predicate: *predicate,
                rows: Rows::new(row, 1),
            })
            .collect();
        if !changes.is_empty() {
            to.change(time, &changes, &self.dictionary)?;
        }
        let cells: usize = self.holding.iter().map(|(_, row)| row.len()).sum();
        if self.dictionary.weight() > 4096 + 64 * cells {
            let mark = |marks: &mut Marks| self.holding.iter().for_each(|(_, row)| marks.mark(row));
            self.dictionary.sweep(&Marks::default(), mark);
        }
        Ok(())
    }
}

#[doc(hidden)]
impl Facts {
    /// Hands over sorted, distinct facts at these time points. If changes will do, those that have
    /// only timeless facts are not walked.
    pub fn hand_over(
        &self,
        times: RangeInclusive<Time>,
        dictionary: &Dictionary,
        answers: &mut dyn Answers,
    ) -> Result<(), Failure> {
        let has_timeless = self.batches().next().is_some_and(|batch| batch.time.is_none());
        let Some(to) = answers.changes().filter(|_| has_timeless) else {
            return self.for_each_time_point(times, |batches| answers.accept(batches, dictionary));
        };
        let (first, last) = times.into_inner();
        let mut differ = Differ::default();
        let timed: Vec<Batch> =
            self.batches_from(first).take_while(|batch| batch.time <= Some(last)).collect();
        let (at_first, later) =
            timed.split_at(timed.partition_point(|batch| batch.time == Some(first)));
        let timeless: Vec<Batch> =
            self.batches().take_while(|batch| batch.time.is_none()).collect();
        let for_ever = differ.adopt(&timeless, dictionary);
        let holding = differ.adopt(at_first, dictionary);
        differ.replace(first, holding, &for_ever, to)?;
        for batches in later.chunk_by(|a, b| a.time == b.time) {
            differ.accept(batches[0].time.unwrap_or(first), batches, dictionary, to)?;
        }
        differ.close_before(last + 1, to)
    }
}
