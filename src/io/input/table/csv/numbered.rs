//! Finds the delimiter of a file without a header, from its first row.

use super::header::Header;
use crate::compiler::program::Title;
use crate::io::input::Decimal;
use crate::io::input::table::cells::{self, BLANKS, DELIMITERS, split};
use crate::io::input::table::evidence::Judge;
use crate::io::input::table::row::Form;

/// The columns of a line that is a row, or else its widest split.
pub(super) fn columns_of(
    line: &str,
    wanted: &[Title],
    decimal: Option<Decimal>,
    judge: Judge<'_>,
) -> Result<Header, Header> {
    let is_decimal = |mark: char| mark == ',' && decimal == Some(Decimal::Comma);
    let marks = DELIMITERS.into_iter().filter(|&mark| !is_decimal(mark)).map(Some);
    let mut headers: Vec<Header> = marks
        .chain([None, Some(BLANKS)])
        .map(|delimiter| Header::numbered(line, delimiter, wanted))
        .filter(|header| header.names.len() > 1 || header.delimiter.is_none())
        .collect();
    let merit = |header: &Header| {
        let cells = split(line, header.delimiter);
        let evidence = header.weigh(&cells, judge).filter(|evidence| evidence.allows_row())?;
        Some((cells.iter().all(|cell| cell.form != Form::Broken), evidence.merit()))
    };
    let is_row = headers.iter().any(|header| merit(header).is_some());
    headers.sort_by_cached_key(|header| {
        let width = (header.delimiter != Some(BLANKS), header.names.len());
        std::cmp::Reverse((merit(header), (!is_row).then_some(width)))
    });
    let best = headers.swap_remove(0);
    if is_row { Ok(best) } else { Err(best) }
}

/// Whether a first row, whose delimiter is not yet known, ends inside a quoted cell after the first.
pub(super) fn is_open(row: &str) -> bool {
    let is_open_by = |delimiter: char| {
        let cells = split(row, Some(delimiter));
        cells.iter().position(|cell| cell.form == Form::Broken) == Some(cells.len() - 1)
            && cells.len() > 1
            && cells::is_open(row, Some(delimiter))
    };
    DELIMITERS.into_iter().any(is_open_by)
}
