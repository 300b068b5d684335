//! ChaseBench's data: for each relation, a CSV file with commas and without a header.

use std::io::Read;
use std::path::Path;

use elarsc_rules::Value;

use super::schema::Schema;
use crate::diagnostics::{Diagnostic, codes, count};
use crate::io::input::{Data, open_decoded, place_in, unreadable};
use crate::io::output::spell_atom;

/// The rows as facts at time 0.
pub(super) fn facts(
    path: &Path,
    relation: &str,
    predicate: &str,
    schema: &Schema,
) -> Result<String, Diagnostic> {
    let mut bytes = Vec::new();
    open_decoded(&Data::file(path))?
        .read_to_end(&mut bytes)
        .map_err(|error| unreadable(path, &error))?;
    let misread = |at: usize, message: &str| {
        let place = place_in(&path.display().to_string(), 1, &bytes, at..at + 1);
        Diagnostic::new(codes::IMPORT, message).label(place, "here")
    };
    if let Err(error) = str::from_utf8(&bytes) {
        return Err(misread(error.valid_up_to(), "this byte is no character")
            .help("save the file as UTF-8"));
    }
    if let Some(quote) = broken_quote(&bytes) {
        return Err(misread(quote, "this quote is not closed at the end of its cell")
            .help("cells are separated by commas, and a quote inside quotes is written twice"));
    }

    let bad = |line: u64, reason: String| {
        Diagnostic::new(codes::IMPORT, format!("{}, line {line}: {reason}", path.display()))
    };
    let mut text = String::new();
    let mut expected = schema.arity(relation).map(|arity| ("the schema", arity));
    for record in csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .from_reader(&bytes[..])
        .into_records()
    {
        let record = record.map_err(|error| unreadable(path, &error.into()))?;
        let line = record.position().map_or(1, csv::Position::line);
        let (model, arity) = *expected.get_or_insert(("the first row", record.len()));
        if record.len() != arity {
            let reason =
                format!("the row has {}, and {model} has {arity}", count(record.len(), "cell"));
            return Err(bad(line, reason)
                .help("separate cells by commas, and leave out titles and headers"));
        }
        let values =
            record.iter().enumerate().map(|(column, cell)| schema.value(relation, column, cell));
        let values: Vec<Value> =
            values.collect::<Result<_, _>>().map_err(|reason| bad(line, reason))?;
        text += &format!("@0 {}.\n", spell_atom(predicate, &values));
    }
    match padding(&bytes) {
        Some(space) => Err(misread(space, "each comma is followed by a space")
            .help("remove these spaces, or put the cells in quotes if they belong to them")),
        None => Ok(text),
    }
}

/// The first space after a comma, if all commas outside quotes have one.
fn padding(bytes: &[u8]) -> Option<usize> {
    let mut is_quoted = false;
    let mut first = None;
    for at in memchr::memchr2_iter(b',', b'"', bytes) {
        match bytes[at..] {
            [b'"', ..] => is_quoted = !is_quoted,
            _ if is_quoted => {}
            [_, b' ', ..] => first = first.or(Some(at + 1)),
            _ => return None,
        }
    }
    first
}

/// Where a quoted cell starts that does not end with its quote. The `csv` crate would read on, and
/// take the following rows for a part of it.
fn broken_quote(bytes: &[u8]) -> Option<usize> {
    let ends_cell = |byte: &u8| matches!(byte, b',' | b'\n' | b'\r');
    let next_quote = |from: usize| memchr::memchr(b'"', &bytes[from..]).map(|length| from + length);
    let mut at = 0;
    while let Some(opening) = next_quote(at) {
        at = opening + 1;
        if !bytes[..opening].last().is_none_or(ends_cell) {
            continue;
        }
        loop {
            let Some(quote) = next_quote(at) else { return Some(opening) };
            at = quote + 1;
            match bytes.get(at) {
                Some(b'"') => at += 1,
                next if next.is_none_or(ends_cell) => break,
                _ => return Some(opening),
            }
        }
    }
    None
}
