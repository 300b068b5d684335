use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::TERM_SIGNALS;
use signal_hook::flag;

/// Turns Ctrl-C and SIGTERM into a flag, so that the run can tidy up. A second signal ends the process.
pub fn catch(interrupt: &Arc<AtomicBool>) {
    for &signal in TERM_SIGNALS {
        // Where a handler cannot be set, the signal keeps ending the process, which is no disaster.
        let _ = flag::register_conditional_default(signal, interrupt.clone())
            .and_then(|_| flag::register(signal, interrupt.clone()));
    }
}
