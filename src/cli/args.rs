//! The subcommands and their options.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};

use crate::check::parse_duration;
use crate::diagnostics::{Diagnostic, codes};
use crate::run::target_names;
use crate::{Chase, Data, Dates, Decimal, Moment, Options, Rewriting, TimeEncoding};

pub const REWRITINGS: [(&str, Rewriting); 2] =
    [("lean", Rewriting::Lean), ("paper", Rewriting::Paper)];
pub const ENCODINGS: [(&str, TimeEncoding); 3] = [
    ("native", TimeEncoding::Native),
    ("facts", TimeEncoding::Facts),
    ("binary", TimeEncoding::Binary),
];
pub const CHASES: [(&str, Chase); 2] =
    [("skolem", Chase::Skolem), ("restricted", Chase::Restricted)];
pub const DECIMALS: [(&str, Decimal); 2] = [("point", Decimal::Point), ("comma", Decimal::Comma)];
pub const DATES: [(&str, Dates); 6] = [
    ("dmy", Dates::DayFirst),
    ("mdy", Dates::MonthFirst),
    ("ymd", Dates::YearFirst),
    ("unix", Dates::UnixSeconds),
    ("unix-ms", Dates::UnixMilliseconds),
    ("excel", Dates::Spreadsheet),
];

/// Parses a word of a table, which keeps clap out of the library's public types.
fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    table: [(&'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(table.map(|(name, _)| name)).try_map(move |word| {
        table.iter().find(|(name, _)| *name == word).map(|&(_, value)| value).ok_or("unknown value")
    })
}

pub fn name_of<T: PartialEq, const N: usize>(
    table: [(&'static str, T); N],
    value: T,
) -> &'static str {
    table.into_iter().find(|(_, other)| *other == value).map_or("", |(name, _)| name)
}

fn timeout(text: &str) -> Result<Duration, &'static str> {
    let milliseconds = parse_duration(text)
        .or_else(|| parse_duration(&format!("{text}s")))
        .or_else(|| parse_duration(&format!("{text}in")));
    milliseconds
        .map(|milliseconds| Duration::from_millis(milliseconds.unsigned_abs()))
        .ok_or("expected a duration such as 500ms, 30s or 5min")
}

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
    Stream(Stream),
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

#[derive(Args)]
pub struct Inputs {
    /// The LARS+ program
    #[arg(required = true)]
    pub program: Option<PathBuf>,
    /// Facts or JSON Lines, or with PRED= a table for that #input; `-` is standard input
    #[arg(long, value_name = "[PRED=]FILE")]
    pub data: Vec<PathBuf>,
    /// The last time point, in the place of #horizon
    #[arg(long, value_name = "H")]
    pub horizon: Option<String>,
    /// The decimal mark in tables, where their cells do not show it
    #[arg(long, value_name = "MARK", value_parser = one_of(DECIMALS))]
    pub decimal: Option<Decimal>,
    /// How tables write dates, where their cells do not show it
    #[arg(long, value_name = "STYLE", value_parser = one_of(DATES))]
    pub dates: Option<Dates>,
}

#[derive(Args)]
pub struct Limits {
    /// Stop the engine after this long, such as 30s
    #[arg(long, value_name = "DURATION", value_parser = timeout)]
    pub timeout: Option<Duration>,
    /// Stop after deriving this many facts
    #[arg(long, value_name = "N")]
    pub max_facts: Option<u64>,
    /// Stop when new values build on each other this deep [default: 200000 if termination is not proven]
    #[arg(long, value_name = "N")]
    pub max_depth: Option<u64>,
    /// Use this many threads [default: one for each core, up to 8]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZero<usize>>,
}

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

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Facts,
    Jsonl,
    Csv,
    Count,
    Timeline,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub inputs: Inputs,
    /// How to print the answers
    #[arg(long, default_value = "facts")]
    pub format: Format,
    /// Print whether this body holds at --at, or else at the last time point
    #[arg(long, value_name = "BODY", conflicts_with_all = ["format", "plot"], allow_hyphen_values = true)]
    pub ask: Option<String>,
    /// Also draw the answers as a timeline
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Write the target's program, data and instructions to this folder, and run nothing
    #[arg(long, value_name = "DIR", conflicts_with = "plot")]
    pub emit: Option<PathBuf>,
    #[command(flatten)]
    pub engine: Engine,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ReportFormat {
    #[value(alias = "human")]
    Text,
    Json,
}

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

#[derive(Args)]
pub struct Stream {
    #[command(flatten)]
    pub inputs: Inputs,
    /// How to print the answers
    #[arg(long, default_value = "facts", value_parser = one_of([("facts", Format::Facts), ("jsonl", Format::Jsonl), ("csv", Format::Csv), ("count", Format::Count)]))]
    pub format: Format,
    /// Print only what starts (+) and stops (-) holding
    #[arg(long)]
    pub changes: bool,
    /// Keep each time point open this many points longer; with #tick, also a duration
    #[arg(long, value_name = "N", default_value = "0")]
    pub lateness: String,
    /// Append late and unreadable lines to this file
    #[arg(long, value_name = "FILE")]
    pub rejects: Option<PathBuf>,
    /// Stop at the first late or unreadable line
    #[arg(long)]
    pub strict: bool,
    /// Compute each time point anew from the last L; for any program and any target
    #[arg(long, value_name = "L")]
    pub history: Option<String>,
    /// With --history, let the timeline reach this far past the time point, and wait for that data
    #[arg(long, value_name = "A", requires = "history")]
    pub ahead: Option<String>,
    #[command(flatten)]
    pub engine: Engine,
    #[command(flatten)]
    pub limits: Limits,
}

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

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub inputs: Inputs,
    /// A fact as the output spells it, such as '@5 warn(b1)'; without a time, at the last time point
    pub fact: String,
    /// How to print the explanation
    #[arg(long, default_value = "text")]
    pub format: ReportFormat,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Subcommand)]
pub enum Import {
    /// A ChaseBench scenario: writes program.lars, queries included, and data.lars
    #[command(
        after_help = "Example:\n  elarsc import chasebench scenarios/deep/100 --out deep100\n  elarsc deep100/program.lars --data deep100/data.lars --format count"
    )]
    Chasebench {
        /// The scenario's folder
        dir: PathBuf,
        /// The folder to write to
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
}

/// `NAME=PATH` in its parts, unless the whole is a file or has no name before the `=`.
pub fn split_named(argument: &Path) -> (Option<&str>, &Path) {
    let is_name = |name: &str| {
        !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
    };
    let named = argument
        .to_str()
        .and_then(|text| text.split_once('='))
        .filter(|(name, _)| is_name(name) && !argument.exists());
    named.map_or((None, argument), |(name, path)| (Some(name), Path::new(path)))
}

impl Inputs {
    pub fn program(&self) -> &Path {
        self.program.as_deref().unwrap_or(Path::new(""))
    }

    pub fn data(&self) -> Result<Vec<Data>, Diagnostic> {
        let source = |argument: &PathBuf| {
            let (predicate, path) = split_named(argument);
            let data =
                if path == Path::new("-") { Data::standard_input() } else { Data::file(path) };
            predicate.into_iter().fold(data, Data::table_for)
        };
        let data: Vec<Data> = self.data.iter().map(source).collect();
        match data.iter().filter(|data| data.is_standard_input()).count() {
            0 | 1 => Ok(data),
            _ => Err(Diagnostic::new(codes::USAGE, "only one `--data` can be standard input")),
        }
    }

    pub fn options(&self) -> Options {
        Options {
            horizon: self.horizon.as_deref().map(Moment::from),
            decimal: self.decimal,
            dates: self.dates,
            ..Options::default()
        }
    }
}

impl Limits {
    pub fn apply(&self, options: Options) -> Options {
        Options {
            timeout: self.timeout,
            max_facts: self.max_facts,
            max_depth: self.max_depth,
            threads: self.threads,
            ..options
        }
    }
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
