//! Follows a file's local times through the hour that occurs twice.

use jiff::SignedDuration;
use jiff::civil::DateTime;
use serde::{Deserialize, Serialize};

/// Rows of several sensors can be this far out of order.
const JITTER: SignedDuration = SignedDuration::from_mins(1);

/// Checkpoints store it, so its fields keep their names.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct WallClock {
    latest: Option<DateTime>,
    /// From the time before the latest to the latest.
    step: SignedDuration,
    /// Steps forward less steps back, which tells a file that starts with its newest row.
    direction: i64,
    has_stood_still: bool,
    /// Where the latest time was, if it is one that occurs twice.
    pass: Option<Pass>,
}

/// Which of two instants a repeated local time is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Pass {
    First,
    Second,
}

impl WallClock {
    /// Takes a time that occurs once.
    #[inline]
    pub(super) fn show(&mut self, local: DateTime) {
        if let Some(latest) = self.latest.replace(local) {
            self.step = local.duration_since(latest);
            self.direction += i64::from(self.step.signum());
            self.has_stood_still |= self.step.is_zero();
        }
        self.pass = None;
    }

    /// Takes a time from a stretch that occurs twice, and says too whether its pass is only presumed.
    pub(super) fn show_repeated(
        &mut self,
        local: DateTime,
        stretch: SignedDuration,
    ) -> (Pass, bool) {
        let earlier = *self;
        self.show(local);
        let pass_so_far = earlier.pass.filter(|_| self.step.abs() < stretch);
        // With one row an hour, stepping back and moving on cancel out.
        let hides_a_turn =
            self.step.is_zero() && !earlier.has_stood_still && earlier.step.abs() == stretch;
        // Among rows that are close together, the clocks change by nearly the whole stretch.
        let is_jitter = self.step.abs() <= JITTER && earlier.step.abs() < stretch / 2;
        let pass = match pass_so_far {
            None if self.step.is_negative() => Pass::Second,
            None => Pass::First,
            Some(pass) if is_jitter => pass,
            Some(Pass::First) if hides_a_turn => Pass::Second,
            Some(Pass::Second) if hides_a_turn => Pass::First,
            Some(_) if earlier.direction < -1 && self.step.is_positive() => Pass::First,
            Some(_) if earlier.direction >= 0 && self.step.is_negative() => Pass::Second,
            Some(pass) => pass,
        };
        self.pass = Some(pass);
        (pass, pass_so_far.is_some() && hides_a_turn)
    }
}
