use elarsc_rules::Time;

/// The time points to reason over. The rules count them from 0, wherever they start.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timeline {
    pub first: Time,
    pub last: Time,
    /// The tick of time point 0, for the timestamps in rules.
    pub origin: i64,
}

impl Timeline {
    /// The last time point as the rules count it.
    pub fn horizon(self) -> Time {
        self.last - self.first
    }
}
