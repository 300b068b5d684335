//! Batch runs: load, rewrite, lower, run, and hand over the answers.

mod early;
mod execute;
mod job;
mod watched;

pub(crate) use execute::{Execution, Timings};
pub(crate) use job::{Job, Purpose};
