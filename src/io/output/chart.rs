//! When each answer holds, for drawing.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use elarsc_rules::{Batch, Change, Dictionary, Effect, Time, Value};

use super::shown::ShownPredicate;
use super::{Shown, spell_atom, time_of};
use crate::diagnostics::printable;

pub(crate) struct Chart {
    pub shown: Arc<Shown>,
    pub times: RangeInclusive<Time>,
    /// For each fact, the runs of time points at which it holds.
    runs: BTreeMap<(usize, Vec<Value>), Vec<RangeInclusive<Time>>>,
}

impl Chart {
    pub fn new(shown: Arc<Shown>, times: RangeInclusive<Time>) -> Chart {
        Chart { shown, times, runs: BTreeMap::new() }
    }

    /// A chart of rows that are no facts, with the time points named as in `shown`.
    pub fn of_rows<'a>(
        shown: &Shown,
        times: RangeInclusive<Time>,
        rows: impl IntoIterator<Item = (&'a str, Vec<RangeInclusive<Time>>)>,
    ) -> Chart {
        let mut shown = shown.clone();
        shown.predicates.clear();
        let mut runs = BTreeMap::new();
        for (rank, (name, row)) in rows.into_iter().enumerate() {
            shown.predicates.push(ShownPredicate {
                name: name.to_owned(),
                arity: 0,
                is_query: false,
            });
            runs.insert((rank, Vec::new()), row);
        }
        Chart { shown: Arc::new(shown), times, runs }
    }

    /// Each fact's predicate, its arguments and its runs.
    pub fn answers(&self) -> impl Iterator<Item = (usize, &[Value], &[RangeInclusive<Time>])> {
        self.runs.iter().map(|((rank, args), runs)| (*rank, &args[..], &runs[..]))
    }

    pub fn len(&self) -> Time {
        self.times.end() - self.times.start() + 1
    }

    /// Each fact's predicate, its label and its runs.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (usize, String, &[RangeInclusive<Time>])> {
        self.runs.iter().map(|((rank, args), runs)| {
            // A few letters are enough to tell nulls apart in a picture.
            let shorten = |value: &Value| match value {
                Value::Null(label) if label.len() > 8 => {
                    Value::Null(format!("{}…{}", &label[..5], label.get(20..).unwrap_or_default()))
                }
                other => other.clone(),
            };
            (
                *rank,
                printable(&spell_atom(
                    &self.shown.predicates[*rank].name,
                    &args.iter().map(shorten).collect::<Vec<_>>(),
                )),
                &runs[..],
            )
        })
    }

    /// Takes all answers of a time point.
    pub(super) fn add_time_point(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) {
        let time = time_of(batches);
        for &Batch { predicate, rows, .. } in batches {
            for row in self.shown.answers(predicate, rows) {
                let runs = self
                    .runs
                    .entry((self.shown.rank(predicate), dictionary.values(row)))
                    .or_default();
                let start =
                    runs.pop_if(|last| *last.end() + 1 == time).map_or(time, |last| *last.start());
                runs.push(start..=time);
            }
        }
    }

    /// A run goes on to the end until it is stopped.
    pub(super) fn add_changes(
        &mut self,
        time: Time,
        changes: &[Change<'_>],
        dictionary: &Dictionary,
    ) {
        for &Change { effect, predicate, rows } in changes {
            for row in self.shown.answers(predicate, rows) {
                let runs = self
                    .runs
                    .entry((self.shown.rank(predicate), dictionary.values(row)))
                    .or_default();
                match runs.last_mut().filter(|_| effect == Effect::Stop) {
                    Some(last) => *last = *last.start()..=time - 1,
                    None => runs.push(time..=*self.times.end()),
                }
            }
        }
    }
}
