//! The options of `elarsc explain`.

use clap::Args;

use super::{Inputs, Limits, ReportFormat};

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub inputs: Inputs,
    /// A fact as the output spells it, such as '@5 warn(b1)', with `_` for any value; without a time, at the last time point
    pub fact: String,
    /// How to print the explanation
    #[arg(long, default_value = "text")]
    pub format: ReportFormat,
    #[command(flatten)]
    pub limits: Limits,
}
