//! What the compiler hands to the layers above.

use std::path::PathBuf;
use std::sync::Arc;

use super::check::{Question, check};
use super::program::Program;
use crate::diagnostics::{Diagnostic, Error, Severity, Sources};

/// A program without errors, and the text that it came from. Cloning it is cheap.
#[derive(Clone, Debug)]
pub(crate) struct Checked {
    pub program: Arc<Program>,
    pub sources: Arc<Sources>,
    /// What the files of `#input` are relative to.
    pub folder: PathBuf,
}

impl Checked {
    /// With a `question`, a run gives the answer to that body instead of the program's answers.
    pub fn new(
        name: &str,
        text: &str,
        folder: PathBuf,
        question: Option<&str>,
    ) -> Result<Checked, Error> {
        let mut sources = Sources::default();
        sources.add(name, text);
        let question =
            question.map(|text| Question { text, base: sources.add("--ask", text).base });
        let sources = Arc::new(sources);
        match check(text, question) {
            Ok(program) => Ok(Checked { program: Arc::new(program), sources, folder }),
            Err(diagnostics) => Err(Error { diagnostics, sources }),
        }
    }

    pub fn error(&self, diagnostic: Diagnostic) -> Error {
        Error { diagnostics: vec![diagnostic], sources: self.sources.clone() }
    }

    /// Fails with all the diagnostics if one is an error.
    pub fn warnings_only(&self, diagnostics: Vec<Diagnostic>) -> Result<Vec<Diagnostic>, Error> {
        match diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
            true => Err(Error { diagnostics, sources: self.sources.clone() }),
            false => Ok(diagnostics),
        }
    }
}
