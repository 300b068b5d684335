//! Standard input after a restart. It has no position, so it may bring what the checkpoint has had.

use crate::diagnostics::count;
use crate::io::input::Record;
use crate::runtime::stream::{Late, Stream};

#[derive(Default)]
pub struct Replay {
    /// Whether there will be a restart: the end of the input is a pause.
    pub pauses: bool,
    /// Whether standard input has ever moved time.
    pub has_piped_times: bool,
    /// Whether it has in this run.
    has_begun: bool,
    skipped: u64,
}

impl Replay {
    pub fn new(pauses: bool) -> Replay {
        Replay { pauses, ..Replay::default() }
    }

    /// Adds the facts of a line that are new. The error is about the first that is late.
    pub fn add(&mut self, stream: &mut Stream, record: &Record) -> Result<(), Late> {
        let (mut outcome, mut is_new) = (Ok(()), false);
        for entry in record.entries() {
            self.has_piped_times |= entry.point.is_some();
            if !stream.is_repeat(entry) {
                (outcome, is_new) = (outcome.and(stream.add(entry)), true);
            }
        }
        self.skipped += u64::from(!is_new && record.entries().next().is_some());
        outcome
    }

    /// Whether this is the first line with a time, and shows that the input starts over.
    pub fn starts_over(&mut self, stream: &mut Stream, record: &Record) -> bool {
        let first = record.entries().find(|entry| !self.has_begun && entry.point.is_some());
        self.has_begun |= first.is_some();
        first.is_some_and(|entry| stream.is_repeat(entry))
    }

    pub fn summary(&self) -> Option<String> {
        let lines = count(self.skipped, "line");
        (self.skipped > 0)
            .then(|| format!("{lines} skipped, for time points that an earlier run closed"))
    }
}
