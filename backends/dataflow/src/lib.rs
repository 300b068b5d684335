//! Runs the circuit of a program on timely and differential dataflow, in one process or many.
//!
//! `plan` turns the circuit into relational algebra, `render` builds that on each worker, `machines`
//! are the operators that need time to be in order, and `run` feeds the workers and reads them.
//!
//! This crate is internal to `elarsc`; nothing in it is kept stable.

#[cfg(feature = "engine")]
mod alarm;
#[cfg(feature = "engine")]
mod backend;
mod cluster;
#[cfg(feature = "engine")]
mod machines;
#[cfg(feature = "engine")]
mod plan;
#[cfg(feature = "engine")]
mod render;
#[cfg(feature = "engine")]
mod row;
#[cfg(feature = "engine")]
mod run;

#[cfg(feature = "engine")]
pub use backend::Dataflow;
pub use cluster::{Cluster, Invitation};
