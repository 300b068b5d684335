//! A checked program, and all that can be done with one.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use elarsc_rules::Backend;

use crate::analysis::Report;
use crate::check::{Question, check};
use crate::diagnostics::{Diagnostic, Severity, Sources, Style, render};
use crate::input::{Data, read_text};
use crate::output::{Fact, FactList};
use crate::program::Program;
use crate::run::{Job, Options, Purpose, backend};
use crate::{Error, Session};

/// Checks a program. Messages call it `name`, and `#input` files are relative to the working folder.
///
/// ```
/// use elarsc::{Data, Options};
///
/// let program = elarsc::compile("hot.lars", "warn(X) :- [1] always hot(X).")?;
/// let data = Data::bytes("stream", "@3 hot(b1). @4 hot(b1).");
/// let outcome = program.run(&[data], &Options::default())?;
/// assert_eq!(outcome.facts[0].to_string(), "@4 warn(b1).");
/// # Ok::<(), elarsc::Error>(())
/// ```
pub fn compile(name: &str, text: &str) -> Result<Compiled, Error> {
    Compiled::new(name, text, PathBuf::new(), None)
}

/// Reads and checks a program. `#input` files are relative to its folder.
pub fn compile_file(path: impl AsRef<Path>) -> Result<Compiled, Error> {
    Compiled::from_file(path.as_ref(), None)
}

/// A program without errors. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub(crate) program: Arc<Program>,
    pub(crate) sources: Arc<Sources>,
    pub(crate) folder: PathBuf,
}

/// What a run gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The answers, by time, then predicate, then arguments.
    pub facts: Vec<Fact>,
    /// What the program or the data may not have meant.
    pub warnings: Vec<Diagnostic>,
}

impl Compiled {
    fn new(
        name: &str,
        text: &str,
        folder: PathBuf,
        question: Option<&str>,
    ) -> Result<Compiled, Error> {
        let mut sources = Sources::default();
        sources.add(name, text);
        let question =
            question.map(|text| Question { text, base: sources.add("--ask", text).base });
        let sources = Arc::new(sources);
        match check(text, question) {
            Ok(program) => Ok(Compiled { program: Arc::new(program), sources, folder }),
            Err(diagnostics) => Err(Error { diagnostics, sources }),
        }
    }

    /// With a `question`, a run gives the answer to that body instead of the program's answers.
    pub(crate) fn from_file(path: &Path, question: Option<&str>) -> Result<Compiled, Error> {
        let data = Data::file(path);
        Compiled::new(
            &data.name(),
            &read_text(&data)?,
            path.parent().unwrap_or(path).to_owned(),
            question,
        )
    }

    pub(crate) fn error(&self, diagnostic: Diagnostic) -> Error {
        Error { diagnostics: vec![diagnostic], sources: self.sources.clone() }
    }

    /// Fails with all the diagnostics if one is an error.
    pub(crate) fn warnings_only(
        &self,
        diagnostics: Vec<Diagnostic>,
    ) -> Result<Vec<Diagnostic>, Error> {
        match diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
            true => Err(Error { diagnostics, sources: self.sources.clone() }),
            false => Ok(diagnostics),
        }
    }

    /// Finds out whether runs end, and how far they look back. Data is optional: it gives the
    /// horizon if the program has none, and shows which predicates get facts.
    pub fn check(&self, data: &[Data], options: &Options) -> Result<Report, Error> {
        Ok(Job::load(self, data, options, Purpose::Check, &Arc::default())?.report)
    }

    /// Computes the answers on the target that the options name.
    pub fn run(&self, data: &[Data], options: &Options) -> Result<Outcome, Error> {
        self.run_on(&*backend(options)?, data, options)
    }

    /// Computes the answers on a back end of your own.
    pub fn run_on(
        &self,
        backend: &dyn Backend,
        data: &[Data],
        options: &Options,
    ) -> Result<Outcome, Error> {
        let job = Job::load(self, data, options, Purpose::Answers, &Arc::default())?;
        let mut list = FactList::new(job.shown.clone());
        job.run(backend, &mut list).map_err(|failure| job.failed(backend, failure))?;
        Ok(Outcome { facts: list.facts, warnings: job.report.warnings })
    }

    /// Starts to answer a live stream. `data` holds background facts, and timed facts that are known beforehand.
    pub fn session(&self, data: &[Data], options: &Options) -> Result<Session, Error> {
        Session::new(self, data, options)
    }

    /// A diagnostic about this program or its data, with the source that it points at.
    pub fn render(&self, diagnostic: &Diagnostic) -> String {
        render(diagnostic, &self.sources, Style::Plain)
    }
}
