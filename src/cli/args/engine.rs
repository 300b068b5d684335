//! The options that choose an engine, and how a program reaches it.

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;
use elarsc_lower::TimeEncoding;
use elarsc_rules::Chase;

use super::words::{CHASES, ENCODINGS, REWRITINGS, one_of};
use crate::compiler::rewrite::Rewriting;
use crate::runtime::{Moment, Options, target_names};

#[derive(Args)]
pub struct Engine {
    /// The engine [default: chase, the built-in one]
    #[arg(long, value_parser = PossibleValuesParser::new(target_names()))]
    pub target: Option<String>,
    /// The external engine's program [default: found on PATH]
    #[arg(long, value_name = "PATH")]
    pub engine: Option<PathBuf>,
    /// How windows become rules
    #[arg(long, default_value = "lean", value_parser = one_of(REWRITINGS))]
    pub rewrite: Rewriting,
    /// How arithmetic on time is done [default: the best that the target has]
    #[arg(long, value_name = "ENCODING", value_parser = one_of(ENCODINGS))]
    pub time: Option<TimeEncoding>,
    /// When rules make nulls
    #[arg(long, default_value = "skolem", value_parser = one_of(CHASES))]
    pub chase: Chase,
    /// Only the answers at this time point
    #[arg(long, value_name = "T")]
    pub at: Option<String>,
    /// Print times, counts and memory to standard error
    #[arg(long)]
    pub stats: bool,
}

impl Engine {
    pub fn apply(&self, options: Options) -> Options {
        let (target, engine, at) =
            (self.target.clone(), self.engine.clone(), self.at.as_deref().map(Moment::from));
        Options {
            target,
            engine,
            rewriting: self.rewrite,
            time: self.time,
            chase: self.chase,
            at,
            ..options
        }
    }
}
