//! The clients of both brokers are asynchronous, and each connection runs them on one thread of its own.

use std::time::Duration;

use tokio::runtime::{Builder, Runtime};

use crate::fault::Fault;
use crate::retry::Trouble;

/// A server that says nothing for this long is taken to be gone.
const PATIENCE: Duration = Duration::from_secs(20);

pub(crate) const SOURCE_HELP: &str = "it is tried again and again, and read on from where it was";

pub(crate) fn runtime() -> Result<Runtime, Fault> {
    Builder::new_current_thread().enable_all().build().map_err(|error| {
        Fault::new(format!("no connection can be made: {error}"), "allow more open files")
    })
}

pub(crate) async fn in_time<T>(work: impl Future<Output = T>) -> Result<T, Trouble> {
    let outcome = tokio::time::timeout(PATIENCE, work).await;
    outcome.map_err(|_| Trouble::Passing(format!("it gave no answer in {PATIENCE:?}")))
}
