//! From a circuit to relational algebra. A plan is plain data, which each worker builds for itself.

mod assemble;
mod calculation;
mod clause;
mod fault;
mod graph;
mod matches;

pub use assemble::{Plan, Port};
pub use calculation::{Calculator, OVERFLOW};
pub use fault::Fault;
pub use graph::{Node, NodeId, Sequential, Watch};
