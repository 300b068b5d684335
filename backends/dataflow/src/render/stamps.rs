//! The two kinds of timestamps.

use differential_dataflow::lattice::Lattice;
use elarsc_rules::Time;
use timely::order::Product;
use timely::progress::Timestamp;

/// A time point, and a round of a recursion within it.
pub type Round = Product<Time, u64>;

pub trait Stamp: Timestamp + Lattice + Copy {
    fn time_and_round(self) -> (Time, u64);
}

impl Stamp for Time {
    fn time_and_round(self) -> (Time, u64) {
        (self, 0)
    }
}

impl Stamp for Round {
    fn time_and_round(self) -> (Time, u64) {
        (self.outer, self.inner)
    }
}
