//! Reads a checkpoint. Whether it fits a program is for the stream to say.

use elarsc_rules::{Dictionary, Id, MAX_TIME, Rows, Time};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::frame::{self, damaged};
use super::layout::{Head, Title};
use crate::diagnostics::Diagnostic;

pub(crate) struct Checkpoint {
    pub head: Head,
    pub tables: Vec<Table>,
    pub dictionary: Dictionary,
}

pub(crate) struct Table {
    pub title: Title,
    cells: Vec<Id>,
    count: usize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Null {
    null: String,
}

impl Checkpoint {
    pub fn read(bytes: &[u8]) -> Result<Checkpoint, Diagnostic> {
        let at = |number: usize| move |reason: String| damaged(format!("line {number}: {reason}"));
        let mut lines = frame::contents(bytes)?.split_terminator('\n');
        let head = parse(lines.next().unwrap_or_default()).map_err(at(2))?;
        let mut checkpoint =
            Checkpoint { head, tables: Vec::new(), dictionary: Dictionary::default() };
        for (line, number) in lines.zip(3..) {
            checkpoint.take(line).map_err(at(number))?;
        }
        Ok(checkpoint)
    }

    fn take(&mut self, line: &str) -> Result<(), String> {
        if line.starts_with('{') {
            self.tables.push(Table { title: parse(line)?, cells: Vec::new(), count: 0 });
            return Ok(());
        }
        let table = self.tables.last_mut().ok_or("a row has no title")?;
        let row: Vec<&RawValue> = parse(line)?;
        if table.cells.len() != row.len() * table.count {
            return Err("this row is not as long as those above it".to_owned());
        }
        for cell in row {
            table.cells.push(value(cell.get(), &mut self.dictionary)?);
        }
        table.count += 1;
        Ok(())
    }
}

impl Table {
    /// Each row as its first `N` cells and the rest.
    pub fn rows<const N: usize>(
        &self,
    ) -> Result<impl Iterator<Item = ([Id; N], &[Id])>, Diagnostic> {
        if self.cells.len() < N * self.count {
            return Err(damaged("a row is too short"));
        }
        let rows = Rows::new(&self.cells, self.count).iter();
        Ok(rows.filter_map(|row| row.split_first_chunk()).map(|(&start, rest)| (start, rest)))
    }
}

/// The time point in a cell.
pub(crate) fn time(cell: Id) -> Result<Time, Diagnostic> {
    cell.as_natural().filter(|&time| time <= MAX_TIME).ok_or_else(|| damaged("a time is none"))
}

fn parse<'t, T: Deserialize<'t>>(text: &'t str) -> Result<T, String> {
    serde_json::from_str(text).map_err(|error| error.to_string())
}

/// `cell` is valid JSON.
fn value(cell: &str, dictionary: &mut Dictionary) -> Result<Id, String> {
    Ok(match cell.as_bytes() {
        [b'"', text @ .., b'"'] if !text.contains(&b'\\') => dictionary.text(text),
        [b'"', ..] => dictionary.text(parse::<String>(cell)?.as_bytes()),
        [b'{', ..] => dictionary.null(&parse::<Null>(cell)?.null),
        _ => dictionary.number(cell.parse().map_err(|_| "a cell is no value")?),
    })
}
