//! The options for errors and warnings, which every subcommand has.

use clap::{Args, ColorChoice, ValueEnum};

#[derive(Args)]
#[command(next_help_heading = "Messages", next_display_order = 900)]
pub struct Messages {
    /// When to colour messages; `auto` follows the terminal and NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", num_args = 0..=1, default_missing_value = "always")]
    pub color: ColorChoice,
    /// Messages for people, or one JSON object a line
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
    /// Treat warnings about the program and its stored data as errors
    #[arg(long, global = true)]
    pub deny_warnings: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}
