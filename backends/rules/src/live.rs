//! The interface to an engine that answers a stream as it arrives.

use crate::{
    Answers, Batch, Chase, Dictionary, Edge, Failure, Known, Marks, Misfit, Past, PredicateId,
    RuleSet, Span, Time,
};

/// What a [`Live`] engine starts from.
pub struct Setup {
    /// Forward rules with timed atoms.
    pub rules: RuleSet,
    /// The predicates that may be given facts.
    pub with_input: Vec<PredicateId>,
    /// Its values outlive all sweeps.
    pub dictionary: Dictionary,
    /// The last time point.
    pub horizon: Time,
    /// Which chase to run.
    pub chase: Chase,
}

/// An engine that is given its input in time order.
///
/// A time point is *visited* by [`Live::give`] for each of its edges, and then one [`Live::step`].
/// The first that the engine is to know of must be visited, and then each that has input or that
/// [`Live::next_visit`] names. Timeless facts are starts at the first.
pub trait Live: Send + Sync {
    /// The dictionary that the ids of input must belong to.
    fn dictionary(&mut self) -> &mut Dictionary;

    /// The same, to read.
    fn values(&self) -> &Dictionary;

    /// The next time point that needs a visit although it has no input.
    fn next_visit(&mut self) -> Option<Time>;

    /// Takes facts of the time point that is being visited.
    fn give(&mut self, time: Time, edge: Edge, batch: Batch<'_>);

    /// Computes the time point, and hands over its answers.
    fn step(&mut self, time: Time, answers: &mut dyn Answers) -> Result<(), Failure>;

    /// Tells it where the timeline ends, before any later time point is visited.
    fn end(&mut self, _last: Time) {}

    /// Between two visits, may drop the values that nothing uses any more. `mark_input` marks those
    /// of input that is still to come, and returns how much work that was.
    fn sweep(&mut self, mark_input: &mut dyn FnMut(&mut Marks) -> usize);

    /// What it needs of the time points before `next`. All of those that need a visit have had it.
    fn past(&self, next: Time, known: &Known) -> Past;

    /// Takes over a past, before any visit. The first must then be at `next`, with a start for each
    /// given fact that lasts.
    fn resume(&mut self, next: Time, known: &Known, past: Past) -> Result<(), Misfit>;

    /// How many rows it keeps.
    fn rows(&self) -> u64;

    /// The work so far for each rule, in steps. A rule may be named more than once.
    fn costs(&self) -> Vec<(Span, u64)>;
}
