//! Prints only what starts and what stops holding.

use std::collections::BTreeMap;
use std::io::{self, Write};

use elarsc_rules::{Answers, Batch, Dictionary, Failure, Time, Value};

use super::{Lines, time_of};

/// Facts in the order of the output, with the rest of their lines. They are kept as values, since the
/// dictionary forgets an id when its fact stops holding.
type Holding = BTreeMap<(usize, Vec<Value>), Vec<u8>>;

pub(crate) struct Changes {
    lines: Lines,
    output: Box<dyn Write + Send>,
    holding: Holding,
    /// The time point after the one at which `holding` held.
    next: Time,
    text: Vec<u8>,
}

impl Changes {
    pub fn new(lines: Lines, output: Box<dyn Write + Send>) -> Changes {
        Changes {
            text: lines.header(true).into_bytes(),
            lines,
            output,
            holding: Holding::new(),
            next: 0,
        }
    }

    /// Takes note that the time points before `end` that were not handed over have no answers.
    pub fn close_before(&mut self, end: Time) {
        if self.next < end && !self.holding.is_empty() {
            self.change(self.next, Holding::new());
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.output.write_all(&std::mem::take(&mut self.text))?;
        self.output.flush()
    }

    fn change(&mut self, time: Time, holding: Holding) {
        let before = std::mem::replace(&mut self.holding, holding);
        let stopped = before
            .iter()
            .filter(|(fact, _)| !self.holding.contains_key(fact))
            .map(|entry| (entry, false));
        let started = self
            .holding
            .iter()
            .filter(|(fact, _)| !before.contains_key(fact))
            .map(|entry| (entry, true));
        let mut changes: Vec<_> = stopped.chain(started).collect();
        changes.sort();
        for ((_, rest), starts) in changes {
            self.text.extend(self.lines.start(time, Some(starts)).as_bytes().iter().chain(rest));
        }
        self.next = time + 1;
    }
}

impl Answers for Changes {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        let mut holding = Holding::new();
        for batch in batches {
            let rank = self.lines.shown.rank(batch.predicate);
            for row in self.lines.shown.answers(batch) {
                let rest = holding
                    .entry((rank, row.iter().map(|&id| dictionary.value(id)).collect()))
                    .or_default();
                self.lines.write_rest(rank, row, dictionary, rest);
            }
        }
        self.close_before(time_of(batches));
        self.change(time_of(batches), holding);
        Ok(())
    }
}
