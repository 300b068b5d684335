//! From a rule to the steps that the join kernel runs.

mod estimate;
mod planner;
mod query;
mod step;

pub use planner::{Seed, plan};
pub use query::{Context, Goal, Query, Read, Source, Value};
pub use step::{Access, Method, Outcome, Plan, Repeat, Step};
