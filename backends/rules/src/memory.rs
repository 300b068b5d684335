//! What a [`Live`](crate::Live) engine must know of the past, in terms that are not its own.
//!
//! All that holds at a time point follows from its input and from what windows and delays have seen
//! before. So only the latter is kept, as the rows that each has read and when.

use crate::{Facts, Id, PredicateId, Time};

/// The predicates that mean the same to every engine, with their names.
pub type Known = Vec<(PredicateId, String)>;

/// The past of an engine, up to a time point that it has not computed yet.
#[derive(Debug, Default)]
pub struct Past {
    /// One for each window or delay, by its signal.
    pub memories: Vec<Memory>,
    /// The answers that held last, without times, if answers are handed over as changes.
    pub answers: Facts,
}

/// What one window or delay has seen, as far as that can still matter.
#[derive(Debug, Default)]
pub struct Memory {
    /// What it reads and how, spelt out down to [`Known`] predicates.
    pub signal: String,
    /// When rows held.
    pub runs: Runs,
    /// For an aggregate over a window, each tuple in it: its group, and the term that is aggregated.
    pub tuples: Runs,
    /// For the same, the tuples that will never leave.
    pub settled: Vec<Settled>,
}

/// Some tuples of one group.
#[derive(Debug)]
pub struct Settled {
    /// The group.
    pub group: Vec<Id>,
    /// How many they are.
    pub count: u64,
    /// A decimal of any length: their total for a sum or a mean, and else the term of each.
    pub amount: String,
}

/// A row that held from `first` to `last`.
#[derive(Clone, Copy, Debug)]
pub struct Run<'a> {
    /// The first time point.
    pub first: Time,
    /// The last time point.
    pub last: Time,
    /// The values.
    pub row: &'a [Id],
}

/// Runs whose rows have one length, in any order.
#[derive(Debug, Default)]
pub struct Runs {
    times: Vec<(Time, Time)>,
    cells: Vec<Id>,
}

impl Runs {
    /// Adds a run, unless it ends before it starts.
    #[inline]
    pub fn push(&mut self, first: Time, last: Time, row: impl IntoIterator<Item = Id>) {
        if first <= last {
            self.times.push((first, last));
            self.cells.extend(row);
        }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.times.is_empty()
    }

    /// All of them.
    pub fn iter(&self) -> impl Iterator<Item = Run<'_>> + Clone {
        let arity = self.cells.len() / self.times.len().max(1);
        self.times.iter().enumerate().map(move |(index, &(first, last))| Run {
            first,
            last,
            row: &self.cells[index * arity..][..arity],
        })
    }
}

/// Why an engine cannot go on from a [`Past`].
#[derive(Debug, PartialEq, Eq)]
pub enum Misfit {
    /// It needs this signal, and there is no memory of it.
    Missing(String),
    /// The memory of this signal is not one that it could have had.
    Impossible(String),
}
