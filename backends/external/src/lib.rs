//! Nemo, VLog, GLog and RDFox as back ends.
//!
//! Each is a printer, a command line and a reader; see `Engine`. This crate is internal to `elarsc`.

mod engine;
mod names;
mod nemo;
mod process;
mod rdfox;
mod results;
mod syntax;
mod tokens;
mod vlog;

pub use engine::External;
pub use process::terminate;
pub use results::check_results;

use engine::Engine;

/// All external engines.
const ENGINES: [&dyn Engine; 4] = [&nemo::Nemo, &vlog::VLOG, &vlog::GLOG, &rdfox::RdFox];
