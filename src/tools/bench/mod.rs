//! Measures combinations of options, and compares their answers.
//!
//! Each run is a process of its own, so that its memory is its own and its crash is a row.

mod launcher;
mod replay;
mod trial;

use std::ffi::OsString;
use std::sync::atomic::AtomicBool;

use crate::diagnostics::{Diagnostic, codes};
pub use launcher::set_launcher;
use replay::no_temporary_file;
pub(crate) use replay::{Replay, Stored};
use trial::{Measured, Trial};

/// A target, a rewriting and an encoding of time.
pub(crate) struct Combination {
    pub target: String,
    pub rewrite: &'static str,
    pub time: &'static str,
    /// What makes this executable run it, and print its figures and messages as JSON.
    pub arguments: Vec<OsString>,
}

/// One combination, and how it went.
pub(crate) struct Row {
    pub combination: Combination,
    pub outcome: Result<Measured, Diagnostic>,
    /// The first lines in which its answers differ from those of the first row that has any.
    pub differences: Vec<String>,
}

impl Row {
    pub fn name(&self) -> String {
        let Combination { target, rewrite, time, .. } = &self.combination;
        format!("{target} {rewrite} {time}")
    }
}

pub(crate) struct Benchmark<'a> {
    pub runs: usize,
    /// Whether answers with nulls are left out of the comparison.
    pub skips_nulls: bool,
    pub interrupt: &'a AtomicBool,
}

impl Benchmark<'_> {
    pub fn run(&self, combinations: Vec<Combination>) -> Result<Vec<Row>, Diagnostic> {
        let mut rows: Vec<Row> = Vec::new();
        for combination in combinations {
            let trial = Trial { arguments: &combination.arguments, interrupt: self.interrupt };
            let outcome = trial.measure(self.runs);
            if let Err(error @ Diagnostic { code: codes::INTERRUPTED, .. }) = outcome {
                return Err(error);
            }
            let reference = rows.iter().find_map(|row| row.outcome.as_ref().ok());
            let differences = match (reference, &outcome) {
                (Some(reference), Ok(own)) => {
                    own.differences(reference, self.skips_nulls).map_err(no_temporary_file)?
                }
                _ => Vec::new(),
            };
            rows.push(Row { combination, outcome, differences });
        }
        Ok(rows)
    }
}

/// The error, if the answers differ or there are none to compare.
pub(crate) fn verdict(rows: &[Row]) -> Option<Diagnostic> {
    let Some(reference) = rows.iter().find(|row| row.outcome.is_ok()) else {
        return rows.first()?.outcome.as_ref().err().cloned();
    };
    let mut differing = rows.iter().filter(|row| !row.differences.is_empty()).peekable();
    differing.peek()?;
    let note = |row: &Row| {
        format!(
            "compared with {}, {} has\n{}",
            reference.name(),
            row.name(),
            row.differences.join("\n")
        )
    };
    Some(
        differing
            .map(note)
            .fold(Diagnostic::new(codes::DISAGREEMENT, "the targets disagree"), Diagnostic::note),
    )
}
