//! Turns the signals that end a process into a flag, so that a run can stop its engine and tidy up.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::consts::TERM_SIGNALS;
use signal_hook::flag;

/// One event often brings two signals: from the terminal and from a parent, such as `bench`, a shell or `timeout`.
const ECHO: Duration = Duration::from_secs(1);
const NAP: Duration = Duration::from_millis(100);

/// A further signal ends the process, unless it is an echo of the first.
pub fn catch(interrupt: &Arc<AtomicBool>) {
    let is_overdue = Arc::new(AtomicBool::new(false));
    for signal in TERM_SIGNALS.iter().copied().chain(hangup()) {
        // Where a handler cannot be set, the signal keeps ending the process, which is no disaster.
        let _ = flag::register_conditional_default(signal, is_overdue.clone())
            .and_then(|_| flag::register(signal, interrupt.clone()));
    }
    let interrupt = interrupt.clone();
    // Without this thread, only the run itself ends the process.
    let _ = thread::Builder::new().spawn(move || {
        while !interrupt.load(Ordering::Relaxed) {
            thread::sleep(NAP);
        }
        thread::sleep(ECHO);
        is_overdue.store(true, Ordering::Relaxed);
    });
}

/// SIGHUP, unless it is ignored as under `nohup`. Safe code cannot ask that, but a child inherits it.
#[cfg(unix)]
fn hangup() -> Option<c_int> {
    let child = std::process::Command::new("/bin/sh").args(["-c", "kill -HUP $$"]).output();
    let is_ignored = child.is_ok_and(|child| child.status.success());
    (!is_ignored).then_some(signal_hook::consts::SIGHUP)
}

#[cfg(not(unix))]
fn hangup() -> Option<c_int> {
    None
}
