//! MQTT 5, at QoS 1.

mod connection;
mod inbox;
mod sink;
mod source;

pub(crate) use sink::carrier;
pub(crate) use source::subscribe;
