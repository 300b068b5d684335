//! The words that options take, and what they stand for.

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use elarsc_lower::TimeEncoding;
use elarsc_rules::Chase;

use crate::compiler::rewrite::Rewriting;
use crate::io::input::{Dates, Decimal};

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
    Count,
    Timeline,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ReportFormat {
    #[value(alias = "human")]
    Text,
    Json,
}
