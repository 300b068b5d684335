//! The operators of a circuit, one to a file. Each owns the table that it writes.

mod arrivals;
mod calendar;
mod delay;
mod gate;
mod inbox;
mod latch;
mod operator;
mod sample;
mod stamp;
mod total;
mod unit;
mod window;

pub use unit::Unit;
