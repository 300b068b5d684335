//! Reads data: facts, JSON Lines and tables. Bulk data never becomes a syntax tree.

mod collected;
mod data;
mod decode;
mod facts;
mod json;
mod lines;
mod load;
mod pace;
mod program;
mod quick;
mod reader;
mod record;
mod schema;
mod table;
mod unreadable;

pub(crate) use collected::Collected;
pub use data::Data;
pub(crate) use data::{Feed, feeds};
pub(crate) use decode::{open_decoded, read_text};
pub(crate) use facts::parse_point;
pub(crate) use lines::{Lines, place_in};
pub(crate) use load::Loader;
pub(crate) use pace::Pace;
pub(crate) use program::read_program;
pub(crate) use reader::Reader;
pub(crate) use record::{Entry, Record};
pub(crate) use schema::Schema;
pub use table::{Dates, Decimal};
pub(crate) use table::{Habits, parse_iso_timestamp};
pub(crate) use unreadable::unreadable;
