//! The options of `elarsc check`.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};

use super::{Inputs, ReportFormat};
use crate::runtime::target_names;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Form {
    Strip,
    Wfree,
    Grounding,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub inputs: Inputs,
    /// How to print the report
    #[arg(long, default_value = "text")]
    pub format: ReportFormat,
    /// Print one of the paper's forms of the program instead
    #[arg(long, value_name = "FORM", conflicts_with = "format")]
    pub show: Option<Form>,
    /// Draw the dependencies for Graphviz
    #[arg(long, value_name = "FILE.dot")]
    pub graph: Option<PathBuf>,
    /// Also check that this target can run the program
    #[arg(long, value_parser = PossibleValuesParser::new(target_names()))]
    pub target: Option<String>,
}
