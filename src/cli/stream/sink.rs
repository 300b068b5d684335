//! Turns a stream's answers into lines for its outlet.

use std::io::Write;

use elarsc_rules::{Answers, Failure, Time};

use super::outlet::Outlet;
use crate::cli::args::Printing;
use crate::diagnostics::Error;
use crate::io::checkpoint::{Checkpoint, Draft, OutputFile, damaged};
use crate::io::output::{Collector, Counter, Lines, Press, Printer};
use crate::runtime::stream::Stream;

pub struct Sink {
    /// Without a way of printing lines, answers are counted.
    printing: Option<Printing>,
    pub outlet: Box<dyn Outlet>,
    /// Made when the first time point closes, since only then is it known how they are named.
    receiver: Option<Receiver>,
    threads: usize,
}

enum Receiver {
    Lines(Press),
    Count(Counter),
}

impl Sink {
    pub fn new(printing: Option<Printing>, outlet: Box<dyn Outlet>, threads: usize) -> Sink {
        Sink { printing, outlet, receiver: None, threads }
    }

    #[inline]
    fn receiver(&mut self, stream: &Stream) -> &mut Receiver {
        self.receiver.get_or_insert_with(|| match self.printing {
            Some(Printing { format, unit }) => {
                let lines = Lines::new(stream.shown(), format);
                Receiver::Lines(Press::new(
                    Printer::new(lines, unit, self.outlet.writer()),
                    self.threads,
                ))
            }
            None => Receiver::Count(Counter::new(stream.shown())),
        })
    }

    #[inline]
    pub fn answers(&mut self, stream: &Stream) -> &mut dyn Answers {
        match self.receiver(stream) {
            Receiver::Lines(press) => press,
            Receiver::Count(counter) => counter,
        }
    }

    fn press(&self) -> Option<&Press> {
        let Some(Receiver::Lines(press)) = &self.receiver else { return None };
        Some(press)
    }

    /// The number of lines so far.
    pub fn printed(&self) -> u64 {
        self.press().map_or(0, Press::printed)
    }

    /// Returns when all answers so far are printed, so that a message comes after them.
    pub fn catch_up(&self) {
        self.press().into_iter().for_each(Press::catch_up);
    }

    /// Prints all about the time points before `end`.
    #[inline]
    pub fn reach(&mut self, end: Time) -> Result<(), Failure> {
        let Some(Receiver::Lines(press)) = &mut self.receiver else { return Ok(()) };
        press.reach(end)
    }

    /// Returns when all about the time points that were reached is durable, or delivered.
    pub fn settle(&mut self) -> Result<(), Failure> {
        if let Some(Receiver::Lines(press)) = &mut self.receiver {
            press.printer()?;
        }
        self.outlet.settle().map_err(Failure::Output)
    }

    /// The same, and says how long the output is if it is a file.
    pub fn secure(&mut self) -> Result<Option<OutputFile>, Failure> {
        self.settle()?;
        self.outlet.mark().map_err(Failure::Output)
    }

    /// Adds what it has taken and not yet printed. It must have settled.
    pub fn save(&self, stream: &Stream, draft: &mut Draft) {
        match &self.receiver {
            _ if stream.has_ended() => {}
            Some(Receiver::Lines(press)) => press.save(draft),
            Some(Receiver::Count(counter)) => draft.head.counts = counter.save(stream.answered()),
            None => {}
        }
    }

    /// Takes that back, for a stream that has been restored.
    pub fn restore(&mut self, stream: &Stream, checkpoint: &Checkpoint) -> Result<(), Error> {
        if stream.answered() == 0 {
            return Ok(());
        }
        let file = self.secure().map_err(|failure| stream.failed(failure))?;
        let is_new = file.is_some_and(|file| file.length == 0);
        match self.receiver(stream) {
            Receiver::Lines(press) => press
                .printer()
                .map_err(|failure| stream.failed(failure))?
                .restore(checkpoint, is_new),
            Receiver::Count(counter) => {
                counter.restore(&checkpoint.head.counts).ok_or_else(|| damaged("a count is wrong"))
            }
        }?;
        self.reach(stream.answered()).map_err(|failure| stream.failed(failure))
    }

    /// Prints what only the end of the stream shows, and settles.
    pub fn finish(&mut self, stream: &Stream) -> Result<(), Failure> {
        let end = stream.answered();
        match self.receiver(stream) {
            Receiver::Lines(press) => {
                let printer = press.printer()?;
                printer.close(end)?;
                printer.paper().flush()
            }
            Receiver::Count(counter) => {
                counter.close(end)?;
                let counts = counter.to_string();
                self.outlet.writer().write_all(counts.as_bytes())
            }
        }
        .map_err(Failure::Output)?;
        self.settle()
    }
}
