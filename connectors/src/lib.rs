//! Moves bytes between a stream and the world outside. It knows nothing of rules, facts or time points.
//!
//! A source is an [`Inlet`], which never blocks and can say where it is.

mod catch_up;
mod fault;
mod follow;
mod host;
mod inlet;

pub use catch_up::CatchUp;
pub use fault::{Fault, Notice};
pub use follow::follow;
pub use host::{Bell, Host};
pub use inlet::{Cursor, Envelope, Flaw, Inlet, MAX_MESSAGE_BYTES, Message, Poll};
