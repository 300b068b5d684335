//! A source that is read as time passes.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use elarsc_rules::Dictionary;

use crate::cli::live::LiveInput;
use crate::compiler::program::{Clock, Point};
use crate::diagnostics::Diagnostic;
use crate::io::input::{Feed, Habits, Lines, Pace, Reader, Record, Schema};

pub struct Source {
    pub reader: Reader,
    pub record: Record,
    /// The values of `record`. It may wait while time points are answered, and the stream's own
    /// dictionary would forget them.
    pub dictionary: Dictionary,
    pub is_waiting: bool,
}

impl Source {
    pub fn open(
        feed: &Feed,
        mut habits: Habits,
        schema: &mut Schema,
        interrupt: &Arc<AtomicBool>,
    ) -> Result<Source, Diagnostic> {
        let open = |habits: Habits| {
            let (bytes, pace) = match feed.data.can_be_reopened() {
                true => (feed.data.open()?, Pace::Stored),
                false => (
                    Box::new(LiveInput::new(feed.data.open()?, interrupt.clone())) as _,
                    Pace::Live,
                ),
            };
            let reader = Reader::new(
                Lines::open(feed.data.name(), bytes)?,
                feed.table.as_ref(),
                habits,
                pace,
            );
            Ok(Source {
                reader,
                record: Record::default(),
                dictionary: Dictionary::default(),
                is_waiting: false,
            })
        };
        // A file is read through once beforehand, since a late row can show how an early one is meant.
        if feed.data.can_be_reopened() {
            let mut survey: Source = open(habits)?;
            while survey.read(schema).unwrap_or_else(|_| survey.reader.can_go_on()) {}
            habits = survey.reader.table.map_or(habits, |table| table.habits());
        }
        open(habits)
    }

    /// Reads the next record, if there is one.
    pub fn read(&mut self, schema: &mut Schema) -> Result<bool, Diagnostic> {
        if self.dictionary.weight() > 0 {
            self.dictionary = Dictionary::default();
        }
        self.reader.read(schema, &mut self.dictionary, &mut self.record)
    }
}

/// When a record is, for merging. One without a time comes first.
pub fn position(record: &Record, clock: Clock) -> Option<i64> {
    record.entries().find_map(|entry| match entry.point? {
        Point::Index(time) => Some(clock.origin.unwrap_or(0) + time as i64),
        Point::Tick(tick) => Some(tick),
    })
}
