//! From a rule to the steps that the join kernel runs.

mod compile;
mod estimate;
mod planner;
mod query;
mod step;

pub use compile::{Compiler, Driver, Shape};
pub use planner::{Seed, plan};
pub use query::{Query, Read, Role};
pub use step::{Access, Method, Outcome, Plan, Repeat, Step};
