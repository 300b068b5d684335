//! Prints answers as they come.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use elarsc_rules::{Answers, Batch, Dictionary, Failure};

use super::{Collector, Lines, for_each_sorted, time_of};

/// So much is held back at first, so that a run that fails early has printed nothing.
const FIRST_WRITE_BYTES: usize = 4 << 20;
const WRITE_BYTES: usize = 256 << 10;

enum Destination {
    Output(Box<dyn Write + Send>),
    /// A later stretch of the timeline waits in a file for its turn.
    Waiting(File),
}

pub(crate) struct Printer {
    lines: Lines,
    destination: Destination,
    text: Vec<u8>,
    pub answers: u64,
    pub has_written: bool,
}

impl Printer {
    pub fn new(lines: Lines, output: Box<dyn Write + Send>) -> Printer {
        Printer {
            text: lines.header(false).into_bytes(),
            lines,
            destination: Destination::Output(output),
            answers: 0,
            has_written: false,
        }
    }

    /// Writes what it holds, which is whole lines.
    pub fn flush(&mut self) -> io::Result<()> {
        let output: &mut dyn Write = match &mut self.destination {
            Destination::Output(output) => output,
            Destination::Waiting(file) => file,
        };
        self.has_written = true;
        output.write_all(&self.text)?;
        self.text.clear();
        output.flush()
    }
}

impl Answers for Printer {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        let start = self.lines.start(time_of(batches), None);
        for_each_sorted(&self.lines.shown, batches, dictionary, |rank, row| {
            self.text.extend_from_slice(start.as_bytes());
            self.lines.write_rest(rank, row, dictionary, &mut self.text);
            self.answers += 1;
        });
        if self.text.len() >= if self.has_written { WRITE_BYTES } else { FIRST_WRITE_BYTES } {
            self.flush().map_err(Failure::Output)?;
        }
        Ok(())
    }
}

impl Collector for Printer {
    fn fork(&self) -> Option<Printer> {
        let destination = Destination::Waiting(tempfile::tempfile().ok()?);
        Some(Printer {
            lines: self.lines.clone(),
            destination,
            text: Vec::new(),
            answers: 0,
            has_written: true,
        })
    }

    fn join(&mut self, later: Printer) -> io::Result<()> {
        if let Destination::Waiting(mut file) = later.destination {
            file.rewind()?;
            let mut rest = Vec::new();
            while (&mut file).take(WRITE_BYTES as u64).read_to_end(&mut self.text)? > 0 {
                let whole_lines = memchr::memrchr(b'\n', &self.text).map_or(0, |end| end + 1);
                rest.extend(self.text.drain(whole_lines..));
                self.flush()?;
                self.text.append(&mut rest);
            }
        }
        self.text.extend(later.text);
        self.answers += later.answers;
        Ok(())
    }
}
