//! Where the lines of a stream's answers go.

use std::io::{self, Write};

use crate::cli::console::output;
use crate::cli::prompt::{self, Prompt};

pub trait Outlet {
    /// It is asked for once, and is given whole lines. A write waits while too much is undelivered.
    fn writer(&mut self) -> Box<dyn Write + Send>;

    /// Returns when all that has been written is durable, or delivered.
    fn settle(&mut self) -> io::Result<()>;

    /// Fails if it has given up in the background.
    fn check(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn open() -> Box<dyn Outlet> {
    Box::new(StandardOutput)
}

struct StandardOutput;

impl Outlet for StandardOutput {
    fn writer(&mut self) -> Box<dyn Write + Send> {
        Box::new(Prompt::new(output()))
    }

    fn settle(&mut self) -> io::Result<()> {
        prompt::finish()
    }
}
