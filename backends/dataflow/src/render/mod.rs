//! Builds a plan as a dataflow on one worker. A time point is a timestamp.

mod algebra;
mod builder;
mod limits;
mod stamps;

pub use builder::{Handles, build};
