//! A source that is read as time passes.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use elarsc_rules::Dictionary;

use crate::cli::live::LiveInput;
use crate::compiler::program::{Clock, Point};
use crate::diagnostics::{DataPlace, Diagnostic};
use crate::io::input::{Feed, Habits, Lines, Pace, Reader, Record, Schema, place_in};

pub struct Source {
    pub reader: Reader,
    /// What the reader's present line says.
    pub present: Arrival,
    /// The present line is yet to be taken.
    pub is_waiting: bool,
    /// An earlier line that was too far ahead to be believed by itself.
    pub held: Option<Box<Held>>,
}

#[derive(Default)]
pub struct Arrival {
    pub record: Record,
    /// The values of `record`. It may wait while time points are answered, and the stream's own
    /// dictionary would forget them.
    pub dictionary: Dictionary,
    /// Its line has been rejected, and only its time is left.
    pub is_rejected: bool,
}

pub struct Held {
    pub arrival: Arrival,
    /// The line after it has borne it out, so it is the next to be taken.
    pub is_confirmed: bool,
    number: u64,
    bytes: Vec<u8>,
}

/// A line of a source.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub file: &'a str,
    pub number: u64,
    pub bytes: &'a [u8],
}

impl Line<'_> {
    pub fn place(self) -> DataPlace {
        place_in(self.file, self.number, self.bytes, 0..self.bytes.len())
    }
}

impl Source {
    pub fn open(
        feed: &Feed,
        mut habits: Habits,
        schema: &mut Schema,
        interrupt: &Arc<AtomicBool>,
    ) -> Result<Source, Diagnostic> {
        let open = |schema: &Schema, habits: Habits| {
            let (bytes, pace) = match feed.data.can_be_reopened() {
                true => (feed.data.open()?, Pace::Stored),
                false => (
                    Box::new(LiveInput::new(feed.data.open()?, interrupt.clone())) as _,
                    Pace::Live,
                ),
            };
            let lines = Lines::open(feed.data.name(), bytes)?;
            let reader = Reader::new(feed, lines, schema, habits, pace);
            Ok(Source { reader, present: Arrival::default(), is_waiting: false, held: None })
        };
        // A file is read through once beforehand, since a late row can show how an early one is meant.
        if feed.data.can_be_reopened() {
            let mut survey: Source = open(schema, habits)?;
            while survey.read(schema).unwrap_or_else(|_| survey.reader.can_go_on()) {}
            habits = survey.reader.table.map_or(habits, |table| table.habits());
        }
        open(schema, habits)
    }

    /// Reads the next record, if there is one.
    #[inline]
    pub fn read(&mut self, schema: &mut Schema) -> Result<bool, Diagnostic> {
        let Arrival { record, dictionary, is_rejected } = &mut self.present;
        if dictionary.weight() > 0 {
            *dictionary = Dictionary::default();
        }
        let outcome = self.reader.read(schema, dictionary, record);
        *is_rejected = outcome.is_err();
        outcome
    }

    /// The reader's present line, or else one that was held.
    #[inline]
    pub fn line<'a>(&'a self, held: Option<&'a Held>) -> Line<'a> {
        let lines = &self.reader.lines;
        let (number, bytes) =
            held.map_or((lines.number(), lines.line()), |held| (held.number, &held.bytes));
        Line { file: &lines.name, number, bytes }
    }

    /// Puts the present line aside, to see what comes after it.
    pub fn hold(&mut self) {
        let Line { number, bytes, .. } = self.line(None);
        let bytes = bytes.to_vec();
        let arrival = std::mem::take(&mut self.present);
        self.held = Some(Box::new(Held { arrival, is_confirmed: false, number, bytes }));
        self.is_waiting = false;
    }

    /// What is to be taken next.
    #[inline]
    pub fn next(&self) -> &Arrival {
        self.held
            .as_ref()
            .filter(|held| held.is_confirmed)
            .map_or(&self.present, |held| &held.arrival)
    }
}

impl Arrival {
    /// The times that it names, as numbers that order both timestamps and time points.
    #[inline]
    pub fn positions(&self, clock: Clock) -> impl Iterator<Item = i64> {
        self.record.entries().filter_map(move |entry| match entry.point? {
            Point::Index(time) => Some(clock.origin.unwrap_or(0) + time as i64),
            Point::Tick(tick) => Some(tick),
        })
    }
}
