//! The subcommands and their options.

mod bench;
mod check;
mod cluster;
mod engine;
mod explain;
mod fmt;
mod import;
mod inputs;
mod limits;
mod memory;
mod messages;
mod run;
mod service;
mod state;
mod stream;
mod test;
mod words;

use std::path::PathBuf;

use clap::{Parser, Subcommand};

pub use bench::{Bench, TableFormat};
pub use check::{Check, Form};
use cluster::Cluster;
use engine::Engine;
pub use explain::Explain;
pub use fmt::Fmt;
pub use import::Import;
pub use inputs::{Inputs, address_in, split_named};
use limits::Limits;
pub use messages::{MessageFormat, Messages};
pub use run::Run;
pub use service::{Service, TimeSource};
pub use stream::Stream;
pub use test::Test;
pub use words::{
    CHASES, DATES, DECIMALS, ENCODINGS, Format, Printing, REWRITINGS, ReportFormat, name_of,
};

/// Runs LARS+ programs: rules over data streams, with time windows and existential variables.
#[derive(Parser)]
#[command(
    name = "elarsc",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
#[command(after_help = "Examples:
  elarsc conveyor.lars                            print the answers
  elarsc alerts.lars --data temp=log.csv          feed the predicate temp from a table
  elarsc conveyor.lars --target nemo              the same answers, from Nemo
  elarsc conveyor.lars --ask 'warn(_)' --at 4     true or false

Exit codes: 0 done, 1 error in the program or data, 2 wrong usage, 3 limit reached,
4 engine missing or failed, 5 targets disagree.")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub run: Run,
    #[command(flatten)]
    pub messages: Messages,
}

#[derive(Subcommand)]
pub enum Command {
    /// Show errors and warnings, whether runs end, and how far rules look back
    #[command(
        after_help = "Examples:\n  elarsc check alerts.lars\n  elarsc check alerts.lars --horizon 100 --format json\n  elarsc check alerts.lars --graph alerts.dot"
    )]
    Check(Check),
    /// Read standard input, and answer each time point as it closes
    #[command(
        after_help = "Examples:\n  tail -n +1 -f facts.log | elarsc stream alerts.lars --changes\n  elarsc stream alerts.lars --data temp=- --lateness 12 < log.csv\n  elarsc stream alerts.lars --history 6 --target nemo"
    )]
    Stream(Box<Stream>),
    /// Run several targets, and compare their answers, time and memory
    #[command(
        after_help = "Examples:\n  elarsc bench conveyor.lars\n  elarsc bench conveyor.lars --targets chase,nemo --time facts,binary --runs 5 --plot bench.svg"
    )]
    Bench(Bench),
    /// Show why a fact holds, or why it does not
    #[command(
        after_help = "Examples:\n  elarsc explain conveyor.lars '@4 warn(b1)'\n  elarsc explain alerts.lars '@2024-03-04T10:50:00Z alert(b1)' --format json"
    )]
    Explain(Explain),
    /// Look at a table, and print a program that runs on it
    #[command(after_help = "Example:\n  elarsc init readings.csv > readings.lars")]
    Init {
        /// A CSV, JSON, log or Turtle file
        file: PathBuf,
    },
    /// Run the scenarios that are kept beside programs
    #[command(after_help = "Examples:\n  elarsc test\n  elarsc test alerts.lars")]
    Test(Test),
    /// Format programs and scenario files in place
    #[command(
        after_help = "Examples:\n  elarsc fmt alerts.lars\n  elarsc fmt --check *.lars\n  elarsc fmt - < alerts.lars"
    )]
    Fmt(Fmt),
    /// Serve an editor, on standard input and output
    #[command(after_help = "Example:\n  elarsc lsp")]
    Lsp {
        /// Some editors pass this; there is no other way to talk
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Turn another format into a program and a data file
    #[command(
        subcommand,
        after_help = "Example:\n  elarsc import chasebench scenarios/deep/100 --out deep100"
    )]
    Import(Import),
    /// List the engines that were found, and what each can express
    #[command(after_help = "Example:\n  elarsc targets")]
    Targets,
    /// Print a shell's completions
    #[command(
        after_help = "Example:\n  elarsc completions bash > ~/.local/share/bash-completion/completions/elarsc"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  elarsc man | man -l -")]
    Man,
}
