//! Works out from a file's first lines which `#input` would read it.

mod grid;
mod series;
mod timing;

use super::spelling;
use super::text::Text;
use crate::diagnostics::Diagnostic;
use crate::io::input::Lines;
use grid::Grid;
use series::{DraftColumn, Series};
use timing::DraftTime;

const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 4 << 20;
/// A rule on more arguments than this is no help as an example.
const MOST_COLUMNS: usize = 12;

/// An `#input` in the making.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub columns: Vec<DraftColumn>,
    pub time: Option<DraftTime>,
    /// The columns that are mostly empty, or are too many.
    pub left_out: Vec<String>,
    matching: Option<String>,
}

/// The first lines of a file, or the first elements of its JSON array.
pub(crate) fn sample(lines: &mut Lines) -> Result<Vec<String>, Diagnostic> {
    let mut text = Text::default();
    let mut sample: Vec<String> = Vec::new();
    let mut bytes = 0;
    while sample.len() < SAMPLE_LINES && bytes < SAMPLE_BYTES {
        if sample.len() < 10 {
            text.enter_array(lines)?;
        }
        if !text.advance(lines)? {
            break;
        }
        lines.if_binary().map_or(Ok(()), Err)?;
        bytes += text.as_str().len();
        sample.extend((!text.as_str().trim().is_empty()).then(|| text.as_str().to_owned()));
    }
    Ok(sample)
}

impl Draft {
    /// `None` if the lines are no table.
    pub fn of(lines: &[String]) -> Option<Draft> {
        let Grid { mut columns, rows, matching } = Grid::of(lines)?;
        let time = timing::take_time(&mut columns);
        let mut draft = Draft { columns: Vec::new(), time, left_out: Vec::new(), matching };
        // A row needs all its columns to give a fact, so a sparse one is taken only if all are.
        let is_dense = |column: &Series| rows == 0 || 2 * column.values().count() > rows;
        let only = columns
            .iter()
            .position(|column| column.values().count() > 0)
            .filter(|_| !columns.iter().any(is_dense));
        for (position, column) in columns.into_iter().enumerate() {
            if !is_dense(&column) && only != Some(position) || draft.columns.len() == MOST_COLUMNS {
                draft.left_out.push(column.name);
            } else {
                draft
                    .columns
                    .push(DraftColumn { declared: column.likely_type(), ..column.as_text() });
            }
        }
        (draft.time.is_some() || !draft.columns.is_empty()).then_some(draft)
    }

    pub fn has_timestamps(&self) -> bool {
        self.time.as_ref().is_some_and(|time| time.has_timestamps)
    }

    /// A column that is named like a time, if the rows have got none.
    pub fn unread_time(&self) -> Option<&str> {
        let mut names = self.columns.iter().map(|column| &*column.name);
        names.find(|name| self.time.is_none() && timing::is_time_name(name))
    }

    /// Expects less of the columns with these names. Returns whether there was less to expect.
    pub fn retreat(&mut self, faulty: &[String]) -> bool {
        let mut has_changed = false;
        for column in self.columns.iter_mut().filter(|column| faulty.contains(&column.name)) {
            has_changed |= column.declared.replace("text") != Some("text");
        }
        let is_faulty =
            |time: &mut DraftTime| time.columns.iter().any(|column| faulty.contains(&column.name));
        if let Some(mut time) = self.time.take_if(is_faulty) {
            if time.formats.is_empty() {
                self.columns.splice(..0, time.columns);
            } else {
                time.formats.remove(0);
                self.time = Some(time);
            }
            has_changed = true;
        }
        has_changed
    }

    pub fn declaration(&self, predicate: &str, file: Option<&str>) -> String {
        let typed = |column: &DraftColumn| match column.declared {
            Some(declared) => format!("{}: {declared}", column.title),
            None => column.title.clone(),
        };
        let mut text = format!("#input {predicate}");
        if !self.columns.is_empty() {
            text += &format!("({})", self.columns.iter().map(typed).collect::<Vec<_>>().join(", "));
        }
        if let Some(time) = &self.time {
            let titles: Vec<String> =
                time.columns.iter().map(|column| column.title.clone()).collect();
            text += &format!(" at {}", spelling::joined(&titles));
            text.extend(time.formats.first().map(|format| format!(" as {format}")));
        }
        text.extend(
            self.matching.as_ref().map(|regex| format!(" matching {}", spelling::quoted(regex))),
        );
        text.extend(file.map(|file| format!(" from {}", spelling::quoted(file))));
        text + "."
    }
}
