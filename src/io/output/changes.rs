//! Changes that are kept rather than printed.

use std::fmt;
use std::sync::Arc;

use elarsc_rules::{
    self as rules, Answers, Batch, Changes, Dictionary, Differ, Effect, Failure, Time,
};

use super::{Fact, Shown, for_each_change, time_of};

/// An answer that starts or stops holding.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Change {
    /// The answer, with the first time point at which it holds, or at which it no longer does.
    pub fact: Fact,
    /// Whether it starts.
    pub starts: bool,
}

/// Writes the change as `--changes` prints it, without the end of the line.
impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.starts { '+' } else { '-' }, self.fact)
    }
}

pub(crate) struct ChangeList {
    differ: Differ,
    list: List,
}

struct List {
    shown: Arc<Shown>,
    changes: Vec<Change>,
}

impl ChangeList {
    pub fn new(shown: Arc<Shown>) -> ChangeList {
        ChangeList { differ: Differ::default(), list: List { shown, changes: Vec::new() } }
    }

    /// The changes before `end` that have not been taken yet.
    pub fn take(&mut self, end: Time) -> Result<Vec<Change>, Failure> {
        self.differ.close_before(end, &mut self.list)?;
        Ok(std::mem::take(&mut self.list.changes))
    }
}

impl Answers for ChangeList {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        self.differ.accept(time_of(batches), batches, dictionary, &mut self.list)
    }

    fn changes(&mut self) -> Option<&mut dyn Changes> {
        Some(&mut self.list)
    }
}

impl Changes for List {
    fn change(
        &mut self,
        time: Time,
        changes: &[rules::Change<'_>],
        dictionary: &Dictionary,
    ) -> Result<(), Failure> {
        let timestamp = self.shown.timestamp(time);
        for_each_change(&self.shown, changes, dictionary, |rank, row, effect| {
            let predicate = self.shown.predicates[rank].name.clone();
            let fact = Fact {
                time: self.shown.clock.number(time),
                timestamp: timestamp.clone(),
                predicate,
                args: dictionary.values(row),
            };
            self.changes.push(Change { fact, starts: effect == Effect::Start });
        });
        Ok(())
    }
}
