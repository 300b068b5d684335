//! Answers, in the order and the formats of the command line.

mod changes;
mod chart;
mod charted;
mod collect;
mod counter;
mod files;
mod intervals;
mod lines;
mod paper;
mod parcel;
mod press;
mod printer;
mod shown;
mod svg;
mod table;
mod timeline;

pub use changes::Change;
pub(crate) use changes::ChangeList;
pub(crate) use chart::Chart;
pub(crate) use charted::Charted;
pub use collect::Fact;
pub(crate) use collect::{Collector, FactList, spell_atom, time_of};
pub(crate) use counter::Counter;
pub(crate) use files::write_files;
pub(crate) use lines::{LineFormat, Lines, write_csv_text};
pub(crate) use press::Press;
pub(crate) use printer::{Printer, Unit};
pub(crate) use shown::{Shown, for_each_change, for_each_sorted};
pub(crate) use svg::{bars_svg, timeline_svg};
pub(crate) use table::columns;
pub(crate) use timeline::timeline_text;
