//! Standard input that a signal can interrupt.

use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

const CHUNK_BYTES: usize = 64 << 10;
const SIGNAL_LATENCY: Duration = Duration::from_millis(50);

/// A thread does the reading that may block. It is never more than a chunk or two ahead, so a slow
/// consumer holds the input back.
pub struct LiveInput {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
    interrupt: Arc<AtomicBool>,
}

impl LiveInput {
    pub fn new(mut source: Box<dyn Read + Send>, interrupt: Arc<AtomicBool>) -> LiveInput {
        let (sender, chunks) = sync_channel(1);
        std::thread::spawn(move || {
            let mut buffer = vec![0; CHUNK_BYTES];
            loop {
                let chunk = source.read(&mut buffer).map(|read| buffer[..read].to_vec());
                if chunk.as_ref().is_ok_and(Vec::is_empty) || sender.send(chunk).is_err() {
                    return;
                }
            }
        });
        LiveInput { chunks, chunk: Cursor::default(), interrupt }
    }
}

impl Read for LiveInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let received = self.chunks.recv_timeout(SIGNAL_LATENCY);
            // Ctrl-C ends the writer of a pipe too, and that is not the end of the stream.
            if self.interrupt.load(Ordering::Relaxed) {
                return Err(io::Error::other("interrupted"));
            }
            match received {
                Ok(chunk) => self.chunk = Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.chunk.read(buffer)
    }
}
