//! Splits a row into cells. The `csv` crate does not tell where a cell stands, which errors need.

use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quoting {
    None,
    Quoted,
    /// Its closing quote is missing, or something follows it.
    Broken,
    JsonString,
    /// A JSON number or boolean.
    JsonLiteral,
}

#[derive(Clone, Debug)]
pub(super) struct Cell<'a> {
    /// Without its quotes, or else without the spaces around it.
    pub text: Cow<'a, str>,
    pub range: Range<usize>,
    pub quoting: Quoting,
}

impl Cell<'_> {
    pub fn is_empty(&self) -> bool {
        self.text.trim().is_empty()
    }
}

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
    let is_padding = |letter: char| letter.is_whitespace() && Some(letter) != delimiter;
    let mut cells = Vec::new();
    let mut next = Some(0);
    while let Some(from) = next {
        let start = row.len() - row[from..].trim_start_matches(is_padding).len();
        let closing = row[start..].starts_with('"').then(|| closing_quote(row, start));
        let after_quotes = closing.map_or(start, |closing| closing.unwrap_or(row.len()));
        let stop = delimiter
            .and_then(|delimiter| row[after_quotes..].find(delimiter))
            .map(|length| after_quotes + length);
        let range = start..start + row[start..stop.unwrap_or(row.len())].trim_end().len();
        cells.push(match closing {
            Some(Some(closing)) if closing + 1 == range.end => Cell {
                text: row[start + 1..closing].replace("\"\"", "\"").into(),
                range,
                quoting: Quoting::Quoted,
            },
            _ => Cell {
                text: row[range.clone()].into(),
                range,
                quoting: if closing.is_some() { Quoting::Broken } else { Quoting::None },
            },
        });
        next = stop.map(|stop| stop + 1);
    }
    cells
}
