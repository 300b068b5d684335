//! Tells a backlog from silence, for senders that do not say how much they hold.

use std::time::{Duration, Instant};

/// A backlog comes without a gap this long.
const GAP: Duration = Duration::from_millis(200);
/// A sender that never pauses must not stop the wall clock for good.
const LONGEST: Duration = Duration::from_secs(10);

/// A stretch in which a backlog may be arriving: when it began, and its latest sign of life.
pub struct CatchUp(Instant, Instant);

impl CatchUp {
    /// A backlog may come from now on.
    pub fn begin() -> CatchUp {
        CatchUp(Instant::now(), Instant::now())
    }

    /// Something has arrived.
    pub fn prolong(&mut self) {
        if self.goes_on() {
            self.1 = Instant::now();
        }
    }

    /// The sender has waited for us since `latest`, so that gap says nothing.
    pub fn resume(&mut self, latest: Instant) {
        if self.1 >= latest {
            self.1 = Instant::now();
        }
    }

    /// Whether more of the backlog is to be expected.
    pub fn goes_on(&self) -> bool {
        self.1.elapsed() < GAP && self.1 - self.0 < LONGEST
    }
}
