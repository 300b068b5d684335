//! What a stream needs of a way to answer it.

use std::ops::Range;

use elarsc_rules::{Answers, Dictionary, Failure, Span, Time};

use super::pending::Pending;

pub(super) trait Driver: Send + Sync {
    /// The dictionary that the ids of input must belong to.
    fn dictionary(&mut self) -> &mut Dictionary;

    /// Answers the first of the `closed` time points that needs it. Returns the first that is still
    /// to be answered.
    fn step(
        &mut self,
        input: &mut Pending,
        closed: Range<Time>,
        answers: &mut dyn Answers,
    ) -> Result<Time, Failure>;

    /// How many later time points must have closed before one is answered.
    fn lag(&self) -> Time {
        0
    }

    /// The timeline ends here.
    fn end(&mut self, _last: Time) {}

    /// How many stops in the input had no start to end.
    fn stray_stops(&self) -> u64;

    /// The work so far for each rule, if it is known.
    fn costs(&self) -> Vec<(Span, u64)> {
        Vec::new()
    }
}
