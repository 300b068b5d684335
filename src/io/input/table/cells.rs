//! Splits a row into cells. The `csv` crate does not tell where a cell stands, which errors need.

use super::row::{Cell, Form};

/// A space stands for any run of white space.
pub(super) const BLANKS: char = ' ';
/// In the order in which they are preferred, since a comma may also be a decimal mark.
pub(super) const DELIMITERS: [char; 4] = ['\t', ';', '|', ','];

/// Whether the row ends inside quotes, and so goes on in the next line.
pub(super) fn is_open(row: &str, delimiter: Option<char>) -> bool {
    row.contains('"')
        && split(row, delimiter).last().is_some_and(|last| {
            row[last.range.clone()].starts_with('"')
                && closing_quote(row, last.range.start).is_none()
        })
}

fn closing_quote(row: &str, opening: usize) -> Option<usize> {
    let mut at = opening + 1;
    loop {
        at += row[at..].find('"')?;
        if !row[at + 1..].starts_with('"') {
            return Some(at);
        }
        at += 2;
    }
}

/// Only a quote at its start quotes a cell, so `5" pipe` needs none.
pub(super) fn split(row: &str, delimiter: Option<char>) -> Vec<Cell<'_>> {
    let is_padding =
        |letter: char| letter.is_whitespace() && (Some(letter) != delimiter || letter == BLANKS);
    let row = if delimiter == Some(BLANKS) { row.trim_end() } else { row };
    let mut cells = Vec::with_capacity(8);
    let mut next = Some(0);
    while let Some(from) = next {
        let start = row.len() - row[from..].trim_start_matches(is_padding).len();
        let closing = row[start..].starts_with('"').then(|| closing_quote(row, start));
        let after_quotes = closing.map_or(start, |closing| closing.unwrap_or(row.len()));
        let stop = delimiter
            .and_then(|delimiter| match delimiter {
                BLANKS => row[after_quotes..].find([' ', '\t']),
                _ => row[after_quotes..].find(delimiter),
            })
            .map(|length| after_quotes + length);
        let range = start..start + row[start..stop.unwrap_or(row.len())].trim_end().len();
        cells.push(match closing {
            Some(Some(closing)) if closing + 1 == range.end => Cell {
                text: match &row[start + 1..closing] {
                    text if text.contains('"') => text.replace("\"\"", "\"").into(),
                    text => text.into(),
                },
                range,
                form: Form::Quoted,
            },
            _ => Cell {
                text: row[range.clone()].into(),
                range,
                form: if closing.is_some() { Form::Broken } else { Form::Bare },
            },
        });
        next = stop.map(|stop| stop + 1);
    }
    cells
}
