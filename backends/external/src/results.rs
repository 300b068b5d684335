//! Reads an engine's result files. Tokens hold no separator and no quote, so a line is simply split.

use elarsc_rules::Id;

use crate::tokens::Tokens;

#[derive(Clone, Copy)]
pub struct ResultFormat {
    pub separator: u8,
    pub has_header: bool,
    /// Whether the engine writes no file for a predicate without facts.
    pub omits_empty_files: bool,
    /// The token in a field.
    pub unwrap: fn(&[u8]) -> &[u8],
}

pub const PLAIN_CSV: ResultFormat = ResultFormat {
    separator: b',',
    has_header: false,
    omits_empty_files: false,
    unwrap: |field| field,
};

/// Calls `accept` with each row. The error says what is wrong with the file.
pub fn read_results(
    text: &[u8],
    format: ResultFormat,
    arity: usize,
    tokens: &mut Tokens,
    mut accept: impl FnMut(&[Id]),
) -> Result<(), String> {
    if text.last().map_or(format.has_header, |&last| last != b'\n') {
        return Err("is cut off".to_owned());
    }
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
