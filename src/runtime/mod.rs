//! Brings a program, its data and a back end together.

pub(crate) mod batch;
mod failure;
mod options;
pub(crate) mod stream;
mod targets;

pub(crate) use failure::{by_rule, describe, past_horizon, stray_stops};
pub use options::{Moment, Options};
pub(crate) use targets::{backend, target_names, targets};
