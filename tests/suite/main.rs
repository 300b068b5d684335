//! The tests that need no external engine and no outside data.

mod changes;
#[cfg(feature = "dataflow")]
mod dataflow;
mod fuzzed;
mod layers;
mod properties;
mod restoring;
mod temporal_properties;

// These run the command from a POSIX shell.
#[cfg(unix)]
mod advice;
#[cfg(unix)]
mod asking;
#[cfg(unix)]
mod batch;
#[cfg(unix)]
mod checks;
#[cfg(unix)]
mod diagnostics;
#[cfg(unix)]
mod explain;
#[cfg(unix)]
mod failing_engines;
#[cfg(unix)]
mod finding_engines;
#[cfg(unix)]
mod folder;
#[cfg(unix)]
mod format;
#[cfg(unix)]
mod gzip;
#[cfg(unix)]
mod import;
#[cfg(unix)]
mod kills;
#[cfg(unix)]
mod lasting;
#[cfg(unix)]
mod limits;
#[cfg(unix)]
mod manual;
#[cfg(unix)]
mod pipes;
#[cfg(unix)]
mod quiet;
#[cfg(unix)]
mod report;
#[cfg(unix)]
mod scenarios;
#[cfg(unix)]
mod state;
#[cfg(unix)]
mod stream;
#[cfg(unix)]
mod table_cases;
#[cfg(unix)]
mod table_shapes;
#[cfg(unix)]
mod table_times;
#[cfg(unix)]
mod tables;
#[cfg(unix)]
mod temporal;
#[cfg(unix)]
mod threads;
