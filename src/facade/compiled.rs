//! A checked program, and all that can be done with one.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use elarsc_rules::Backend;

use super::Session;
use crate::compiler::Checked;
use crate::compiler::analysis::Report;
use crate::diagnostics::{Diagnostic, Error, Style, render};
use crate::io::input::{Data, read_program};
use crate::io::output::{Change, Fact, FactList};
use crate::runtime::batch::{Job, Purpose};
use crate::runtime::{Options, backend};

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
    Ok(Compiled { checked: Checked::new(name, text, PathBuf::new(), None)? })
}

/// Reads and checks a program. `#input` files are relative to its folder.
pub fn compile_file(path: impl AsRef<Path>) -> Result<Compiled, Error> {
    Ok(Compiled { checked: read_program(path.as_ref())? })
}

/// A program without errors. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub(crate) checked: Checked,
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
    /// Finds out whether runs end, and how far they look back. Data is optional: it gives the
    /// horizon if the program has none, and shows which predicates get facts.
    pub fn check(&self, data: &[Data], options: &Options) -> Result<Report, Error> {
        Ok(Job::load(&self.checked, data, options, Purpose::Check, &Arc::default())?.report)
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
        let job = Job::load(&self.checked, data, options, Purpose::Answers, &Arc::default())?;
        let mut list = FactList::new(job.shown.clone());
        job.run(backend, &mut list).map_err(|failure| job.failed(backend, failure))?;
        Ok(Outcome { facts: list.facts, warnings: job.report.warnings })
    }

    /// Starts to answer a live stream. `data` holds background facts, and timed facts that are known beforehand.
    pub fn session(&self, data: &[Data], options: &Options) -> Result<Session, Error> {
        Session::of_facts(&self.checked, data, options)
    }

    /// The same for a session that returns only what starts and stops holding.
    pub fn session_of_changes(
        &self,
        data: &[Data],
        options: &Options,
    ) -> Result<Session<Change>, Error> {
        Session::of_changes(&self.checked, data, options)
    }

    /// A diagnostic about this program or its data, with the source that it points at.
    pub fn render(&self, diagnostic: &Diagnostic) -> String {
        render(diagnostic, &self.checked.sources, Style::Plain)
    }
}
