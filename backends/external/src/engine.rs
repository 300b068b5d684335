//! What differs from one external engine to the next.

use elarsc_rules::{Capabilities, EmittedFile, Failure};

use crate::job::Job;
use crate::process::{Finished, Probe};
use crate::results::ResultFormat;
use crate::tokens::Spelling;

/// What a program is, whatever its file is called.
#[derive(Clone)]
pub struct Identity {
    /// One of [`Engine::programs`].
    pub acts_as: &'static str,
    pub version: Option<String>,
}

pub trait Engine: Sync {
    fn name(&self) -> &'static str;

    fn capabilities(&self) -> Capabilities;

    fn spelling(&self) -> Spelling;

    /// The rules, the data and whatever else a run needs.
    fn files(&self, job: &Job<'_>) -> Vec<EmittedFile>;

    /// The names under which to look for it, the preferred one first.
    fn programs(&self) -> &'static [&'static str];

    /// Asks a program what it is. It fails if that cannot run this engine's files.
    fn identify(&self, _probe: &Probe<'_>) -> Result<Identity, Failure> {
        Ok(Identity { acts_as: self.programs()[0], version: None })
    }

    /// For a program that acts as this one of [`Self::programs`].
    fn arguments(&self, acts_as: &str) -> Vec<String>;

    fn how_to_install(&self) -> &'static str;

    /// What users should know of how far it was tested.
    fn status(&self) -> &'static str;

    /// Whether it reported an error although it exited with 0.
    fn has_complained(&self, _finished: &Finished) -> bool {
        false
    }

    /// The file with a predicate's facts, relative to the folder.
    fn result_file(&self, name: &str) -> String;

    fn result_format(&self) -> ResultFormat;
}
