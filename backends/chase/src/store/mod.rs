//! Where facts are kept.

mod annex;
mod index;
mod row;
mod signals;
mod support;
mod table;
mod tables;
mod totals;

pub use annex::{Annex, Block};
pub use index::{Index, Indexes, NO_ROW};
pub use row::{AT_ONCE, CHUNK, hash};
pub use signals::{Moves, View};
pub use support::Support;
pub use table::Table;
pub use tables::{Layer, TableId, Tables};
pub use totals::{Tally, Totals};
