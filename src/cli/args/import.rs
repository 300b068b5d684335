//! The options of `elarsc import`.

use std::path::PathBuf;

use clap::Subcommand;

#[derive(Subcommand)]
pub enum Import {
    /// A ChaseBench scenario: writes program.lars, queries included, and data.lars
    #[command(
        after_help = "Example:\n  elarsc import chasebench scenarios/deep/100 --out deep100\n  elarsc import chasebench scenarios/LUBM --size 001 --out lubm001\n  elarsc deep100/program.lars --data deep100/data.lars --format count"
    )]
    Chasebench {
        /// The scenario's folder
        dir: PathBuf,
        /// Which data set, if `data` has a folder for each, such as 001 or 10k
        #[arg(long, value_name = "NAME")]
        size: Option<String>,
        /// The folder to write to
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
}
