//! What the compiler hands to the layers above.

use std::path::PathBuf;
use std::sync::Arc;

use elarsc_rules::Team;
use jiff::tz::TimeZone;

use super::check::{Question, check};
use super::program::Program;
use crate::diagnostics::{Diagnostic, Error, Severity, Sources};

/// A shorter program is checked before a second thread could help.
const LONG_TEXT: usize = 1 << 14;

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
        Checked::on_threads(name, text, folder, question, 1)
    }

    /// The same, sooner if the program is long.
    pub fn on_threads(
        name: &str,
        text: &str,
        folder: PathBuf,
        question: Option<&str>,
        threads: usize,
    ) -> Result<Checked, Error> {
        let team = Team::new(if text.len() > LONG_TEXT { threads.min(2) } else { 1 });
        let mut sources = Sources::default();
        sources.add(name, text);
        question.into_iter().for_each(|text| _ = sources.add("--ask", text));
        let sources = Arc::new(sources);
        Ok(Checked { program: Arc::new(check_sources(&sources, None, &team)?), sources, folder })
    }

    /// The program as it reads with this zone in the place of `#zone`.
    pub fn in_zone(&self, zone: TimeZone) -> Result<Program, Error> {
        check_sources(&self.sources, Some(zone), Team::alone())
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
fn check_sources(
    sources: &Arc<Sources>,
    zone: Option<TimeZone>,
    team: &Team,
) -> Result<Program, Error> {
    let files = sources.files();
    let question = files.get(1).map(|file| Question { text: &file.text, base: file.base });
    check(&files[0].text, question, zone, team)
        .map_err(|diagnostics| Error { diagnostics, sources: sources.clone() })
}
