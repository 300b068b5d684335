//! How answers are handed over: whole for each time point, or as what starts and stops holding.

use crate::{Batch, Dictionary, Failure, PredicateId, Rows, Time};

/// Takes the facts that a back end has found.
pub trait Answers {
    /// Takes batches whose ids belong to `dictionary`, which extends that of the problem.
    ///
    /// A temporal back end calls it once for each time point that has answers, with all of them.
    /// Any other may call it as it likes, and may repeat facts.
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure>;

    /// If it would rather have changes, what takes them. A back end then uses either this or `accept`.
    #[doc(hidden)]
    fn changes(&mut self) -> Option<&mut dyn Changes> {
        None
    }
}

impl<F: FnMut(&[Batch<'_>], &Dictionary) -> Result<(), Failure>> Answers for F {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        self(batches, dictionary)
    }
}

/// What happens to some facts of one predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// They held before, and do not hold now.
    Stop,
    /// They hold now, and did not before.
    Start,
    /// They are all that hold now. Some may have held before.
    Replace,
}

/// Some facts, and what happens to them.
#[derive(Clone, Copy, Debug)]
pub struct Change<'a> {
    /// What happens.
    pub effect: Effect,
    /// Their predicate.
    pub predicate: PredicateId,
    /// Their arguments.
    pub rows: Rows<'a>,
}

/// Takes the answers as changes. Before the first time point that is asked for, nothing holds.
pub trait Changes {
    /// Takes all changes of one time point. It is called in time order.
    fn change(
        &mut self,
        time: Time,
        changes: &[Change<'_>],
        dictionary: &Dictionary,
    ) -> Result<(), Failure>;

    /// Whether it takes [`Effect::Replace`], which spares an engine a comparison.
    fn takes_replacements(&self) -> bool {
        false
    }
}
