//! Standard output and standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, LazyLock, mpsc};
use std::time::Duration;

use clap::ColorChoice;
use elarsc_rules::Failure;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::args::{MessageFormat, Messages};
use super::prompt;
use crate::compiler::Checked;
use crate::diagnostics::{
    Diagnostic, Error, Severity, Sources, Style, codes, printable, render_all,
};
use crate::io::Progress;
use crate::runtime::describe;

/// A run that is over sooner shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);
const FRAME: Duration = Duration::from_millis(100);

/// The progress bar. It is hidden for good once answers reach the terminal, so as not to cross them.
static BAR: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{spinner} {msg} {wide_bar} {percent:>3}% {elapsed}");
    ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
});

#[derive(Clone, Default)]
pub struct Console {
    pub style: Style,
    denies_warnings: bool,
}

impl Console {
    pub fn new(messages: &Messages) -> Console {
        let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let suits_colour = || {
            io::stderr().is_terminal()
                && !is_set("NO_COLOR")
                && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
        };
        let style = match (messages.message_format, messages.color) {
            (MessageFormat::Json, _) => Style::Json,
            (_, ColorChoice::Always) => Style::Coloured,
            (_, ColorChoice::Auto) if suits_colour() => Style::Coloured,
            _ => Style::Plain,
        };
        Console { style, denies_warnings: messages.deny_warnings }
    }

    /// Writes to standard error. If that fails, there is no one left to tell.
    pub fn say(&self, text: &str) {
        prompt::drain();
        let _ = io::stderr().write_all(text.as_bytes());
    }

    pub fn report(&self, diagnostics: &[Diagnostic], sources: &Sources) {
        self.say(&render_all(diagnostics, sources, self.style));
    }

    /// Prints warnings, or with `--deny-warnings` fails with them. Mere advice never fails.
    pub fn warn(&self, warnings: &[Diagnostic], checked: &Checked) -> Result<(), Error> {
        let is_advice = |warning: &Diagnostic| codes::ADVICE.contains(&warning.code);
        if self.denies_warnings && !warnings.iter().all(is_advice) {
            let denied = |warning: &Diagnostic| {
                if is_advice(warning) {
                    return warning.clone();
                }
                Diagnostic { severity: Severity::Error, ..warning.clone() }
                    .note("`--deny-warnings` makes this an error")
            };
            return Err(Error {
                diagnostics: warnings.iter().map(denied).collect(),
                sources: checked.sources.clone(),
            });
        }
        self.report(warnings, &checked.sources);
        Ok(())
    }

    /// Does some work, with a progress bar if it takes long and a person is watching.
    pub fn watch<T>(&self, progress: &Arc<Progress>, work: impl FnOnce() -> T) -> T {
        if self.style == Style::Json || !io::stderr().is_terminal() {
            return work();
        }
        let (working, finished) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let is_working =
                    |wait| finished.recv_timeout(wait) == Err(mpsc::RecvTimeoutError::Timeout);
                let Some(bar) = is_working(PATIENCE).then(|| &*BAR) else { return };
                bar.reset();
                while is_working(FRAME) {
                    let (is_reasoning, done, total) = progress.read();
                    bar.set_message(if is_reasoning { "reasoning" } else { "reading" });
                    bar.set_length(total.max(done + 1));
                    bar.set_position(if total > 0 { done } else { 0 });
                }
                bar.finish_and_clear();
            });
            let result = work();
            drop(working);
            result
        })
    }
}

/// Standard output. On a terminal, users' text cannot act as control codes; a pipe gets every byte.
pub fn output() -> Box<dyn Write + Send> {
    if io::stdout().is_terminal() { Box::new(Terminal) } else { Box::new(io::stdout()) }
}

/// It is written whole lines at a time, so no character is ever split.
struct Terminal;

impl Write for Terminal {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        BAR.finish_and_clear();
        BAR.set_draw_target(ProgressDrawTarget::hidden());
        io::stdout()
            .write_all(printable(&String::from_utf8_lossy(bytes)).as_bytes())
            .map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// An output whose reader may go away without ending the run, since that has other results too.
pub struct Dispensable(Option<Box<dyn Write + Send>>);

impl Dispensable {
    pub fn new(output: Box<dyn Write + Send>) -> Dispensable {
        Dispensable(Some(output))
    }

    fn attempt(&mut self, action: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        match self.0.as_mut().map_or(Ok(()), |output| action(output)) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.0 = None,
            outcome => outcome?,
        }
        Ok(())
    }
}

impl Write for Dispensable {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|output| output.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|output| output.flush())
    }
}

pub fn unwritten(error: io::Error) -> Error {
    describe(Failure::Output(error), "", Vec::new).into()
}

pub fn print(text: &str) -> Result<(), Error> {
    print_to(output(), text)
}

pub fn print_to(mut output: impl Write, text: &str) -> Result<(), Error> {
    output.write_all(text.as_bytes()).and_then(|()| output.flush()).map_err(unwritten)
}
