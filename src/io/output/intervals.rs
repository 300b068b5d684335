//! The runs that have begun and not yet ended.

use elarsc_rules::{Dictionary, Id, Time, Value};
use hashbrown::HashMap;

/// When each answer that holds began to. Answers are kept as values, since an engine may give one
/// another id in another dictionary.
#[derive(Default)]
pub(super) struct OpenRuns(HashMap<(usize, Vec<Value>), Time>);

impl OpenRuns {
    pub fn start(&mut self, rank: usize, row: &[Id], dictionary: &Dictionary, time: Time) {
        self.0.insert((rank, dictionary.values(row)), time);
    }

    /// When the run began.
    pub fn stop(&mut self, rank: usize, row: &[Id], dictionary: &Dictionary) -> Option<Time> {
        self.0.remove(&(rank, dictionary.values(row)))
    }

    /// Each answer with its start, in the order of the output.
    pub fn drain_sorted(&mut self) -> Vec<(usize, Vec<Value>, Time)> {
        let mut runs: Vec<_> =
            self.0.drain().map(|((rank, args), first)| (rank, args, first)).collect();
        runs.sort_unstable();
        runs
    }
}
