//! What a stream needs of a way to answer it.

use std::ops::Range;

use elarsc_rules::{
    Answers, Dictionary, Failure, Holding, Known, Misfit, Past, Span, Time, Urgency,
};

use super::pending::Pending;

/// The input that a driver still needs.
pub(super) struct Backlog<'a> {
    /// The first time point whose own facts it does.
    pub first: Time,
    /// A time point, and what stands for all lasting facts that were given up to it.
    pub holding: Option<(Time, &'a Holding)>,
}

pub(super) trait Driver: Send + Sync {
    /// The dictionary that the ids of input must belong to.
    fn dictionary(&mut self) -> &mut Dictionary;

    /// The same, to read.
    fn values(&self) -> &Dictionary;

    /// Answers the first of the `closed` time points that needs it. Returns the first that is still
    /// to be answered.
    fn step(
        &mut self,
        input: &mut Pending,
        closed: Range<Time>,
        answers: &mut dyn Answers,
    ) -> Result<Time, Failure>;

    /// Whether a step may only have taken the input, and left the answers to [`Driver::settle`].
    fn answers_late(&self) -> bool {
        false
    }

    /// Hands over those that it owes for the time points before `end`. Returns the first that is not answered.
    fn settle(&mut self, end: Time, _: Urgency, _: &mut dyn Answers) -> Result<Time, Failure> {
        Ok(end)
    }

    /// How many later time points must have closed before one is answered.
    fn lag(&self) -> Time {
        0
    }

    /// The timeline ends here.
    fn end(&mut self, _last: Time) {}

    fn backlog(&self) -> Backlog<'_>;

    /// The first time point whose input it has not used up, if it keeps anything but input.
    fn used(&self) -> Option<Time> {
        None
    }

    /// What it keeps.
    fn past(&self, _known: &Known) -> Past {
        Past::default()
    }

    /// Takes that over before its first step, which must have the backlog as input.
    fn resume(&mut self, _used: Time, _known: &Known, _past: Past) -> Result<(), Misfit> {
        Ok(())
    }

    /// How many stops in the input had no start to end.
    fn stray_stops(&self) -> u64;

    /// How many rows its engine keeps between two steps.
    fn rows(&self) -> u64 {
        0
    }

    /// The work so far for each rule, if it is known.
    fn costs(&self) -> Vec<(Span, u64)> {
        Vec::new()
    }
}
