//! The options that bound a run.

use std::num::NonZero;
use std::time::Duration;

use clap::Args;

use super::memory;
use crate::compiler::check::parse_duration;
use crate::runtime::Options;

#[derive(Args)]
pub struct Limits {
    /// Stop the engine after this long, such as 30s
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub timeout: Option<Duration>,
    /// Stop after deriving this many facts
    #[arg(long, value_name = "N")]
    pub max_facts: Option<u64>,
    /// Stop when new values build on each other this deep [default: 200000 if termination is not proven]
    #[arg(long, value_name = "N")]
    pub max_depth: Option<u64>,
    /// Stop the built-in chase when the process takes this much, such as 4G [default: most of what it may use]
    #[arg(long, value_name = "SIZE", value_parser = memory::parse)]
    pub max_memory: Option<u64>,
    /// Use this many threads [default: one for each core, up to 8]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZero<usize>>,
}

impl Limits {
    pub fn apply(&self, options: Options) -> Options {
        Options {
            timeout: self.timeout,
            max_facts: self.max_facts,
            max_depth: self.max_depth,
            max_memory: self.max_memory.or_else(memory::default_limit),
            threads: self.threads,
            ..options
        }
    }
}

pub(super) fn duration(text: &str) -> Result<Duration, &'static str> {
    let milliseconds = parse_duration(text)
        .or_else(|| parse_duration(&format!("{text}s")))
        .or_else(|| parse_duration(&format!("{text}in")));
    milliseconds
        .map(|milliseconds| Duration::from_millis(milliseconds.unsigned_abs()))
        .ok_or("expected a duration such as 500ms, 30s or 5min")
}
