//! What the compiler hands to the layers above.

use std::path::PathBuf;
use std::sync::Arc;

use jiff::tz::TimeZone;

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
        question.into_iter().for_each(|text| _ = sources.add("--ask", text));
        let sources = Arc::new(sources);
        Ok(Checked { program: Arc::new(check_sources(&sources, None)?), sources, folder })
    }

    /// The program as it reads with this zone in the place of `#zone`.
    pub fn in_zone(&self, zone: TimeZone) -> Result<Program, Error> {
        check_sources(&self.sources, Some(zone))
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

/// The sources are a program, and perhaps a question.
fn check_sources(sources: &Arc<Sources>, zone: Option<TimeZone>) -> Result<Program, Error> {
    let files = sources.files();
    let question = files.get(1).map(|file| Question { text: &file.text, base: file.base });
    check(&files[0].text, question, zone)
        .map_err(|diagnostics| Error { diagnostics, sources: sources.clone() })
}
