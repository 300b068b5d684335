//! The interface to an engine that answers a stream as it arrives.

use crate::{
    Answers, Batch, Chase, Dictionary, Edge, Failure, Known, Lasting, Marks, Misfit, Past,
    PredicateId, Problem, RuleSet, Span, Time,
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

impl Setup {
    /// For a batch run of these rules on a problem's facts.
    pub fn of(rules: RuleSet, problem: &Problem) -> Setup {
        let timeless = problem.facts.batches().take_while(|batch| batch.time.is_none());
        let timeless = timeless.map(|batch| batch.predicate);
        Setup {
            rules,
            with_input: timeless.chain(problem.facts.timed_predicates()).collect(),
            dictionary: problem.dictionary.clone(),
            horizon: problem.horizon,
            chase: problem.chase,
        }
    }
}

/// Why the answers that an engine still owes are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Urgency {
    /// No input is at hand. It need not wait for what depends on the input of other processes.
    Lull,
    /// No more input will come.
    End,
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

    /// Offers it a lasting fact as a whole. If it declines, it is given the edges.
    fn take_lasting(&mut self, _lasting: Lasting<'_>) -> bool {
        false
    }

    /// How many stops among those that it took had no start to end.
    fn stray_stops(&self) -> u64 {
        0
    }

    /// Computes the time point, and hands over its answers, unless it [answers late](Live::answers_late).
    fn step(&mut self, time: Time, answers: &mut dyn Answers) -> Result<(), Failure>;

    /// Whether it gathers the input of many time points before it computes them.
    fn answers_late(&self) -> bool {
        false
    }

    /// Hands over the answers that it owes, now that it has all input before `end`. Returns the first
    /// time point that is not answered, which after the end of a cluster's input can be a later one.
    fn settle(&mut self, end: Time, _: Urgency, _: &mut dyn Answers) -> Result<Time, Failure> {
        Ok(end)
    }

    /// Tells it where the timeline ends, before any later time point is visited.
    fn end(&mut self, _last: Time) {}

    /// Between two visits, may drop the values that nothing uses any more. `mark_input` marks those
    /// of input that is still to come, and returns how much work that was.
    fn sweep(&mut self, mark_input: &mut dyn FnMut(&mut Marks) -> usize);

    /// What it needs of the time points before `next`. All of those that need a visit have had it.
    /// `None` if it cannot tell.
    fn past(&self, _next: Time, _known: &Known) -> Option<Past> {
        None
    }

    /// Takes over a past, before any visit. The first must then be at `next`, with a start for each
    /// given fact that lasts.
    fn resume(&mut self, _next: Time, _known: &Known, _past: Past) -> Result<(), Misfit> {
        Err(Misfit::Impossible("anything, on this target".to_owned()))
    }

    /// How many rows it keeps, as far as it knows.
    fn rows(&self) -> u64 {
        0
    }

    /// The work so far for each rule in steps, if it knows. A rule may be named more than once.
    fn costs(&self) -> Vec<(Span, u64)> {
        Vec::new()
    }
}
