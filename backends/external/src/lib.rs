//! Nemo, VLog, GLog and RDFox as back ends.
//!
//! Each is a printer, a command line and a reader; see `Engine`. This crate is internal to `elarsc`.

mod backend;
mod engine;
mod environment;
mod job;
mod names;
mod nemo;
mod process;
mod rdfox;
mod results;
mod syntax;
mod tokens;
mod vlog;

pub use backend::{External, check_results};
pub use process::terminate;
