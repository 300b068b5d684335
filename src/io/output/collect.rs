//! Answers that are kept or counted rather than printed.

use std::sync::Arc;
use std::{fmt, io};

use elarsc_rules::{Answers, Batch, Dictionary, Failure, Time, Value};

use super::{Shown, for_each_sorted};

/// Takes answers, and can take those of several stretches of the timeline at once.
pub(crate) trait Collector: Answers + Send + Sized {
    /// An empty collector for a later stretch.
    fn fork(&self) -> Option<Self>;

    /// Takes over the answers of the next stretch.
    fn join(&mut self, later: Self) -> io::Result<()>;
}

/// An answer.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Fact {
    /// The number of its time point.
    pub time: Time,
    /// When that time point starts, in ISO 8601, if the data has timestamps.
    pub timestamp: Option<String>,
    /// Its predicate.
    pub predicate: String,
    /// Its arguments.
    pub args: Vec<Value>,
}

/// Writes the fact as the command line prints it, without the end of the line.
impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "@{} {}.",
            self.timestamp.clone().unwrap_or_else(|| self.time.to_string()),
            spell_atom(&self.predicate, &self.args)
        )
    }
}

pub(crate) fn spell_atom(predicate: &str, args: &[Value]) -> String {
    match args {
        [] => predicate.to_owned(),
        _ => format!(
            "{predicate}({})",
            args.iter().map(Value::to_string).collect::<Vec<_>>().join(", ")
        ),
    }
}

pub(crate) struct FactList {
    shown: Arc<Shown>,
    pub facts: Vec<Fact>,
}

impl FactList {
    pub fn new(shown: Arc<Shown>) -> FactList {
        FactList { shown, facts: Vec::new() }
    }
}

impl Answers for FactList {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        let time = time_of(batches);
        let timestamp = self.shown.clock.timestamp(time).map(|timestamp| timestamp.to_string());
        for_each_sorted(&self.shown, batches, dictionary, |rank, row| {
            let (predicate, args) = (
                self.shown.predicates[rank].name.clone(),
                row.iter().map(|&id| dictionary.value(id)).collect(),
            );
            self.facts.push(Fact { time, timestamp: timestamp.clone(), predicate, args });
        });
        Ok(())
    }
}

impl Collector for FactList {
    fn fork(&self) -> Option<FactList> {
        Some(FactList::new(self.shown.clone()))
    }

    fn join(&mut self, later: FactList) -> io::Result<()> {
        self.facts.extend(later.facts);
        Ok(())
    }
}

/// The time point that a temporal back end hands over.
pub(crate) fn time_of(batches: &[Batch<'_>]) -> Time {
    batches.first().and_then(|batch| batch.time).unwrap_or(0)
}

pub(crate) struct Counter {
    shown: Arc<Shown>,
    counts: Vec<u64>,
}

impl Counter {
    pub fn new(shown: Arc<Shown>) -> Counter {
        Counter { counts: vec![0; shown.predicates.len()], shown }
    }

    pub fn total(&self) -> u64 {
        self.counts.iter().sum()
    }
}

impl fmt::Display for Counter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shown
            .predicates
            .iter()
            .zip(&self.counts)
            .try_for_each(|(predicate, count)| writeln!(f, "{} {count}", predicate.name))
    }
}

impl Answers for Counter {
    fn accept(&mut self, batches: &[Batch<'_>], _: &Dictionary) -> Result<(), Failure> {
        for batch in batches {
            let rank = self.shown.rank(batch.predicate);
            self.counts[rank] += if self.shown.predicates[rank].is_query {
                self.shown.answers(batch).count()
            } else {
                batch.rows.len()
            } as u64;
        }
        Ok(())
    }
}

impl Collector for Counter {
    fn fork(&self) -> Option<Counter> {
        Some(Counter::new(self.shown.clone()))
    }

    fn join(&mut self, later: Counter) -> io::Result<()> {
        self.counts.iter_mut().zip(later.counts).for_each(|(count, more)| *count += more);
        Ok(())
    }
}
