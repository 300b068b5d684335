//! Kafka, without consumer groups: the offsets are in our own checkpoints.

mod cluster;
mod fetcher;
mod partition;
mod sink;

pub(crate) use fetcher::subscribe;
pub(crate) use sink::carrier;
