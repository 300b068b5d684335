//! Rules that look a bounded way ahead, run by an engine that only goes forward.
//!
//! Each predicate is computed late: by as much as it needs to see all that it depends on. On that
//! shifted timeline no rule reads ahead. The answers come out late by the look-ahead, and are dated back.

mod delays;
mod lagging;
mod retime;

pub use delays::Lookahead;
pub use lagging::Lagging;
