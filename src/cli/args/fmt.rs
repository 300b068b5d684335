//! The options of `elarsc fmt`.

use std::path::PathBuf;

use clap::Args;

#[derive(Args)]
pub struct Fmt {
    /// Programs or scenario files; `-` formats standard input to standard output
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Change nothing, and fail if a file is not formatted
    #[arg(long)]
    pub check: bool,
}
