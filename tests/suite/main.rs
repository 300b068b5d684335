//! The tests that need no external engine and no outside data.

mod batch;
mod checks;
mod diagnostics;
mod explain;
mod failing_engines;
mod folder;
mod fuzzed;
mod import;
mod lasting;
mod layers;
mod limits;
mod manual;
mod properties;
mod stream;
mod tables;
