//! A running dataflow, as the thread that reads the input sees it.

mod crew;
mod engine;
mod link;
mod outlet;
mod worker;

pub use engine::Engine;
