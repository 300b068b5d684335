//! Real brokers on loopback, which end with the value that started them.

mod server;
mod tansu;

pub use server::{Server, find_program, free_port, wait_until};
pub use tansu::{Record, Tansu};
