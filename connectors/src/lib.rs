//! Moves bytes between a stream and the world outside. It knows nothing of rules, facts or time points.
//!
//! A source is an [`Inlet`], which never blocks and can say where it is. A sink is a [`Courier`].

// With only some of the connectors, parts of what they share go unused.
#![cfg_attr(not(all(feature = "http", feature = "kafka", feature = "mqtt")), allow(unused))]

mod address;
mod catch_up;
mod courier;
mod fault;
mod follow;
mod host;
#[cfg(feature = "http")]
mod http;
mod inlet;
#[cfg(feature = "kafka")]
mod kafka;
#[cfg(feature = "mqtt")]
mod mqtt;
#[cfg(feature = "net")]
mod net;
mod open;
mod retry;
mod server;
mod settings;

pub use address::{Address, Protocol};
pub use catch_up::CatchUp;
pub use courier::Courier;
pub use fault::{Fault, Notice};
pub use follow::follow;
pub use host::{Bell, Host};
pub use inlet::{Cursor, Envelope, Flaw, Inlet, MAX_MESSAGE_BYTES, Message, Partitions, Poll};
pub use open::{publish, subscribe};
pub use server::{Page, serve};
pub use settings::{Mechanism, Settings};
