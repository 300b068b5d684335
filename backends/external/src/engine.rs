//! What differs from one external engine to the next.

use std::path::Path;

use elarsc_rules::{Capabilities, EmittedFile};

use crate::job::Job;
use crate::process::Finished;
use crate::results::ResultFormat;
use crate::tokens::Spelling;

pub trait Engine: Sync {
    fn name(&self) -> &'static str;

    fn capabilities(&self) -> Capabilities;

    fn spelling(&self) -> Spelling;

    /// The rules, the data and whatever else a run needs.
    fn files(&self, job: &Job<'_>) -> Vec<EmittedFile>;

    /// The names under which to look for it, the preferred one first.
    fn programs(&self) -> &'static [&'static str];

    /// Whether a program of one of those names can run it.
    fn is_usable(&self, _program: &Path) -> bool {
        true
    }

    fn arguments(&self, program: &Path) -> Vec<String>;

    fn version(&self, _program: &Path) -> Option<String> {
        None
    }

    fn how_to_install(&self) -> &'static str;

    /// What users should know of how far it was tested.
    fn status(&self) -> &'static str;

    /// Whether it reported an error although it exited with 0.
    fn has_complained(&self, _finished: &Finished, _folder: &Path) -> bool {
        false
    }

    /// The file with a predicate's facts, relative to the folder.
    fn result_file(&self, name: &str) -> String;

    fn result_format(&self) -> ResultFormat;
}
