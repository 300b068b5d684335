//! Single values, which cross between the languages as their kind and their spelling.

use elarsc::tools::bindings::{CellKind, Frame, spell_atom};
use elarsc::{Fact, Number, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::warn;

/// The kinds are numbered as in `_values.py`.
const NUMBER: u8 = 0;
const TEXT: u8 = 1;
const NULL: u8 = 2;

pub type Cell = (u8, String);

/// The number of its time point, its timestamp, its predicate and its arguments.
pub type FactCells = (u64, Option<String>, String, Vec<Cell>);

pub fn value((kind, text): Cell) -> PyResult<Value> {
    match kind {
        NUMBER => number(&text).map(Value::Number),
        NULL => Ok(Value::Null(text)),
        _ => Ok(Value::Text(text)),
    }
}

fn number(text: &str) -> PyResult<Number> {
    let (number, is_rounded) = Number::parse_rounding(text)
        .map_err(|error| PyValueError::new_err(format!("{text}: {error}")))?;
    if is_rounded {
        warn("a number in a fact was rounded to 28 digits")?;
    }
    Ok(number)
}

/// A fact as a data file spells it. It has no time, one, or its first and its last.
#[pyfunction]
pub fn spell_fact(times: Vec<String>, predicate: &str, args: Vec<Cell>) -> PyResult<String> {
    let args = args.into_iter().map(value).collect::<PyResult<Vec<Value>>>()?;
    let when = if times.is_empty() { String::new() } else { format!("@{} ", times.join("..")) };
    Ok(format!("{when}{}.", spell_atom(predicate, &args)))
}

pub fn fact_cells(fact: Fact) -> FactCells {
    let cell = |value: Value| match value {
        Value::Number(number) => (NUMBER, number.to_string()),
        Value::Null(label) => (NULL, label),
        Value::Text(text) => (TEXT, text),
        other => (TEXT, other.to_string()),
    };
    (fact.time, fact.timestamp, fact.predicate, fact.args.into_iter().map(cell).collect())
}

/// A table of Python objects. A row may end before the names do.
#[derive(Debug)]
pub struct Rows {
    pub names: Vec<String>,
    pub rows: Vec<Vec<Option<Cell>>>,
}

impl Frame for Rows {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn rows(&self) -> usize {
        self.rows.len()
    }

    fn write_cell(&self, row: usize, column: usize, out: &mut String) -> CellKind {
        let Some(Some((kind, text))) = self.rows[row].get(column) else { return CellKind::Missing };
        out.push_str(text);
        match *kind {
            NUMBER => CellKind::Number,
            TEXT => CellKind::Text,
            NULL => CellKind::Null,
            _ => CellKind::Unsupported,
        }
    }
}
