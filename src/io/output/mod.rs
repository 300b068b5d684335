//! Answers, in the order and the formats of the command line.

mod changes;
mod chart;
mod collect;
mod files;
mod lines;
mod printer;
mod shown;
mod svg;
mod table;
mod timeline;

pub(crate) use changes::Changes;
pub(crate) use chart::Chart;
pub use collect::Fact;
pub(crate) use collect::{Collector, Counter, FactList, spell_atom, time_of};
pub(crate) use files::write_files;
pub(crate) use lines::{LineFormat, Lines, write_csv_text};
pub(crate) use printer::Printer;
pub(crate) use shown::{Shown, for_each_sorted};
pub(crate) use svg::{bars_svg, timeline_svg};
pub(crate) use table::columns;
pub(crate) use timeline::timeline_text;
