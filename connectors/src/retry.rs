//! Tries again, ever less often, with one warning for each outage.

use std::time::{Duration, Instant};

use crate::fault::{Fault, Notice};
use crate::host::Host;

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// Why an attempt has failed.
pub(crate) enum Trouble {
    /// With the reason, as a clause.
    Passing(String),
    Lasting(Fault),
}

pub(crate) struct Retry {
    name: String,
    /// What happens meanwhile.
    help: &'static str,
    host: Host,
    pause: Duration,
    failed_at: Instant,
    has_warned: bool,
}

impl Retry {
    pub fn new(name: String, help: &'static str, host: &Host) -> Retry {
        let (host, failed_at) = (host.clone(), Instant::now());
        Retry { name, help, host, pause: FIRST_PAUSE, failed_at, has_warned: false }
    }

    /// Takes a failure, and says how long to wait.
    pub fn fail(&mut self, reason: &str) -> Duration {
        if !std::mem::replace(&mut self.has_warned, true) {
            let fault = Fault::new(format!("{} is out of reach: {reason}", self.name), self.help);
            (self.host.notify)(Notice::Away(self.name.clone(), fault));
        }
        self.failed_at = Instant::now();
        let longer = (2 * self.pause).min(LONGEST_PAUSE);
        std::mem::replace(&mut self.pause, longer)
    }

    pub fn succeed(&mut self) {
        if std::mem::take(&mut self.has_warned) {
            (self.host.notify)(Notice::Back(self.name.clone()));
        }
        // A server that lets us in only to throw us out again is not hammered.
        if self.failed_at.elapsed() > 2 * LONGEST_PAUSE {
            self.pause = FIRST_PAUSE;
        }
    }
}
