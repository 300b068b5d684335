//! The processes of a cluster find each other, make sure that they run the same, and notice a death.
//!
//! Timely carries the rows and the progress. It has no time limits and no handshake, so each pair of
//! processes has a second connection for those.

mod greeting;
mod meeting;
mod membership;
mod peers;

pub use greeting::Invitation;
pub use membership::Cluster;
