//! What a checkpoint has besides rows. The names of these fields are the format.

use std::collections::BTreeMap;

use elarsc_rules::Time;
use serde::{Deserialize, Serialize};

/// The second line.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Head {
    /// The statements, each on one line.
    pub program: Vec<String>,
    /// The options that bear on the answers, unless they are at their defaults.
    pub options: BTreeMap<String, String>,
    /// A digest of the facts that were loaded before the stream began.
    pub data: String,
    /// The arities that only the data told, before the first time point closed and after.
    pub arities: BTreeMap<String, usize>,
    pub later_arities: BTreeMap<String, usize>,
    pub progress: Progress,
    /// The positions of the sources.
    pub sources: serde_json::Value,
    /// Whether standard input has ever given a time.
    pub piped: bool,
    pub output: Option<OutputFile>,
    /// For `--format count`, the answers of each predicate so far.
    pub counts: BTreeMap<String, u128>,
}

/// How far time has come.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Progress {
    /// No time point has been answered. These are the latest times of each kind that have arrived.
    Waiting {
        number: Option<Time>,
        tick: Option<i64>,
    },
    Running {
        /// The tick of time point 0.
        origin: Option<i64>,
        /// The last time point that anything has named.
        last: Option<Time>,
        /// The time points before these are closed, have been used as input, and are answered.
        closed: Time,
        used: Time,
        answered: Time,
    },
    Ended {
        origin: Option<i64>,
        closed: Time,
        answered: Time,
    },
}

impl Default for Progress {
    fn default() -> Progress {
        Progress::Waiting { number: None, tick: None }
    }
}

/// How much of the output file the checkpoint covers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OutputFile {
    pub length: u64,
    /// A digest of the last of those bytes, which tells the file from another.
    pub tail: String,
}

/// The line above some rows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Title {
    /// Input that is still needed. With `ticks` its times count from 1970, since time point 0 is not known.
    Given { predicate: String, form: Form, ticks: bool },
    /// Times that were named: `[time]`.
    Marks { ticks: bool },
    /// What a window or a delay has seen.
    Memory { signal: String, part: Part },
    /// The answers that have started and not stopped: `[values…]`.
    Answers { predicate: String },
    /// For `--format intervals`, those that are not printed yet: `[first, values…]`.
    Intervals { predicate: String },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Form {
    /// `[values…]`
    Timeless,
    /// `[first, last, values…]`
    Runs,
    /// `[time, values…]`, for `+` and for `-`.
    Starts,
    Stops,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Part {
    /// `[first, last, values…]`
    Runs,
    /// `[time, group…, term]`
    Tuples,
    /// `[count, amount, group…]`
    Settled,
}
