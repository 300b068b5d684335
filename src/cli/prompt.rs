//! Standard output for a stream: prompt when answers are few, and in large writes when they are many.
//!
//! A write goes out at once unless another has just done so. Then it waits for the end of that
//! millisecond, together with all that follow it.

use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const PAUSE: Duration = Duration::from_millis(1);
/// With this much waiting, the writer writes itself. So a slow reader holds it back.
const MOST_BYTES: usize = 64 << 10;

struct Shared {
    output: Option<Box<dyn Write + Send>>,
    waiting: Vec<u8>,
    is_pausing: bool,
    /// What went wrong while the writer was away.
    error: Option<io::Error>,
}

static SHARED: Mutex<Shared> =
    Mutex::new(Shared { output: None, waiting: Vec::new(), is_pausing: false, error: None });
static PAUSE_BEGINS: Condvar = Condvar::new();

fn shared() -> MutexGuard<'static, Shared> {
    SHARED.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    fn drain(&mut self) {
        if let Some(output) = self.output.as_mut().filter(|_| !self.waiting.is_empty()) {
            let outcome = output.write_all(&self.waiting).and_then(|()| output.flush());
            self.error = self.error.take().or(outcome.err());
            self.waiting.clear();
        }
    }

    fn outcome(&mut self) -> io::Result<()> {
        self.error.take().map_or(Ok(()), Err)
    }
}

/// Writes what is waiting, so that a message comes after it.
pub fn drain() {
    shared().drain();
}

/// The same, and tells whether all has been written.
pub fn finish() -> io::Result<()> {
    let mut shared = shared();
    shared.drain();
    shared.outcome()
}

/// There is one in a process. It is written whole lines at a time.
pub struct Prompt(());

impl Prompt {
    pub fn new(output: Box<dyn Write + Send>) -> Prompt {
        shared().output = Some(output);
        std::thread::spawn(|| {
            loop {
                drop(PAUSE_BEGINS.wait_while(shared(), |shared| !shared.is_pausing));
                std::thread::sleep(PAUSE);
                let mut shared = shared();
                shared.is_pausing = !shared.waiting.is_empty();
                shared.drain();
            }
        });
        Prompt(())
    }
}

impl Write for Prompt {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut shared = shared();
        shared.waiting.extend_from_slice(bytes);
        if !shared.is_pausing || shared.waiting.len() >= MOST_BYTES {
            shared.drain();
        }
        if !std::mem::replace(&mut shared.is_pausing, true) {
            PAUSE_BEGINS.notify_one();
        }
        shared.outcome().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
