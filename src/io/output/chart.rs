//! When each answer holds, for drawing.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use elarsc_rules::{Answers, Batch, Dictionary, Failure, Time, Value};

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
}

impl Answers for Chart {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        let time = time_of(batches);
        for batch in batches {
            for row in self.shown.answers(batch) {
                let fact = (
                    self.shown.rank(batch.predicate),
                    row.iter().map(|&id| dictionary.value(id)).collect(),
                );
                let runs = self.runs.entry(fact).or_default();
                let start =
                    runs.pop_if(|last| *last.end() + 1 == time).map_or(time, |last| *last.start());
                runs.push(start..=time);
            }
        }
        Ok(())
    }
}
