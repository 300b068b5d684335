//! Standard input as an inlet, for a stream that has more to do than wait for it.

use std::io;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, sync_channel};
use std::time::Duration;

use elarsc_connectors::{CatchUp, Cursor, Fault, Flaw, Host, Inlet, Message, Poll};

use crate::diagnostics::Diagnostic;
use crate::io::input::{Data, Lines, Splitter};

/// So much at once shows that the writer is ahead of us.
const BACKLOG_BYTES: usize = 4 << 10;
/// Ctrl-C ends the writer of a pipe too, and that is not the end of the stream.
const SIGNAL_LATENCY: Duration = Duration::from_millis(20);

#[derive(Default)]
struct Batch {
    /// Each line with an LF. After one that was too long there is a byte that is no end of a line.
    bytes: Vec<u8>,
    /// For each line its number, where the next starts in `bytes`, and whether it was too long.
    lines: Vec<(u64, usize, bool)>,
}

pub struct Piped {
    batches: Receiver<Result<Batch, Diagnostic>>,
    batch: Batch,
    /// The lines of the batch that have been given out.
    given: usize,
    catch_up: CatchUp,
    host: Host,
}

impl Piped {
    pub fn new(may_be_array: bool, host: &Host) -> Piped {
        let (sender, batches) = sync_channel(1);
        let bell = host.bell.clone();
        std::thread::spawn(move || {
            if let Err(error) = split(may_be_array, &sender, &|| bell.ring()) {
                // If no one listens, the stream has ended for another reason.
                let _ = sender.send(Err(error));
            }
            std::thread::sleep(SIGNAL_LATENCY);
            drop(sender);
            bell.ring();
        });
        let catch_up = CatchUp::begin();
        Piped { batches, batch: Batch::default(), given: 0, catch_up, host: host.clone() }
    }

    /// Where the next line starts.
    #[inline]
    fn start(&self) -> usize {
        self.given.checked_sub(1).map_or(0, |earlier| self.batch.lines[earlier].1)
    }
}

fn split(
    may_be_array: bool,
    sender: &SyncSender<Result<Batch, Diagnostic>>,
    ring: &dyn Fn(),
) -> Result<(), Diagnostic> {
    let lines = Lines::open(Data::standard_input().name(), Box::new(io::stdin()))?;
    let mut splitter = Splitter::new(lines, may_be_array);
    let mut batch = Batch::default();
    loop {
        let is_too_long = match splitter.advance() {
            Ok(false) => return Ok(()),
            Err(error) if splitter.lines.is_finished() => return Err(error),
            outcome => outcome.is_err(),
        };
        batch.bytes.extend_from_slice(splitter.lines.line());
        batch.bytes.push(if is_too_long { 0 } else { b'\n' });
        batch.lines.push((splitter.lines.number(), batch.bytes.len(), is_too_long));
        if splitter.may_block() {
            if sender.send(Ok(std::mem::take(&mut batch))).is_err() {
                return Ok(());
            }
            ring();
        }
    }
}

impl Inlet for Piped {
    #[inline]
    fn poll(&mut self) -> Result<Poll<'_>, Fault> {
        if self.given == self.batch.lines.len() {
            match self.batches.try_recv() {
                Ok(Ok(batch)) => (self.batch, self.given) = (batch, 0),
                Ok(Err(error)) => return Err(Fault::new(error.message, "check what writes to it")),
                Err(TryRecvError::Empty) if self.catch_up.goes_on() => return Ok(Poll::Behind),
                Err(TryRecvError::Empty) => return Ok(Poll::Quiet),
                Err(_) if self.host.interrupt.load(Ordering::Relaxed) => return Ok(Poll::Behind),
                Err(TryRecvError::Disconnected) => return Ok(Poll::Ended),
            }
            self.catch_up.prolong();
        }
        let start = self.start();
        let (number, end, is_too_long) = self.batch.lines[self.given];
        self.skip(1);
        Ok(Poll::Message(Message {
            number,
            bytes: &self.batch.bytes[start..end - 1],
            flaw: is_too_long.then_some(Flaw::TooLong),
            ..Message::default()
        }))
    }

    #[inline]
    fn ahead(&self) -> &[u8] {
        &self.batch.bytes[self.start()..]
    }

    #[inline]
    fn skip(&mut self, lines: u64) {
        self.given += lines as usize;
        if lines > 0
            && self.given == self.batch.lines.len()
            && self.batch.bytes.len() >= BACKLOG_BYTES
        {
            self.catch_up = CatchUp::begin();
        }
    }

    fn cursor(&mut self) -> Cursor {
        Cursor::Null
    }
}
