//! The options of `elarsc stream`.

use std::path::PathBuf;

use clap::Args;

use super::state::State;
use super::words::one_of;
use super::{Cluster, Engine, Format, Inputs, Limits, Service};

#[derive(Args)]
pub struct Stream {
    #[command(flatten)]
    pub inputs: Inputs,
    /// How to print the answers
    #[arg(long, default_value = "facts", value_parser = one_of([("facts", Format::Facts), ("jsonl", Format::Jsonl), ("csv", Format::Csv), ("intervals", Format::Intervals), ("count", Format::Count)]))]
    pub format: Format,
    /// Print only what starts (+) and stops (-) holding
    #[arg(long)]
    pub changes: bool,
    /// Send the answers to a file, or to an mqtt://, kafka:// or http:// address
    #[arg(long, value_name = "TARGET")]
    pub out: Option<PathBuf>,
    /// Keep each time point open this many points longer; with #tick, also a duration
    #[arg(long, value_name = "N", default_value = "0")]
    pub lateness: String,
    /// Use a line that is more than this far ahead only if the next line is within as much of it
    #[arg(long, value_name = "D")]
    pub max_jump: Option<String>,
    /// Append late and unreadable lines to this file
    #[arg(long, value_name = "FILE")]
    pub rejects: Option<PathBuf>,
    /// Stop at the first late or unreadable line
    #[arg(long)]
    pub strict: bool,
    /// Compute each time point anew from the last L; for any program and any target
    #[arg(long, value_name = "L")]
    pub history: Option<String>,
    /// With --history, let the timeline reach this far past the time point, and wait for that data
    #[arg(long, value_name = "A", requires = "history")]
    pub ahead: Option<String>,
    #[command(flatten)]
    pub engine: Engine,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub service: Service,
    #[command(flatten)]
    pub state: State,
    #[command(flatten)]
    pub cluster: Cluster,
}
