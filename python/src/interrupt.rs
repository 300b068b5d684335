//! Long work that lets other threads run, and that Ctrl-C stops.

use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use elarsc::tools::bindings::interrupt_flag;
use elarsc::{Error, Options};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::exception;

const NAP: Duration = Duration::from_millis(50);
/// An engine stops sooner than this. Work that is still reading is left to stop when it gets to the engine.
const GRACE: Duration = Duration::from_secs(1);
/// As much as the command has.
const STACK_BYTES: usize = 8 << 20;

/// Python handles a signal only when its own thread asks, so the work gets another thread.
pub fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    options: &Options,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || _ = sender.send(work()))?;
    let flag = interrupt_flag(options);
    let outcome = py.detach(move || {
        loop {
            match receiver.recv_timeout(NAP) {
                Ok(outcome) => return Ok(outcome),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err(
                        "elarsc has failed through a fault of its own",
                    ));
                }
            }
            if let Some(Err(signal)) = Python::try_attach(|py| py.check_signals()) {
                flag.store(true, Ordering::Relaxed);
                let _ = receiver.recv_timeout(GRACE);
                return Err(signal);
            }
        }
    })?;
    outcome.map_err(|error| exception(py, &error))
}
