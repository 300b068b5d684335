//! The interface between the compiler and an engine.

use std::time::Duration;

use crate::{Answers, Capabilities, Failure, Live, Problem, Refusal, Request, Setup, Span};

/// An engine that runs existential rules.
pub trait Backend: Sync {
    /// The name that users know it by.
    fn name(&self) -> &str;

    /// What it can run. It is handed nothing else.
    fn capabilities(&self) -> Capabilities;

    /// Computes the model, and hands the facts of the output predicates to `answers`.
    fn run(
        &self,
        problem: &Problem,
        request: &Request,
        answers: &mut dyn Answers,
    ) -> Result<Statistics, Failure>;

    /// The files with which a user can run the problem without elarsc.
    fn emit(&self, problem: &Problem) -> Result<Vec<EmittedFile>, Failure> {
        Ok(vec![
            EmittedFile::new("rules.txt", problem.spell_rules()),
            EmittedFile::new("facts.txt", problem.spell_facts()),
        ])
    }

    /// Refuses what its capabilities allow and it cannot run.
    #[doc(hidden)]
    fn admit(&self, _problem: &Problem) -> Result<(), Refusal> {
        Ok(())
    }

    /// Whether it spreads a run over threads itself, so that none is to be split for it.
    #[doc(hidden)]
    fn has_workers(&self) -> bool {
        false
    }

    /// Whether it takes lasting facts as they are. If not, they are written out for it.
    #[doc(hidden)]
    fn takes_intervals(&self) -> bool {
        false
    }

    /// Starts to answer a stream, from the first of `request.times` on.
    #[doc(hidden)]
    fn go_live(&self, _setup: Setup, _request: &Request) -> Result<Box<dyn Live>, Failure> {
        Err(Refusal::new(Span::default(), "it does not answer a stream as it arrives").into())
    }
}

/// What a back end knows of its own run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The facts that it derived, helper facts included.
    pub derived_facts: Option<u64>,
    /// The peak memory of its process in bytes, if it has one of its own.
    pub peak_memory: Option<u64>,
    /// The time that its process took, without writing its files and reading its answers.
    pub process_time: Option<Duration>,
    /// The work for each rule, in steps. A rule may be named more than once.
    #[doc(hidden)]
    pub costs: Vec<(Span, u64)>,
}

/// A file that [`Backend::emit`] wants written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EmittedFile {
    /// Its path inside the folder, with `/` between the parts.
    pub path: String,
    /// What it holds.
    pub contents: Vec<u8>,
}

impl EmittedFile {
    /// A file with these contents.
    pub fn new(path: impl Into<String>, contents: impl Into<Vec<u8>>) -> EmittedFile {
        EmittedFile { path: path.into(), contents: contents.into() }
    }
}
