//! Why a stream does not take a fact.

use crate::diagnostics::{DataPlace, Diagnostic, codes, count};

pub(crate) enum Late {
    /// By this many time points, before any has closed.
    Behind(u64),
    /// All time points before the one with this name are.
    Closed(String),
    Timeless,
    Timestamp,
    /// The predicate with this name.
    TakenForTimeless(String),
}

impl Late {
    pub fn error(&self, place: Option<DataPlace>) -> Diagnostic {
        let reason = match self {
            Late::Behind(lag) => format!("it is {} behind the latest", count(*lag, "time point")),
            Late::Closed(first) => format!("all time points before {first} are closed"),
            Late::Timeless => {
                "it has no time, so it belongs before the first time point closes".to_owned()
            }
            Late::Timestamp => "it has a timestamp, but the stream began with numbers".to_owned(),
            Late::TakenForTimeless(name) => format!(
                "it has a time, but a rule for a fixed time has taken `{name}` for timeless"
            ),
        };
        let help = match self {
            Late::TakenForTimeless(_) => {
                "give that rule a predicate of its own, with only facts that have no time"
            }
            Late::Timestamp => "give all lines times of one kind",
            _ => "`--lateness N` keeps each time point open for N more",
        };
        Diagnostic::new(codes::LATE, format!("this fact comes too late: {reason}"))
            .label_if(place, "not used")
            .help(help)
    }
}
