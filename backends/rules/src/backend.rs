//! The interface between the compiler and an engine.

use std::io;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::{Batch, Capabilities, Dictionary, Facts, MAX_TIME, RuleSet, Span, Time};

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
}

/// Rules and data on the timeline from 0 to `horizon`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The rules.
    pub rules: RuleSet,
    /// The data: timeless facts first, then by time. None is past the horizon.
    pub facts: Facts,
    /// The values of the data.
    pub dictionary: Dictionary,
    /// The last time point.
    pub horizon: Time,
    /// Which chase to run.
    pub chase: Chase,
}

impl Problem {
    /// A problem for the skolem chase.
    pub fn new(rules: RuleSet, mut facts: Facts, dictionary: Dictionary, horizon: Time) -> Problem {
        facts.sort();
        Problem { rules, facts, dictionary, horizon, chase: Chase::Skolem }
    }
}

/// When a rule makes a null.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chase {
    /// Once for each value of its frontier.
    #[default]
    Skolem,
    /// Only if its head does not hold already. Certain answers are the same; nulls can differ.
    Restricted,
}

/// Which answers are wanted, and at what cost at most.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// A temporal back end hands over the answers at these time points only.
    pub times: RangeInclusive<Time>,
    /// How long the engine may run.
    pub timeout: Option<Duration>,
    /// How many facts it may derive.
    pub max_facts: Option<u64>,
    /// How deep new values may build on each other. Set if termination is not proven.
    pub max_depth: Option<u64>,
    /// Set from outside to end the run.
    pub interrupt: Arc<AtomicBool>,
}

impl Default for Request {
    fn default() -> Request {
        Request {
            times: 0..=MAX_TIME,
            timeout: None,
            max_facts: None,
            max_depth: None,
            interrupt: Arc::default(),
        }
    }
}

impl Request {
    /// Whether the run should end now.
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }
}

/// Takes the facts that a back end has found.
pub trait Answers {
    /// Takes batches whose ids belong to `dictionary`, which extends that of the problem.
    ///
    /// A temporal back end calls it once for each time point that has answers, with all of them.
    /// Any other may call it as it likes, and may repeat facts.
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure>;
}

impl<F: FnMut(&[Batch<'_>], &Dictionary) -> Result<(), Failure>> Answers for F {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        self(batches, dictionary)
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

/// A construct that cannot be run exactly.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The construct, or the empty span if no single one is at fault.
    pub span: Span,
    /// Why, as a clause without a full stop.
    pub reason: String,
    /// What the user can do about it.
    pub advice: Option<String>,
}

impl Refusal {
    /// A refusal without advice.
    pub fn new(span: Span, reason: impl Into<String>) -> Refusal {
        Refusal { span, reason: reason.into(), advice: None }
    }

    /// The same with advice.
    pub fn advise(self, advice: impl Into<String>) -> Refusal {
        Refusal { advice: Some(advice.into()), ..self }
    }
}

/// Why a run gave no answers, or not all.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The problem cannot be run exactly.
    #[error("{}", .0.reason)]
    Refused(Refusal),
    /// The engine is not installed. The text says how to install it.
    #[error("the engine was not found")]
    EngineMissing(String),
    /// The engine failed. The text has its own words.
    #[error("the engine failed: {0}")]
    EngineFailed(String),
    /// A number in this rule has more than 28 digits.
    #[error("a result has more than 28 digits")]
    Overflow(Span),
    /// This rule passed the limit on facts.
    #[error("more than {1} facts were derived")]
    TooManyFacts(Span, u64),
    /// This rule passed the limit on how deep new values build on each other.
    #[error("new values build on each other more than {1} deep")]
    TooDeep(Span, u64),
    /// The time ran out.
    #[error("the run took longer than {0:?}")]
    TimedOut(Duration),
    /// [`Request::interrupt`] was set.
    #[error("interrupted")]
    Interrupted,
    /// The answers could not be written.
    #[error(transparent)]
    Output(io::Error),
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        Failure::Refused(refusal)
    }
}
