//! The command line. This is the only part that prints, or that decides how the process ends.

mod args;
mod batch;
mod bench;
mod check;
mod console;
mod fmt;
mod live;
mod lsp;
mod out_file;
mod prompt;
mod signals;
mod stats;
mod stream;
mod test;
mod tools;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::diagnostics::{Diagnostic, Error, Severity, codes, nearest};
use args::{Cli, Command};
use console::Console;

pub use args::{CHASES, DATES, DECIMALS};

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    ExitCode::from(run(std::env::args_os().collect()))
}

/// Runs a command line, whose first word is the command's name, and returns the exit code.
pub fn run(arguments: Vec<OsString>) -> u8 {
    if let Some(error) = mistyped_subcommand(&arguments).or_else(|| second_file(&arguments)) {
        return end(&Console::default(), &error.into());
    }
    let cli = match run_of_namesake(&arguments).map_or_else(|| Cli::try_parse_from(arguments), Ok) {
        Ok(cli) => cli,
        Err(error) => {
            // There is nowhere left to report that the help could not be printed.
            let _ = error.print();
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    let console = Console::new(&cli.messages);
    let outcome = match cli.command {
        None => batch::run(&cli.run, &console),
        Some(Command::Check(args)) => check::run(&args, &console),
        Some(Command::Stream(args)) => stream::run(&args, &console),
        Some(Command::Bench(args)) => bench::run(&args, &console),
        Some(Command::Explain(args)) => tools::explain(&args, &console),
        Some(Command::Import(format)) => tools::import(&format, &console),
        Some(Command::Init { file }) => tools::init(&file),
        Some(Command::Test(args)) => test::run(&args),
        Some(Command::Fmt(args)) => fmt::run(&args, &console),
        Some(Command::Lsp { .. }) => lsp::run(),
        Some(Command::Targets) => tools::targets(),
        Some(Command::Completions { shell }) => tools::completions(shell),
        Some(Command::Man) => tools::man(),
    };
    outcome.map_or_else(|error| end(&console, &error), |()| 0)
}

fn end(console: &Console, error: &Error) -> u8 {
    let code = exit_code(error);
    if code != 0 {
        console.report(&error.diagnostics, &error.sources);
    }
    code
}

/// The code with which the command ends after this error.
pub fn exit_code(error: &Error) -> u8 {
    let last = error.diagnostics.iter().rfind(|diagnostic| diagnostic.severity == Severity::Error);
    match last.map(|diagnostic| diagnostic.code) {
        Some(codes::CLOSED_PIPE) => 0,
        Some(codes::USAGE) => 2,
        Some(codes::TOO_MANY_FACTS | codes::TOO_DEEP | codes::TIMED_OUT | codes::OUT_OF_MEMORY) => {
            3
        }
        Some(codes::ENGINE_MISSING | codes::ENGINE_FAILED | codes::CLUSTER) => 4,
        Some(codes::DISAGREEMENT) => 5,
        Some(codes::INTERRUPTED) => 130,
        _ => 1,
    }
}

/// A program in a file that has the name of a newer subcommand still runs, if the arguments fit a run.
fn run_of_namesake(arguments: &[OsString]) -> Option<Cli> {
    const NEWER: [&str; 4] = ["fmt", "init", "lsp", "test"];
    let name = arguments
        .get(1)?
        .to_str()
        .filter(|word| NEWER.contains(word) && Path::new(word).is_file())?;
    let mut arguments = arguments.to_vec();
    arguments[1] = Path::new(".").join(name).into();
    Cli::try_parse_from(arguments).ok()
}

/// The parser would take a data file after the program for a subcommand.
fn second_file(arguments: &[OsString]) -> Option<Diagnostic> {
    let [_, program, file, ..] = arguments else { return None };
    let is_file =
        |word: &OsString| Path::new(word).extension().is_some() && Path::new(word).is_file();
    (is_file(program) && is_file(file)).then(|| {
        Diagnostic::new(
            codes::USAGE,
            format!("a run has one program, so {} is one file too many", file.display()),
        )
        .help("pass facts as `--data FILE`, and a table as `--data PREDICATE=FILE`")
    })
}

/// The first argument may be a program, so the parser would take a mistyped subcommand for one.
fn mistyped_subcommand(arguments: &[OsString]) -> Option<Diagnostic> {
    let word = arguments
        .get(1)?
        .to_str()
        .filter(|word| !word.contains(['.', '/', '-']) && !Path::new(word).exists())?;
    let command = Cli::command();
    let names = || command.get_subcommands().map(clap::Command::get_name);
    let help = match nearest(word, names())
        .or_else(|| names().find(|name| name.starts_with(word)))
        .filter(|_| !names().any(|name| name == word))
    {
        Some(meant) => format!("did you mean `elarsc {meant}`?"),
        None => (word == "run").then(|| "a program is run with `elarsc PROGRAM`".to_owned())?,
    };
    Some(
        Diagnostic::new(codes::USAGE, format!("`{word}` is neither a subcommand nor a file"))
            .help(help),
    )
}
