//! Hands over the changes that the workers report, as they are or as all that holds.

use std::ops::RangeInclusive;

use elarsc_rules::{Answers, Batch, Change, Effect, Facts, Failure, PredicateId, Time};
use hashbrown::HashSet;

use crate::plan::Fault;
use crate::row::{Row, Update, Workbench};

pub struct Outlet {
    outputs: Vec<PredicateId>,
    wanted: RangeInclusive<Time>,
    /// The time points before this one have been handed over, or were not wanted.
    next: Time,
    /// The tagged rows that hold, unless the receiver has been told of them as changes.
    holding: HashSet<Row>,
    bench: Workbench,
}

/// Asked now and then whether to go on.
pub type Check<'a> = &'a mut dyn FnMut() -> Result<(), Failure>;

impl Outlet {
    pub fn new(outputs: Vec<PredicateId>, wanted: RangeInclusive<Time>) -> Outlet {
        let next = *wanted.start();
        Outlet { outputs, wanted, next, holding: HashSet::new(), bench: Workbench::default() }
    }

    /// Takes changes in order, after which all time points before `end` are complete.
    pub fn take(
        &mut self,
        changes: &[Update<Time>],
        end: Time,
        answers: &mut dyn Answers,
        check: Check<'_>,
    ) -> Result<(), Failure> {
        for changes in changes.chunk_by(|a, b| a.1 == b.1) {
            let (first, time, _) = &changes[0];
            self.hand_over_before(*time, answers, check)?;
            if let [0, fault @ ..] = first.words() {
                return Err(Fault::failure(fault));
            }
            if time > self.wanted.start() && answers.changes().is_some() {
                let rows =
                    |is_on| changes.iter().filter(move |it| (it.2 > 0) == is_on).map(|it| &it.0);
                self.bench.tidy();
                let sides = [
                    (Effect::Stop, self.unpack(rows(false))),
                    (Effect::Start, self.unpack(rows(true))),
                ];
                self.tell(*time, &sides, answers)?;
                continue;
            }
            for (row, _, diff) in changes {
                _ = if *diff > 0 {
                    self.holding.insert(row.clone())
                } else {
                    self.holding.remove(row)
                };
            }
        }
        self.hand_over_before(end, answers, check)
    }

    /// Nothing changes from `next` to just before `end`.
    fn hand_over_before(
        &mut self,
        end: Time,
        answers: &mut dyn Answers,
        check: Check<'_>,
    ) -> Result<(), Failure> {
        let times = self.next..end.min(self.wanted.end().saturating_add(1));
        self.next = self.next.max(end);
        if times.is_empty() || self.holding.is_empty() {
            return Ok(());
        }
        self.bench.tidy();
        let holding = std::mem::take(&mut self.holding);
        let facts = self.unpack(holding.iter());
        if answers.changes().is_some() {
            return self.tell(times.start, &[(Effect::Start, facts)], answers);
        }
        self.holding = holding;
        let mut batches: Vec<Batch> = facts.batches().collect();
        times.into_iter().try_for_each(|time| {
            batches.iter_mut().for_each(|batch| batch.time = Some(time));
            check().and_then(|()| answers.accept(&batches, &self.bench.values))
        })
    }

    fn tell(
        &self,
        time: Time,
        sides: &[(Effect, Facts)],
        answers: &mut dyn Answers,
    ) -> Result<(), Failure> {
        let changes = sides.iter().flat_map(|&(effect, ref facts)| {
            facts.batches().map(move |Batch { predicate, rows, .. }| Change {
                effect,
                predicate,
                rows,
            })
        });
        let changes: Vec<Change> = changes.collect();
        answers.changes().map_or(Ok(()), |to| to.change(time, &changes, &self.bench.values))
    }

    fn unpack<'r>(&mut self, rows: impl Iterator<Item = &'r Row>) -> Facts {
        let (mut facts, mut ids) = (Facts::default(), Vec::new());
        for row in rows {
            ids.clear();
            ids.extend(row.columns().skip(1).map(|words| self.bench.values.unpack(words)));
            facts.push(None, self.outputs[row.words()[0] as usize - 1], &ids);
        }
        facts
    }
}
