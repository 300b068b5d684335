//! Why a run gives no answers.

use std::io;
use std::time::Duration;

use crate::Span;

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
    /// The processes of a cluster cannot work together: why, and what to do about it.
    #[doc(hidden)]
    #[error("{0}")]
    Cluster(String, &'static str),
    /// A number in this rule has more than 28 digits.
    #[error("a result has more than 28 digits")]
    Overflow(Span),
    /// A function in this rule passed a limit, which the text names.
    #[error("{1}")]
    TooLarge(Span, &'static str),
    /// This rule passed the limit on facts.
    #[error("more than {1} facts were derived")]
    TooManyFacts(Span, u64),
    /// This rule passed the limit on how deep new values build on each other.
    #[error("new values build on each other more than {1} deep")]
    TooDeep(Span, u64),
    /// The process passed this many bytes. The rules come with about how many rows each keeps.
    #[error("the run took more than {0} bytes of memory")]
    OutOfMemory(u64, Vec<(Span, u64)>),
    /// The time ran out.
    #[error("the run took longer than {0:?}")]
    TimedOut(Duration),
    /// [`Request::interrupt`](crate::Request::interrupt) was set.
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
