//! A source that is read as time passes.

use std::time::Instant;

use elarsc_connectors::{Cursor, Flaw, Host, Inlet, Message, Poll};
use elarsc_rules::{Dictionary, Share};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::arrival::{Arrival, Held, Line, Quote};
use super::host::failed;
use super::plan::name_of;
use super::position::{Position, SavedLine};
use crate::cli::live::LiveInput;
use crate::compiler::program::Point;
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::{Entry, Feed, Habits, Lines, Pace, Reader, Schema};
use crate::runtime::stream;

pub struct Source {
    /// What a checkpoint knows it by.
    pub name: String,
    pub reader: Reader,
    /// What the reader's present line says.
    pub present: Arrival,
    /// The present line is yet to be taken.
    pub is_waiting: bool,
    pub held: Option<Box<Held>>,
    /// It cannot go on where it was, so after a restart it may bring what has been taken before.
    pub is_replayed: bool,
    pub has_ended: bool,
    /// If all processes of a cluster read it, the facts that are for this one.
    pub share: Option<Share>,
    /// When it was first found to have nothing, if it still has nothing.
    pub quiet_since: Option<Instant>,
    /// When the present line arrived, in milliseconds since 1970, unless that was just now.
    pub arrived: Option<i64>,
    /// Without one, the reader gets its own lines, and waits for them.
    pub inlet: Option<Box<dyn Inlet>>,
    /// Of a file whose position is to be saved.
    progress: Option<Progress>,
    /// The present line, if it came from a checkpoint and not from the reader.
    restored: Option<Quote>,
}

/// How far a file has been read. Checkpoints store this.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
struct Progress {
    records: u64,
    /// Of their lines, to tell another file of the same name.
    hash: u64,
}

/// What a source has to give.
pub enum Supply {
    Line,
    /// Nothing yet, but a backlog may be on its way.
    Behind,
    Quiet,
    Partition(u32, Box<dyn Inlet>),
    Ended,
}

impl Source {
    fn new(name: String, reader: Reader) -> Source {
        Source {
            name,
            reader,
            present: Arrival::default(),
            is_waiting: false,
            held: None,
            is_replayed: false,
            has_ended: false,
            share: None,
            quiet_since: None,
            arrived: None,
            inlet: None,
            progress: None,
            restored: None,
        }
    }

    /// A file or a pipe. A file goes on after a cursor, if it still begins with the same lines.
    pub fn open(
        feed: &Feed,
        mut habits: Habits,
        schema: &mut Schema,
        cursor: &Cursor,
        host: &Host,
    ) -> Result<Source, Diagnostic> {
        let is_file = feed.data.can_be_reopened();
        let open = |schema: &Schema, habits: Habits| {
            let (bytes, pace) = match is_file {
                true => (feed.data.open()?, Pace::Stored),
                false => {
                    let live = LiveInput::new(feed.data.open()?, host.interrupt.clone());
                    (Box::new(live) as _, Pace::Live)
                }
            };
            let lines = Lines::open(feed.data.name(), bytes)?;
            let source = Source::new(
                name_of(feed, &schema.predicates),
                Reader::new(feed, lines, schema, habits, pace),
            );
            let progress = (is_file && host.is_durable).then(Progress::default);
            Ok(Source { progress, is_replayed: !is_file, ..source })
        };
        if !is_file {
            return open(schema, habits);
        }
        // A file is read through once beforehand, since a late row can show how an early one is meant.
        let saved = Progress::deserialize(cursor).ok();
        let mut survey: Source = open(schema, habits)?;
        let mut is_the_same = false;
        while survey.read(schema).unwrap_or_else(|_| survey.reader.can_go_on()) {
            is_the_same |= survey.progress == saved;
        }
        habits = survey.reader.table.map_or(habits, |table| table.habits());
        let mut source: Source = open(schema, habits)?;
        while is_the_same
            && source.progress != saved
            && source.read(schema).unwrap_or_else(|_| source.reader.can_go_on())
        {
            // They were given when these rows were first read.
            drop(source.reader.table.as_mut().map(|table| table.warnings()));
        }
        Ok(source)
    }

    /// Whether a cursor is that of a file that is read to its end.
    pub fn is_progress(cursor: &Cursor) -> bool {
        Progress::deserialize(cursor).is_ok()
    }

    /// `suffix` tells the partitions of a feed apart.
    pub fn of_inlet(
        feed: &Feed,
        suffix: &str,
        inlet: Box<dyn Inlet>,
        habits: Habits,
        schema: &Schema,
    ) -> Source {
        let lines = Lines::to_be_fed(feed.data.name() + suffix);
        let reader = Reader::new(feed, lines, schema, habits, Pace::Live);
        let source = Source::new(name_of(feed, &schema.predicates) + suffix, reader);
        Source { inlet: Some(inlet), is_replayed: feed.data.is_standard_input(), ..source }
    }

    /// Gets the next line ready to be read, or says why there is none. A flawed line is not to be read.
    #[inline]
    pub fn fetch(&mut self) -> Result<(Supply, Option<Flaw>), Diagnostic> {
        self.restored = None;
        let Some(inlet) = &mut self.inlet else { return Ok((Supply::Line, None)) };
        let Message { number, bytes, envelope, arrived, flaw } = match inlet
            .poll()
            .map_err(failed)?
        {
            Poll::Message(message) => message,
            Poll::Behind => return Ok((Supply::Behind, None)),
            Poll::Quiet => return Ok((Supply::Quiet, None)),
            Poll::Partition(number, inlet) => return Ok((Supply::Partition(number, inlet), None)),
            // The reader finds no new line, which is the end to it as well.
            Poll::Ended => return Ok((Supply::Line, None)),
        };
        self.reader.lines.feed(number, bytes);
        if let Some(columns) = self.reader.table.as_mut().and_then(|table| table.envelope()) {
            envelope.topic.unwrap_or_default().clone_into(&mut columns.topic);
            envelope.key.unwrap_or_default().clone_into(&mut columns.key);
            columns.timestamp = envelope.timestamp;
        }
        (self.arrived, self.quiet_since) = (arrived, None);
        Ok((Supply::Line, flaw))
    }

    /// Passes over a flawed line, and returns the error for it.
    pub fn refuse(&mut self, flaw: Flaw) -> Diagnostic {
        let lines = &mut self.reader.lines;
        // A line that was fed is there, so moving to it cannot fail.
        let _ = lines.advance();
        match flaw {
            Flaw::TooLong => lines.too_long("this line"),
            Flaw::Unfinished => Diagnostic::new(
                codes::BAD_FACT,
                "the file was replaced before this line had an end",
            )
            .label(self.line(None).place(), "this may be only a part of it")
            .help("let the writer end each line, and rotate between lines"),
        }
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
        if let Some(share) = self.share {
            record.retain(|predicate, row| share.has(predicate, row, dictionary));
        }
        if let Some(progress) = self.progress.as_mut().filter(|_| !matches!(outcome, Ok(false))) {
            progress.records += 1;
            progress.hash = xxh3_64_with_seed(self.reader.lines.line(), progress.hash);
        }
        outcome
    }

    /// Reads the plain facts for one time point that come next and are at hand, and returns their number.
    #[inline]
    pub fn read_plain(&mut self, point: Point, to: stream::Inlet<'_>) -> u64 {
        let stream::Inlet { schema, dictionary, facts, time } = to;
        let is_wanted = |own, extent: Option<_>| own == Some(point) && extent.is_none();
        let mut count = 0;
        let take = |entry: Entry<'_>| {
            count += u64::from(entry.predicate.is_some());
            entry.push_to(facts, Some(time));
        };
        // A file whose position is saved must have each of its lines counted.
        if self.progress.is_none() {
            let ahead = self.inlet.as_ref().map(|inlet| inlet.ahead());
            let taken = self.reader.read_plain(ahead, (schema, dictionary), is_wanted, take);
            self.inlet.iter_mut().for_each(|inlet| inlet.skip(taken.lines));
        }
        count
    }

    /// The present line, or else one that was held.
    #[inline]
    pub fn line<'a>(&'a self, held: Option<&'a Held>) -> Line<'a> {
        let lines = &self.reader.lines;
        let quote = held.map(|held| &held.quote).or(self.restored.as_ref());
        let (number, bytes) =
            quote.map_or((lines.number(), lines.line()), |quote| (quote.number, &quote.bytes));
        Line { file: &lines.name, number, bytes }
    }

    /// Whether the present line came from a checkpoint.
    pub fn is_restored(&self) -> bool {
        self.restored.is_some()
    }

    /// Puts the present line aside, to see what comes after it.
    pub fn hold(&mut self) {
        let Line { number, bytes, .. } = self.line(None);
        let quote = Quote { number, bytes: bytes.to_vec() };
        let arrival = std::mem::take(&mut self.present);
        self.held = Some(Box::new(Held { arrival, is_confirmed: false, quote }));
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

    pub(super) fn position(&mut self, schema: &Schema) -> Position {
        let has_memory = self.inlet.is_some() && !self.is_replayed;
        let progress = serde_json::json!(self.progress);
        Position {
            cursor: self.inlet.as_mut().map_or(progress, |inlet| inlet.cursor()),
            table: self.reader.table.as_ref().filter(|_| has_memory).map(|table| table.memory()),
            waiting: self.is_waiting.then(|| SavedLine::of(&self.present, self.line(None), schema)),
            held: self.held.as_deref().map(|held| {
                (SavedLine::of(&held.arrival, self.line(Some(held)), schema), held.is_confirmed)
            }),
        }
    }

    /// Takes all of a position but its cursor, which it was opened with.
    pub(super) fn restore(
        &mut self,
        saved: Position,
        schema: &mut Schema,
    ) -> Result<(), Diagnostic> {
        if let Some((table, memory)) = self.reader.table.as_mut().zip(saved.table) {
            table.recall(memory);
        }
        let mut restore = |line: SavedLine| {
            line.restore(schema).ok_or_else(|| {
                let message = format!("a saved line of {} does not fit the program", self.name);
                Diagnostic::new(codes::CONNECTOR, message)
            })
        };
        if let Some((line, is_confirmed)) = saved.held {
            let (arrival, quote) = restore(line)?;
            self.held = Some(Box::new(Held { arrival, is_confirmed, quote }));
        }
        if let Some((arrival, quote)) = saved.waiting.map(restore).transpose()? {
            (self.present, self.restored, self.is_waiting) = (arrival, Some(quote), true);
        }
        Ok(())
    }
}
