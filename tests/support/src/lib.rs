//! What the tests share: a reference evaluator, random programs, and comparison up to the names of nulls.

mod acyclicity;
pub mod brokers;
mod product;
mod random;
mod reference;
mod renaming;

pub use acyclicity::{is_lwa, is_tlwa};
pub use product::{
    assert_same, case_files, changes, for_samples, has_answers, is_refusal, lines, options,
};
pub use random::{Sample, Shape};
pub use reference::{Model, Reference, TooBig};
pub use renaming::same_up_to_nulls;
