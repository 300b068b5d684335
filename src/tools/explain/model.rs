//! The facts that a proof can use.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use elarsc_rules::{Answers, Batch, Dictionary, Failure, Id, PredicateId, Problem, Time};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ground {
    pub time: Time,
    pub predicate: PredicateId,
    pub args: Vec<Id>,
}

/// Sorted, so that proofs are the same on every run and rows can be found by their first arguments.
type Rows = BTreeSet<Vec<Id>>;

#[derive(Clone, Default)]
struct Relation {
    timeless: Rows,
    given: BTreeMap<Time, Rows>,
    /// Given and derived facts.
    all: BTreeMap<Time, Rows>,
}

pub(super) struct Model {
    /// Matching adds the numbers that it calculates.
    pub dictionary: RefCell<Dictionary>,
    relations: Vec<Relation>,
}

impl Model {
    /// The given facts.
    pub fn new(problem: &Problem) -> Model {
        let mut relations = vec![Relation::default(); problem.rules.predicates.len()];
        for Batch { time, predicate, rows } in problem.facts.batches() {
            let relation = &mut relations[predicate.index()];
            time.map_or(&mut relation.timeless, |time| relation.given.entry(time).or_default())
                .extend(rows.iter().map(<[Id]>::to_vec));
        }
        relations.iter_mut().for_each(|relation| relation.all.clone_from(&relation.given));
        Model { dictionary: problem.dictionary.clone().into(), relations }
    }

    pub fn is_timeless(&self, predicate: PredicateId, args: &[Id]) -> bool {
        self.relations[predicate.index()].timeless.contains(args)
    }

    pub fn is_given(&self, fact: &Ground) -> bool {
        self.is_timeless(fact.predicate, &fact.args)
            || self.relations[fact.predicate.index()]
                .given
                .get(&fact.time)
                .is_some_and(|rows| rows.contains(&fact.args))
    }

    pub fn holds(&self, fact: &Ground) -> bool {
        self.is_timeless(fact.predicate, &fact.args)
            || self.times(fact.predicate, &fact.args, fact.time..=fact.time).next().is_some()
    }

    /// The times in a range at which a fact that is not timeless holds.
    pub fn times(
        &self,
        predicate: PredicateId,
        args: &[Id],
        times: RangeInclusive<Time>,
    ) -> impl DoubleEndedIterator<Item = Time> {
        self.relations[predicate.index()]
            .all
            .range(times)
            .filter(move |(_, rows)| rows.contains(args))
            .map(|(&time, _)| time)
    }

    /// The rows that start with `prefix`: the timeless ones, then those of the times in a range, latest first.
    pub fn rows<'m>(
        &'m self,
        predicate: PredicateId,
        prefix: &'m [Id],
        times: RangeInclusive<Time>,
    ) -> impl Iterator<Item = (Option<Time>, &'m [Id])> {
        let relation = &self.relations[predicate.index()];
        let timed = (!times.is_empty())
            .then(|| relation.all.range(times).rev())
            .into_iter()
            .flatten()
            .map(|(&time, rows)| (Some(time), rows));
        [(None, &relation.timeless)].into_iter().chain(timed).flat_map(move |(time, rows)| {
            rows.range(prefix.to_vec()..)
                .take_while(move |row| row.starts_with(prefix))
                .map(move |row| (time, &row[..]))
        })
    }
}

impl Answers for Model {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        for &Batch { time, predicate, rows } in batches {
            let adopted = rows.iter().map(|row| {
                row.iter().map(|&id| self.dictionary.get_mut().adopt(id, dictionary)).collect()
            });
            self.relations[predicate.index()]
                .all
                .entry(time.unwrap_or(0))
                .or_default()
                .extend(adopted);
        }
        Ok(())
    }
}
