//! Where the lines of a stream's answers go.

use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;

use elarsc_connectors::{Address, Courier, Host, Protocol, publish};

use super::host::failed;
use crate::cli::args::{self, Format, Printing};
use crate::cli::console::output;
use crate::cli::out_file;
use crate::cli::prompt::{self, Prompt};
use crate::diagnostics::{Diagnostic, codes};
use crate::io::checkpoint::{Head, OutputFile};

pub trait Outlet {
    /// It is asked for once, and is given whole lines. A write waits while too much is undelivered.
    fn writer(&mut self) -> Box<dyn Write + Send>;

    /// Returns when all that has been written is durable, or delivered.
    fn settle(&mut self) -> io::Result<()>;

    /// Fails if it has given up in the background.
    fn check(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Once it has settled, the place that a restart is to come back to, if it can.
    fn mark(&mut self) -> io::Result<Option<OutputFile>> {
        Ok(None)
    }
}

/// How answers are spelt for standard output or a file, or else for an address.
pub fn printing(
    args: &args::Stream,
    address: Option<&Address>,
) -> Result<Option<Printing>, Diagnostic> {
    let refuse = |message: String, help| Err(Diagnostic::new(codes::USAGE, message).help(help));
    let format = match (address, args.format) {
        (Some(address), format) if address.protocol == Protocol::Http => match format {
            Format::Facts | Format::Jsonl => Format::Jsonl,
            _ => return refuse(format!("{address} is sent JSON Lines"), "leave `--format` out"),
        },
        (Some(address), Format::Csv | Format::Count) => {
            let message = format!("{address} is sent each answer by itself");
            return refuse(message, "use `--format facts`, `jsonl` or `intervals`");
        }
        (_, format) => format,
    };
    format.printing(args.changes)
}

pub fn connect(
    args: &args::Stream,
    address: &Address,
    host: &Host,
) -> Result<Box<dyn Outlet>, Diagnostic> {
    Ok(Box::new(publish(address, &args.service.settings(), host).map_err(failed)?))
}

pub fn nowhere() -> Box<dyn Outlet> {
    Box::new(Plain(Some(Box::new(io::sink()))))
}

/// Takes a file back to where a checkpoint has it. Also returns a warning if it cannot be found there.
pub fn open(
    args: &args::Stream,
    saved: Option<&Head>,
) -> Result<(Box<dyn Outlet>, Option<Diagnostic>), Diagnostic> {
    let Some(path) = &args.out else { return Ok((Box::new(Plain(Some(output()))), None)) };
    if args.state.directory.is_none() || !out_file::has_length(path) {
        return Ok((Box::new(Plain(Some(Box::new(out_file::create(path)?)))), None));
    }
    if saved.is_none() {
        out_file::create(path)?;
    }
    let file = out_file::reopen(path)?;
    let mark = saved.and_then(|head| head.output.as_ref());
    let warning = mark.map(|mark| out_file::cut(path, mark)).transpose()?.flatten();
    Ok((Box::new(Durable(Arc::new(file))), warning))
}

/// Standard output, or a file that no restart comes back to.
struct Plain(Option<Box<dyn Write + Send>>);

impl Outlet for Plain {
    fn writer(&mut self) -> Box<dyn Write + Send> {
        Box::new(Prompt::new(self.0.take().expect("it is asked for once")))
    }

    fn settle(&mut self) -> io::Result<()> {
        prompt::finish()
    }
}

struct Durable(Arc<File>);

impl Outlet for Durable {
    fn writer(&mut self) -> Box<dyn Write + Send> {
        Box::new(Prompt::new(Box::new(self.0.clone())))
    }

    fn settle(&mut self) -> io::Result<()> {
        prompt::finish().and_then(|()| self.0.sync_data())
    }

    fn mark(&mut self) -> io::Result<Option<OutputFile>> {
        out_file::mark(&self.0).map(Some)
    }
}

impl Outlet for Courier {
    fn writer(&mut self) -> Box<dyn Write + Send> {
        Box::new(self.clone())
    }

    fn settle(&mut self) -> io::Result<()> {
        self.await_delivery()
    }

    fn check(&mut self) -> io::Result<()> {
        self.outcome()
    }
}
