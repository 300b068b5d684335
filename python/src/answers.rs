//! The answers of a run, which stay on this side until they are asked for.

use elarsc::tools::bindings::answer_columns;
use elarsc::{Compiled, Fact};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

use crate::cells::{FactCells, fact_cells};
use crate::columns::{Layout, Table};

#[pyclass(frozen, module = "elarsc._native")]
pub struct Answers {
    pub compiled: Compiled,
    pub facts: Vec<Fact>,
}

#[pymethods]
impl Answers {
    fn __len__(&self) -> usize {
        self.facts.len()
    }

    fn fact(&self, index: usize) -> PyResult<FactCells> {
        let fact = self
            .facts
            .get(index)
            .ok_or_else(|| PyIndexError::new_err("there is no such answer"))?;
        Ok(fact_cells(fact.clone()))
    }

    fn text(&self, py: Python<'_>) -> String {
        py.detach(|| self.facts.iter().map(|fact| format!("{fact}\n")).collect())
    }

    fn table(&self, py: Python<'_>, predicate: Option<&str>, is_exact: bool) -> PyResult<Table> {
        py.detach(|| {
            let is_wanted = |fact: &&Fact| predicate.is_none_or(|name| fact.predicate == name);
            let facts: Vec<&Fact> = self.facts.iter().filter(is_wanted).collect();
            let mut names = predicate.map_or(Ok(Vec::new()), |name| self.column_names(name))?;
            let arity = facts.iter().map(|fact| fact.args.len()).max().unwrap_or(0);
            names.extend((names.len()..arity).map(|position| format!("arg{}", position + 1)));
            let has_timestamps = self.facts.first().is_some_and(|fact| fact.timestamp.is_some());
            Table::of(
                &facts,
                Layout { has_timestamps, has_predicate: predicate.is_none(), names, is_exact },
            )
        })
    }
}

impl Answers {
    fn column_names(&self, predicate: &str) -> PyResult<Vec<String>> {
        let mut shown = answer_columns(&self.compiled);
        shown.remove(predicate).ok_or_else(|| {
            let known: Vec<String> = shown.keys().map(|name| format!("`{name}`")).collect();
            PyValueError::new_err(format!(
                "the program does not show `{predicate}`; it shows {}",
                known.join(", ")
            ))
        })
    }
}
