//! Answers that are kept rather than printed.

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

    /// Takes note that its stretch of the timeline ends before `end`.
    fn close(&mut self, _end: Time) -> Result<(), Failure> {
        Ok(())
    }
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
        let timestamp = self.shown.timestamp(time);
        for_each_sorted(&self.shown, batches, dictionary, |rank, row| {
            let predicate = self.shown.predicates[rank].name.clone();
            let args = dictionary.values(row);
            self.facts.push(Fact {
                time: self.shown.clock.number(time),
                timestamp: timestamp.clone(),
                predicate,
                args,
            });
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
