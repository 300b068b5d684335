use elarsc_rules::Time;

use crate::compiler::program::Clock;

/// The time points to reason over. The rules count them from 0, wherever they start.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timeline {
    pub first: Time,
    pub last: Time,
    /// The tick of time point 0, for the timestamps in rules.
    pub origin: i64,
}

impl Timeline {
    /// The same time points by the numbers that the user, and so the program, knows them by.
    pub fn numbered_by(self, clock: Clock) -> Timeline {
        Timeline { first: clock.number(self.first), last: clock.number(self.last), ..self }
    }

    /// The last time point as the rules count it.
    pub fn horizon(self) -> Time {
        self.last - self.first
    }
}
