//! Arithmetic on time, and what it says about when rules read and write.

mod bounds;
mod linear;
mod system;
mod timing;

pub use bounds::{Bounds, OverBudget, Solutions};
pub use linear::{Constraint, Linear, Relation};
pub use system::System;
pub use timing::{Lag, Read, Timing, reads};

/// A time point, or a distance between two.
pub type Time = u64;

/// The last time point there is, and the largest window.
pub const MAX_TIME: Time = 2_000_000_000_000_000_000;
