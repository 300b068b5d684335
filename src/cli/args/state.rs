//! The options for a stream that outlives its process.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::limits::duration;

#[derive(Args)]
#[command(next_help_heading = "State")]
pub struct State {
    /// Keep checkpoints in this directory, and go on from the latest; the end of the input is then a pause
    #[arg(long = "state", id = "state", value_name = "DIR")]
    pub directory: Option<PathBuf>,
    /// How often to save a checkpoint
    #[arg(long, value_name = "DURATION", default_value = "10s", value_parser = duration, requires = "state")]
    pub checkpoint_every: Duration,
    /// Let the end of the input end the stream, and close the time points that are open
    #[arg(long, requires = "state")]
    pub finish: bool,
}
