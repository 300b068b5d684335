//! The options of `elarsc bench`.

use std::num::NonZero;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};
use elarsc_lower::TimeEncoding;
use elarsc_rules::Chase;

use super::words::{CHASES, ENCODINGS, REWRITINGS, one_of};
use super::{Inputs, Limits};
use crate::compiler::rewrite::Rewriting;
use crate::runtime::target_names;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum TableFormat {
    Table,
    Json,
    Csv,
}

#[derive(Args)]
pub struct Bench {
    #[command(flatten)]
    pub inputs: Inputs,
    /// The engines [default: all that are found]
    #[arg(long, alias = "target", value_delimiter = ',', value_parser = PossibleValuesParser::new(target_names()))]
    pub targets: Vec<String>,
    /// An external engine's program; without TARGET=, that of every external target
    #[arg(long, value_name = "[TARGET=]PATH")]
    pub engine: Vec<PathBuf>,
    /// The rewritings
    #[arg(long, alias = "rewrites", value_delimiter = ',', default_value = "lean", value_parser = one_of(REWRITINGS))]
    pub rewrite: Vec<Rewriting>,
    /// The encodings of time [default: the best that each target has]
    #[arg(long, alias = "times", value_name = "ENCODING", value_delimiter = ',', value_parser = one_of(ENCODINGS))]
    pub time: Vec<TimeEncoding>,
    /// When rules make nulls; under `restricted`, answers with nulls are not compared
    #[arg(long, default_value = "skolem", value_parser = one_of(CHASES))]
    pub chase: Chase,
    /// Only the answers at this time point
    #[arg(long, value_name = "T")]
    pub at: Option<String>,
    /// Run each this often, and report the median
    #[arg(long, value_name = "N", default_value = "1")]
    pub runs: NonZero<usize>,
    /// How to print the results
    #[arg(long, default_value = "table")]
    pub format: TableFormat,
    /// Also draw the times
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub limits: Limits,
}
