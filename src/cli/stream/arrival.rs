//! A line that has been read, and what it says.

use elarsc_rules::Dictionary;

use crate::compiler::program::{Clock, Point};
use crate::diagnostics::DataPlace;
use crate::io::input::{Record, place_in};

#[derive(Default)]
pub struct Arrival {
    pub record: Record,
    /// The values of `record`. It may wait while time points are answered, and the stream's own
    /// dictionary would forget them.
    pub dictionary: Dictionary,
    /// Its line has been rejected, and only its time is left.
    pub is_rejected: bool,
}

/// A line that was too far ahead to be believed by itself.
pub struct Held {
    pub arrival: Arrival,
    /// The line after it has borne it out, so it is the next to be taken.
    pub is_confirmed: bool,
    pub quote: Quote,
}

/// A line of a source.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub file: &'a str,
    pub number: u64,
    pub bytes: &'a [u8],
}

/// A line that its reader has moved on from.
pub struct Quote {
    pub number: u64,
    pub bytes: Vec<u8>,
}

impl Line<'_> {
    pub fn place(self) -> DataPlace {
        place_in(self.file, self.number, self.bytes, 0..self.bytes.len())
    }
}

/// A number that orders both timestamps and time points.
#[inline]
fn position(point: Point, clock: Clock) -> i64 {
    match point {
        Point::Index(time) => clock.origin.unwrap_or(0) + time as i64,
        Point::Tick(tick) => tick,
    }
}

impl Arrival {
    /// The times that it names.
    #[inline]
    pub fn positions(&self, clock: Clock) -> impl Iterator<Item = i64> {
        self.record.entries().filter_map(move |entry| Some(position(entry.point?, clock)))
    }

    /// If it goes on to a later time than its first, takes away what comes before that.
    pub fn split_at_later_time(&mut self, clock: Clock) -> Option<Record> {
        let first = self.positions(clock).next()?;
        let is_later = |point| position(point, clock) > first;
        let entries = self.record.entries().position(|entry| entry.point.is_some_and(is_later))?;
        Some(self.record.split_off_front(entries))
    }
}
