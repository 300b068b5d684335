//! What the tests share: a reference evaluator, random programs, and comparison up to the names of nulls.

mod acyclicity;
mod random;
mod reference;
mod renaming;

pub use acyclicity::{is_lwa, is_tlwa};
pub use random::{Sample, Shape, seeds};
pub use reference::{Model, Reference, TooBig};
pub use renaming::same_up_to_nulls;
