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
    if let Some(quote) = broken_quote(&bytes) {
        let place = place_in(&path.display().to_string(), 1, &bytes, quote..quote + 1);
        return Err(Diagnostic::new(
            codes::IMPORT,
            "this quote is not closed at the end of its cell",
        )
        .label(place, "it opens here")
        .help("cells are separated by commas, and a quote inside quotes is written twice"));
    }

    let bad = |line: u64, reason: String| {
        Diagnostic::new(codes::IMPORT, format!("{}, line {line}: {reason}", path.display()))
    };
    let mut text = String::new();
    for record in
        csv::ReaderBuilder::new().has_headers(false).from_reader(&bytes[..]).into_records()
    {
        let record = record.map_err(|error| {
            bad(error.position().map_or(1, csv::Position::line), error.to_string())
        })?;
        let line = record.position().map_or(1, csv::Position::line);
        if let Some(arity) = schema.arity(relation).filter(|&arity| arity != record.len()) {
            let cells = count(record.len(), "cell");
            return Err(bad(line, format!("the row has {cells}, and the schema has {arity}")));
        }
        let values =
            record.iter().enumerate().map(|(column, cell)| schema.value(relation, column, cell));
        let values: Vec<Value> =
            values.collect::<Result<_, _>>().map_err(|reason| bad(line, reason))?;
        text += &format!("@0 {}.\n", spell_atom(predicate, &values));
    }
    Ok(text)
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
