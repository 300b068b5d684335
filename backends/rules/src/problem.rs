//! What a back end is asked.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::{Dictionary, Facts, MAX_TIME, RuleSet, Time};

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
    /// How many bytes of memory this process may take.
    pub max_memory: Option<u64>,
    /// Set from outside to end the run.
    pub interrupt: Arc<AtomicBool>,
    /// How many threads may work on one time point.
    #[doc(hidden)]
    pub threads: usize,
}

impl Default for Request {
    fn default() -> Request {
        Request {
            times: 0..=MAX_TIME,
            timeout: None,
            max_facts: None,
            max_depth: None,
            max_memory: None,
            interrupt: Arc::default(),
            threads: 1,
        }
    }
}

impl Request {
    /// Whether the run should end now.
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }
}
