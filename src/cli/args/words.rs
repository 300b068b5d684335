//! The words that options take, and what they stand for.

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use elarsc_lower::TimeEncoding;
use elarsc_rules::Chase;

use crate::compiler::rewrite::Rewriting;
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::{Dates, Decimal};
use crate::io::output::{LineFormat, Unit};

pub const REWRITINGS: [(&str, Rewriting); 2] =
    [("lean", Rewriting::Lean), ("paper", Rewriting::Paper)];
pub const ENCODINGS: [(&str, TimeEncoding); 3] = [
    ("native", TimeEncoding::Native),
    ("facts", TimeEncoding::Facts),
    ("binary", TimeEncoding::Binary),
];
pub const CHASES: [(&str, Chase); 2] =
    [("skolem", Chase::Skolem), ("restricted", Chase::Restricted)];
pub const DECIMALS: [(&str, Decimal); 2] = [("point", Decimal::Point), ("comma", Decimal::Comma)];
pub const DATES: [(&str, Dates); 6] = [
    ("dmy", Dates::DayFirst),
    ("mdy", Dates::MonthFirst),
    ("ymd", Dates::YearFirst),
    ("unix", Dates::UnixSeconds),
    ("unix-ms", Dates::UnixMilliseconds),
    ("excel", Dates::Spreadsheet),
];

/// Parses a word of a table, which keeps clap out of the library's public types.
pub fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    table: [(&'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(table.map(|(name, _)| name)).try_map(move |word| {
        table.iter().find(|(name, _)| *name == word).map(|&(_, value)| value).ok_or("unknown value")
    })
}

pub fn name_of<T: PartialEq, const N: usize>(
    table: [(&'static str, T); N],
    value: T,
) -> &'static str {
    table.into_iter().find(|(_, other)| *other == value).map_or("", |(name, _)| name)
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Facts,
    Jsonl,
    Csv,
    Intervals,
    Count,
    Timeline,
}

/// How answers are printed line by line.
#[derive(Clone, Copy)]
pub struct Printing {
    pub format: LineFormat,
    pub unit: Unit,
}

impl Format {
    /// `None` for a format that sums the answers up.
    pub fn printing(self, changes: bool) -> Result<Option<Printing>, Diagnostic> {
        let unit = if changes { Unit::Change } else { Unit::Point };
        let (format, unit) = match self {
            Format::Facts => (LineFormat::Facts, unit),
            Format::Jsonl => (LineFormat::JsonLines, unit),
            Format::Csv => (LineFormat::Csv, unit),
            _ if changes => {
                let name = self.to_possible_value().map(|value| value.get_name().to_owned());
                let message = format!(
                    "`--changes` cannot be used with `--format {}`",
                    name.unwrap_or_default()
                );
                return Err(Diagnostic::new(codes::USAGE, message));
            }
            Format::Intervals => (LineFormat::Facts, Unit::Interval),
            Format::Count | Format::Timeline => return Ok(None),
        };
        Ok(Some(Printing { format, unit }))
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ReportFormat {
    #[value(alias = "human")]
    Text,
    Json,
}
