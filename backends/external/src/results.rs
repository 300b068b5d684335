//! Reads an engine's result files. Tokens hold no separator and no quote, so a line is simply split.

use elarsc_rules::Id;

use crate::tokens::Tokens;

#[derive(Clone, Copy)]
pub struct ResultFormat {
    pub separator: u8,
    pub has_header: bool,
    /// What each field of the last line is, for an engine that may not notice when a write fails.
    pub end_mark: Option<&'static str>,
    /// The token in a field.
    pub unwrap: fn(&[u8]) -> &[u8],
}

pub const PLAIN_CSV: ResultFormat =
    ResultFormat { separator: b',', has_header: false, end_mark: None, unwrap: |field| field };

/// Calls `accept` with each row. The error says what is wrong with the file.
pub fn read_results(
    text: &[u8],
    format: ResultFormat,
    arity: usize,
    tokens: &mut Tokens,
    mut accept: impl FnMut(&[Id]),
) -> Result<(), String> {
    let text = without_end_mark(text, format)
        .filter(|text| text.last().map_or(!format.has_header, |&last| last == b'\n'))
        .ok_or("is cut off; is the disk full?")?;
    let mut row = Vec::new();
    for (line, number) in
        text.split_inclusive(|&byte| byte == b'\n').zip(1..).skip(format.has_header.into())
    {
        row.clear();
        for field in line.trim_ascii_end().split(|&byte| byte == format.separator) {
            let unknown = || {
                format!(
                    "has the unknown value `{}` on line {number}",
                    field[..field.len().min(100)].escape_ascii()
                )
            };
            row.push(tokens.read((format.unwrap)(field)).ok_or_else(unknown)?);
        }
        if row.len() != arity {
            return Err(format!("has {} columns instead of {arity} on line {number}", row.len()));
        }
        accept(&row);
    }
    Ok(())
}

/// `None` if the mark is missing.
fn without_end_mark(text: &[u8], format: ResultFormat) -> Option<&[u8]> {
    let Some(mark) = format.end_mark else { return Some(text) };
    let lines = text.strip_suffix(b"\n")?;
    let last_start = lines.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let mut fields = lines[last_start..].trim_ascii_end().split(|&byte| byte == format.separator);
    fields.all(|field| field == mark.as_bytes()).then(|| &text[..last_start])
}
