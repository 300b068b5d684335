//! The options for a stream that runs unattended.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use elarsc_connectors::{Mechanism, Settings};

use super::limits::duration;
use super::words::one_of;

const MECHANISMS: [(&str, Mechanism); 3] = [
    ("plain", Mechanism::Plain),
    ("scram-sha-256", Mechanism::Scram256),
    ("scram-sha-512", Mechanism::Scram512),
];

#[derive(Args)]
#[command(next_help_heading = "Sources and sinks")]
pub struct Service {
    /// Read a growing file, through rotation and truncation; with PRED= as a table
    #[arg(long, value_name = "[PRED=]FILE")]
    pub follow: Vec<PathBuf>,
    /// Let time pass without a source or partition that has been quiet for this long, such as 30s
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub idle: Option<Duration>,
    /// What closes time points: the data alone, or the system clock too
    #[arg(long, default_value = "data")]
    pub clock: TimeSource,
    /// Trust the authorities in this PEM file, in the place of the system's
    #[arg(long, value_name = "FILE")]
    pub ca_file: Option<PathBuf>,
    /// How the USER@ of a Kafka address logs in
    #[arg(long, value_name = "MECHANISM", default_value = "scram-sha-512", value_parser = one_of(MECHANISMS))]
    pub kafka_sasl: Mechanism,
    /// Serve /metrics and /healthz here, such as 127.0.0.1:9464
    #[arg(long, value_name = "ADDRESS")]
    pub metrics: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum TimeSource {
    Data,
    Wall,
}

impl Service {
    pub fn settings(&self) -> Settings {
        Settings {
            ca_file: self.ca_file.clone(),
            mechanism: self.kafka_sasl,
            ..Settings::default()
        }
    }
}
