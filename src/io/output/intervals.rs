//! The runs that have begun and not yet ended.

use elarsc_rules::{Dictionary, Id, Time, Value};
use hashbrown::HashMap;

use super::Shown;
use crate::diagnostics::Diagnostic;
use crate::io::checkpoint::{Checkpoint, Draft, Lines, Title, damaged, time};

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

    pub fn save(&self, shown: &Shown, draft: &mut Draft) {
        let mut tables: Vec<Lines> = shown.predicates.iter().map(|_| Lines::default()).collect();
        let (mut dictionary, mut row) = (Dictionary::default(), Vec::new());
        for ((rank, args), &first) in &self.0 {
            row.clear();
            row.extend(args.iter().map(|value| dictionary.intern(value)));
            tables[*rank].push(&[first], &row, &dictionary);
        }
        for (predicate, lines) in shown.predicates.iter().zip(tables) {
            if !lines.is_empty() {
                draft.add(Title::Intervals { predicate: predicate.name.clone() }, lines);
            }
        }
    }

    pub fn restore(&mut self, shown: &Shown, checkpoint: &Checkpoint) -> Result<(), Diagnostic> {
        for table in &checkpoint.tables {
            let Title::Intervals { predicate } = &table.title else { continue };
            let rank = shown.predicates.iter().position(|shown| shown.name == *predicate);
            let rank = rank.ok_or_else(|| damaged(format!("`{predicate}` is no answer")))?;
            let mut dictionary = Dictionary::default();
            for ([first], row) in table.read(&mut dictionary)?.rows()? {
                self.start(rank, row, &dictionary, time(first)?);
            }
        }
        Ok(())
    }

    /// Each answer with its start, in the order of the output.
    pub fn drain_sorted(&mut self) -> Vec<(usize, Vec<Value>, Time)> {
        let mut runs: Vec<_> =
            self.0.drain().map(|((rank, args), first)| (rank, args, first)).collect();
        runs.sort_unstable();
        runs
    }
}
