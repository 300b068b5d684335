//! Whole lines of text on their way to the output.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

/// So much is held back at first, so that a run that fails early has printed nothing.
const FIRST_WRITE_BYTES: usize = 4 << 20;
const WRITE_BYTES: usize = 256 << 10;

enum Destination {
    Output(Box<dyn Write + Send>),
    /// A later stretch of the timeline waits in a file for its turn.
    Waiting(File),
}

pub(crate) struct Paper {
    destination: Destination,
    pub text: Vec<u8>,
    pub has_written: bool,
}

impl Paper {
    pub(super) fn new(output: Box<dyn Write + Send>) -> Paper {
        Paper { destination: Destination::Output(output), text: Vec::new(), has_written: false }
    }

    /// For lines that [`Paper::append`] will take over.
    pub(super) fn waiting() -> io::Result<Paper> {
        let destination = Destination::Waiting(tempfile::tempfile()?);
        Ok(Paper { destination, text: Vec::new(), has_written: true })
    }

    /// Writes what it holds.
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

    pub(super) fn write_if_full(&mut self) -> io::Result<()> {
        let full = if self.has_written { WRITE_BYTES } else { FIRST_WRITE_BYTES };
        if self.text.len() >= full { self.flush() } else { Ok(()) }
    }

    pub(super) fn append(&mut self, later: Paper) -> io::Result<()> {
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
        Ok(())
    }
}
