//! Reads a checkpoint. Whether it fits a program is for the stream to say.

use elarsc_rules::{Dictionary, Expected, Id, MAX_TIME, Rows, Time};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::frame::{self, damaged};
use super::layout::{Head, Title};
use crate::diagnostics::Diagnostic;

pub(crate) struct Checkpoint {
    pub head: Head,
    pub tables: Vec<Table>,
}

/// Its rows stay text until it is known which dictionary their values are for.
pub(crate) struct Table {
    pub title: Title,
    text: String,
}

/// The rows of a table.
pub(crate) struct Cells {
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
        let contents = frame::contents(bytes)?;
        let titles = memchr::memmem::find_iter(contents.as_bytes(), b"\n{").map(|end| end + 1);
        let bounds: Vec<usize> = titles.chain([contents.len()]).collect();
        let table = |bounds: &[usize]| {
            let (title, rows) = contents[bounds[0]..bounds[1]].split_once('\n').unwrap_or_default();
            Ok(Table { title: parse(title)?, text: rows.to_owned() })
        };
        Ok(Checkpoint {
            head: parse(&contents[..bounds[0]])?,
            tables: bounds.windows(2).map(table).collect::<Result<_, Diagnostic>>()?,
        })
    }
}

impl Table {
    pub fn read(&self, dictionary: &mut Dictionary) -> Result<Cells, Diagnostic> {
        let (mut cells, mut count, mut expected) = (Vec::new(), 0, Expected::default());
        for line in self.text.split_terminator('\n') {
            let row: Vec<&RawValue> = parse(line)?;
            if cells.len() != row.len() * count {
                return Err(damaged("a row is not as long as those above it"));
            }
            for cell in row {
                cells.push(value(cell.get(), dictionary, &mut expected)?);
            }
            count += 1;
        }
        Ok(Cells { cells, count })
    }
}

impl Cells {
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

fn parse<'t, T: Deserialize<'t>>(text: &'t str) -> Result<T, Diagnostic> {
    serde_json::from_str(text).map_err(damaged)
}

/// `cell` is valid JSON. Those without an escape or a fraction need no second look.
#[inline]
fn value(
    cell: &str,
    dictionary: &mut Dictionary,
    expected: &mut Expected,
) -> Result<Id, Diagnostic> {
    let between = |start: &str, end: &str| {
        let text = cell.strip_prefix(start)?.strip_suffix(end)?;
        text.bytes().all(|byte| byte != b'\\' && byte != b'"').then_some(text)
    };
    Ok(match cell.as_bytes().first() {
        Some(b'"') => match between("\"", "\"") {
            Some(text) => dictionary.expected_text(text.as_bytes(), expected),
            None => dictionary.text(parse::<String>(cell)?.as_bytes()),
        },
        Some(b'{') => match between("{\"null\":\"", "\"}") {
            Some(label) => dictionary.expected_null(label, expected),
            None => dictionary.null(&parse::<Null>(cell)?.null),
        },
        _ => match cell.parse::<u32>() {
            Ok(natural) => Id::natural(natural.into()),
            Err(_) => dictionary.number(cell.parse().map_err(|_| damaged("a cell is no value"))?),
        },
    })
}
