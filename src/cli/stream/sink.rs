//! Where a stream's answers go.

use std::io::Write;

use elarsc_rules::{Answers, Time};

use crate::cli::args;
use crate::cli::batch::line_format;
use crate::cli::console::output;
use crate::io::output::{Changes, Counter, Lines, Printer};
use crate::runtime::stream::Stream;

pub enum Sink {
    Lines(Printer),
    Changes(Changes),
    Count(Counter),
}

impl Sink {
    pub fn new(args: &args::Stream, stream: &Stream) -> Sink {
        match line_format(args.format).map(|format| Lines::new(stream.shown(), format)) {
            Some(lines) if args.changes => Sink::Changes(Changes::new(lines, output())),
            Some(lines) => Sink::Lines(Printer::new(lines, output())),
            None => Sink::Count(Counter::new(stream.shown())),
        }
    }

    pub fn answers(&mut self) -> &mut dyn Answers {
        match self {
            Sink::Lines(printer) => printer,
            Sink::Changes(changes) => changes,
            Sink::Count(counter) => counter,
        }
    }

    /// Prints all about the time points before `end`.
    pub fn flush(&mut self, end: Time) -> std::io::Result<()> {
        match self {
            Sink::Lines(printer) => printer.flush(),
            Sink::Changes(changes) => {
                changes.close_before(end);
                changes.flush()
            }
            Sink::Count(_) => Ok(()),
        }
    }

    pub fn finish(mut self, end: Time) -> std::io::Result<()> {
        match &self {
            Sink::Count(counter) => output().write_all(counter.to_string().as_bytes()),
            _ => self.flush(end),
        }
    }
}
