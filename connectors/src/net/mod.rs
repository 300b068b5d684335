//! What connections of all kinds share.

#[cfg(any(feature = "kafka", feature = "mqtt"))]
pub(crate) mod runtime;
pub(crate) mod secrets;
pub(crate) mod tls;
