//! The options of `elarsc PROGRAM`.

use std::path::PathBuf;

use clap::Args;

use super::{Cluster, Engine, Format, Inputs, Limits};

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub inputs: Inputs,
    /// How to print the answers
    #[arg(long, default_value = "facts")]
    pub format: Format,
    /// Print only what starts (+) and stops (-) holding
    #[arg(long)]
    pub changes: bool,
    /// Write the answers to this file, and not to standard output
    #[arg(long, value_name = "FILE", conflicts_with = "emit")]
    pub out: Option<PathBuf>,
    /// Print whether this body holds at --at, or else at the last time point
    #[arg(long, value_name = "BODY", conflicts_with_all = ["format", "changes", "plot", "report"], allow_hyphen_values = true)]
    pub ask: Option<String>,
    /// Also draw the answers as a timeline
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Also write a page with the answers over time, plots of the input, and proofs
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Write the target's program, data and instructions to this folder, and run nothing
    #[arg(long, value_name = "DIR", conflicts_with_all = ["plot", "report", "hosts"])]
    pub emit: Option<PathBuf>,
    #[command(flatten)]
    pub engine: Engine,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub cluster: Cluster,
}

impl Run {
    /// Whether the answers also go to a file.
    pub fn draws(&self) -> bool {
        self.plot.is_some() || self.report.is_some()
    }
}
