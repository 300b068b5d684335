//! The system clock, in ticks.

use std::time::Duration;

use jiff::Timestamp;

use crate::compiler::program::Tick;

#[derive(Clone, Copy)]
pub struct Wall(pub Tick);

impl Wall {
    pub fn now(self) -> i64 {
        self.0.containing(Timestamp::now())
    }

    /// The tick of a time in milliseconds since 1970.
    pub fn tick_of(self, milliseconds: i64) -> i64 {
        milliseconds.div_euclid(self.0.milliseconds)
    }

    /// How long it is until a tick ends.
    pub fn rest_of(self, tick: i64) -> Duration {
        let end = (tick + 1).saturating_mul(self.0.milliseconds);
        Duration::from_millis((end - Timestamp::now().as_millisecond()).try_into().unwrap_or(0))
    }
}
