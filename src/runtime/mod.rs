//! Brings a program, its data and a back end together.

pub(crate) mod batch;
pub(crate) mod cluster;
mod failure;
mod options;
pub(crate) mod stream;
mod targets;

pub(crate) use failure::{by_rule, describe, past_horizon, stray_stops};
pub use options::{Moment, Options};
pub(crate) use targets::{backend, backend_in, target_names, targets};
