//! What a table needs if it is read live, and across restarts.

use super::json::Envelope;
use super::memory::{DATES, DECIMALS, LayoutMemory, Memory};
use super::target::Target;
use super::{Layout, Table};

fn word<T: PartialEq>(words: &[(&str, T)], value: Option<T>) -> Option<String> {
    words.iter().find(|(_, it)| Some(it) == value.as_ref()).map(|(word, _)| (*word).to_owned())
}

fn meaning<T: Copy>(words: &[(&str, T)], word: Option<String>) -> Option<T> {
    words.iter().find(|(it, _)| Some(*it) == word.as_deref()).map(|(_, value)| *value)
}

impl Table {
    /// Its rows are a broker's messages, so none of them is a header.
    pub fn expect_messages(&mut self) {
        if matches!(self.layout, Layout::Delimited(_)) {
            self.layout = self.json();
        }
        if let Layout::Json(picker) = &mut self.layout {
            picker.envelope = Some(Envelope::default());
        }
    }

    /// To be filled before each message is read.
    #[inline]
    pub fn envelope(&mut self) -> Option<&mut Envelope> {
        let Layout::Json(picker) = &mut self.layout else { return None };
        picker.envelope.as_mut()
    }

    pub fn memory(&self) -> Memory {
        Memory {
            layout: match &self.layout {
                Layout::Delimited(delimited) => LayoutMemory::Csv(delimited.memory()),
                Layout::Json(picker) => LayoutMemory::Json(picker.best.clone()),
                _ => LayoutMemory::Other,
            },
            delimiter: self.notes.delimiter,
            decimal: word(&DECIMALS, self.notes.habits.decimal),
            dates: word(&DATES, self.notes.habits.dates),
            targets: self.targets.iter().map(Target::memory).collect(),
        }
    }

    /// Goes on where a table of the same `#input`s was. What an option says comes before what was learnt.
    pub fn recall(&mut self, memory: Memory) {
        if let (LayoutMemory::Json(_), Layout::Delimited(_)) = (&memory.layout, &self.layout) {
            self.layout = self.json();
        }
        match (memory.layout, &mut self.layout) {
            (LayoutMemory::Csv(saved), Layout::Delimited(delimited)) => delimited.recall(saved),
            (LayoutMemory::Json(saved), Layout::Json(picker)) => {
                picker.best.iter_mut().zip(saved).for_each(|(best, saved)| *best = saved);
            }
            _ => {}
        }
        self.notes.delimiter = memory.delimiter;
        let habits = &mut self.notes.habits;
        habits.decimal = habits.decimal.or(meaning(&DECIMALS, memory.decimal));
        habits.dates = habits.dates.or(meaning(&DATES, memory.dates));
        self.targets
            .iter_mut()
            .zip(memory.targets)
            .for_each(|(target, saved)| target.recall(saved));
    }
}
