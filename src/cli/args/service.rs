//! The options for a stream that runs unattended.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::limits::duration;

#[derive(Args)]
#[command(next_help_heading = "Sources and sinks")]
pub struct Service {
    /// Read a growing file, through rotation and truncation; with PRED= as a table
    #[arg(long, value_name = "[PRED=]FILE")]
    pub follow: Vec<PathBuf>,
    /// Let time pass without a source or partition that has been quiet for this long, such as 30s
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub idle: Option<Duration>,
    /// What closes time points: the data alone, or the system clock too
    #[arg(long, default_value = "data")]
    pub clock: TimeSource,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum TimeSource {
    Data,
    Wall,
}
