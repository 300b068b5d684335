//! Where facts are kept.

mod index;
mod signals;
mod support;
mod table;
mod tables;
mod totals;

pub use index::{Group, Index, Indexes};
pub use signals::{Moves, View};
pub use support::Support;
pub use table::{Table, hash};
pub use tables::{Layer, TableId, Tables};
pub use totals::{Tally, Totals};
