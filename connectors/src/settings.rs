//! What a connection needs beyond its address.

use std::path::PathBuf;

/// The same for all connections of a stream.
#[derive(Clone, Default)]
pub struct Settings {
    /// The authorities to trust, in the place of the system's.
    pub ca_file: Option<PathBuf>,
    /// How a Kafka user logs in.
    pub mechanism: Mechanism,
    /// For process `i` of `n`, both: it reads the Kafka partitions that leave `i` when divided by `n`.
    pub share: Option<(u32, u32)>,
}

/// A SASL mechanism.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mechanism {
    /// `PLAIN`
    Plain,
    /// `SCRAM-SHA-256`
    Scram256,
    /// `SCRAM-SHA-512`
    #[default]
    Scram512,
}
