//! Batch runs: load, rewrite, lower, run, and hand over the answers.

mod execute;
mod failure;
mod job;
mod options;
mod progress;
mod targets;

pub(crate) use execute::{Execution, Timings};
pub(crate) use failure::describe;
pub(crate) use job::{Job, Purpose, past_horizon};
pub use options::{Moment, Options};
pub(crate) use progress::Progress;
pub(crate) use targets::{backend, target_names, targets};
