//! The wanted cells of each row of a [`Frame`].

use std::ops::Range;
use std::sync::Arc;

use super::row::{Cell, Form, Row, is_same_name};
use crate::compiler::program::Title;
use crate::diagnostics::{Diagnostic, codes, list, nearest};
use crate::io::input::{CellKind, Frame};

pub(super) struct Framed {
    frame: Arc<dyn Frame>,
    /// The column of each wanted cell, or why one has none.
    columns: Result<Vec<usize>, Diagnostic>,
    rows_read: usize,
    /// The wanted cells of the present row, as a line that a message can point into.
    line: String,
    cells: Vec<(Range<usize>, CellKind)>,
}

impl Framed {
    pub fn new<'a>(frame: Arc<dyn Frame>, titles: impl Iterator<Item = &'a Title>) -> Framed {
        // A list without rows cannot show its columns.
        let is_blank = frame.rows() == 0 && frame.names().is_empty();
        let columns =
            titles.filter(|_| !is_blank).map(|title| find(frame.names(), title)).collect();
        Framed { frame, columns, rows_read: 0, line: String::new(), cells: Vec::new() }
    }

    pub fn has_columns(&self) -> bool {
        self.columns.is_ok()
    }

    #[inline]
    pub fn next<'a>(
        &'a mut self,
        file: &'a str,
    ) -> Result<Option<(Row<'a>, Vec<Cell<'a>>)>, Diagnostic> {
        let columns = self.columns.as_ref().map_err(Diagnostic::clone)?;
        if self.rows_read == self.frame.rows() {
            return Ok(None);
        }
        self.line.clear();
        self.cells.clear();
        for &column in columns {
            self.line.push_str(if self.cells.is_empty() { "" } else { ", " });
            let start = self.line.len();
            let kind = self.frame.write_cell(self.rows_read, column, &mut self.line);
            self.cells.push((start..self.line.len(), kind));
        }
        self.rows_read += 1;

        let row = Row { file, line: self.rows_read as u64, text: &self.line };
        let mut cells = Vec::with_capacity(columns.len());
        for ((range, kind), &column) in self.cells.iter().zip(columns) {
            let form = match kind {
                CellKind::Missing | CellKind::Text => Form::String,
                CellKind::Number => Form::Number,
                CellKind::Null => Form::Null,
                CellKind::Unsupported => {
                    return Err(unsupported(&row, range, &self.frame.names()[column]));
                }
            };
            cells.push(Cell { text: row.text[range.clone()].into(), range: range.clone(), form });
        }
        Ok(Some((row, cells)))
    }
}

fn find(names: &[String], title: &Title) -> Result<usize, Diagnostic> {
    let found = match title.position {
        Some(position) => (position <= names.len()).then(|| position - 1),
        None => (names.iter().position(|name| *name == title.name))
            .or_else(|| names.iter().position(|name| is_same_name(name, &title.name))),
    };
    found.ok_or_else(|| {
        let help = match nearest(&title.name, names.iter().map(String::as_str)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "rename the column in the table, or in `#input`".to_owned(),
        };
        Diagnostic::new(
            codes::MISSING_COLUMN,
            format!("the table lacks the column `{}`", title.name),
        )
        .label(title.span, "asked for here")
        .note(format!("its columns are {}", list(names)))
        .help(help)
    })
}

#[cold]
fn unsupported(row: &Row<'_>, cell: &Range<usize>, column: &str) -> Diagnostic {
    Diagnostic::new(
        codes::BAD_CELL,
        format!("in column `{column}`, a {} is no value", &row.text[cell.clone()]),
    )
    .label(row.place(cell.clone()), "this cell")
    .help("convert the column to numbers, text or timestamps")
}
