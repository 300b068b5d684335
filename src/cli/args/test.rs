//! The options of `elarsc test`.

use std::path::PathBuf;

use clap::Args;

use super::Limits;

#[derive(Args)]
pub struct Test {
    /// Programs, scenario files, or folders to search for scenario files
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub limits: Limits,
}
