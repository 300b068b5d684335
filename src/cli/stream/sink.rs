//! Where a stream's answers go.

use std::io::Write;

use elarsc_rules::{Answers, Failure, Time};

use crate::cli::args::Printing;
use crate::cli::console::output;
use crate::cli::prompt::{self, Prompt};
use crate::io::output::{Collector, Counter, Lines, Printer};
use crate::runtime::stream::Stream;

pub enum Sink {
    Lines(Box<Printer>),
    Count(Counter),
}

impl Sink {
    /// Without a way of printing lines, answers are counted.
    pub fn new(printing: Option<Printing>, stream: &Stream) -> Sink {
        match printing {
            Some(Printing { format, unit }) => {
                let lines = Lines::new(stream.shown(), format);
                Sink::Lines(Box::new(Printer::new(lines, unit, Box::new(Prompt::new(output())))))
            }
            None => Sink::Count(Counter::new(stream.shown())),
        }
    }

    pub fn answers(&mut self) -> &mut dyn Answers {
        match self {
            Sink::Lines(printer) => &mut **printer,
            Sink::Count(counter) => counter,
        }
    }

    /// Prints all about the time points before `end`.
    #[inline]
    pub fn reach(&mut self, end: Time) -> Result<(), Failure> {
        let Sink::Lines(printer) = self else { return Ok(()) };
        printer.reach(end)?;
        let paper = printer.paper();
        if paper.text.is_empty() { Ok(()) } else { paper.flush().map_err(Failure::Output) }
    }

    pub fn finish(self, end: Time) -> Result<(), Failure> {
        match self {
            Sink::Lines(mut printer) => {
                printer.close(end)?;
                printer.paper().flush().and_then(|()| prompt::finish())
            }
            Sink::Count(mut counter) => {
                counter.close(end)?;
                output().write_all(counter.to_string().as_bytes())
            }
        }
        .map_err(Failure::Output)
    }
}
