//! What all machines can do.

use elarsc_rules::Time;

use crate::row::{Diff, Row, Update};

pub const NEVER: Time = Time::MAX;

/// All that happens to one row at one time point.
pub struct Event {
    pub row: Row,
    pub change: Diff,
    /// Whether it holds at this time point, whatever its count is.
    pub is_pulse: bool,
}

pub trait Machine {
    /// Takes the events of a time point, sorted by their rows. It is also called at the time that it returns.
    fn step(&mut self, now: Time, events: &mut Vec<Event>, output: &mut Output) -> Time;
}

/// The updates of the time point that is being computed.
#[derive(Default)]
pub struct Output {
    pub(super) time: Time,
    pub(super) updates: Vec<Update<Time>>,
}

impl Output {
    /// A row starts to hold, or stops.
    #[inline]
    pub fn turn(&mut self, row: Row, is_on: bool) {
        self.updates.push((row, self.time, if is_on { 1 } else { -1 }));
    }
}
