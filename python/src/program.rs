//! A checked program.

use std::path::PathBuf;

use elarsc::tools::bindings::explain;
use elarsc::{Compiled, Data, Error, Options};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::answers::Answers;
use crate::errors::{Warnings, exception, warnings};
use crate::frames::Source;
use crate::interrupt::interruptibly;
use crate::options::options;
use crate::session::{Session, Stream};

type Keywords<'py> = Bound<'py, PyDict>;

#[pyclass(frozen, module = "elarsc._native")]
pub struct Program(Compiled);

#[pymethods]
impl Program {
    #[staticmethod]
    fn of_text(py: Python<'_>, name: &str, text: &str) -> PyResult<Program> {
        py.detach(|| elarsc::compile(name, text))
            .map(Program)
            .map_err(|error| exception(py, &error))
    }

    #[staticmethod]
    fn of_file(py: Python<'_>, path: PathBuf) -> PyResult<Program> {
        py.detach(|| elarsc::compile_file(path)).map(Program).map_err(|error| exception(py, &error))
    }

    fn check<'py>(
        &self,
        data: Vec<Source>,
        keywords: &Keywords<'py>,
    ) -> PyResult<(Keywords<'py>, Warnings)> {
        let report = self.work(keywords.py(), data, &options(keywords)?, Compiled::check)?;
        let fields = PyDict::new(keywords.py());
        fields.set_item("terminates", report.terminates)?;
        fields.set_item("lwa", report.lwa)?;
        fields.set_item("tlwa", report.tlwa)?;
        fields.set_item("advances", report.advances)?;
        fields.set_item("forward", report.forward)?;
        fields.set_item("lookback", report.lookback)?;
        Ok((fields, warnings(&self.0, &report.warnings)))
    }

    fn run(&self, data: Vec<Source>, keywords: &Keywords<'_>) -> PyResult<(Answers, Warnings)> {
        let outcome = self.work(keywords.py(), data, &options(keywords)?, Compiled::run)?;
        let answers = Answers { compiled: self.0.clone(), facts: outcome.facts };
        Ok((answers, warnings(&self.0, &outcome.warnings)))
    }

    /// The explanation as text and as JSON.
    fn explain(
        &self,
        fact: String,
        data: Vec<Source>,
        keywords: &Keywords<'_>,
    ) -> PyResult<(String, String, Warnings)> {
        let explained =
            self.work(keywords.py(), data, &options(keywords)?, move |compiled, data, options| {
                explain(compiled, data, options, &fact)
            })?;
        Ok((explained.text, explained.json, warnings(&self.0, &explained.warnings)))
    }

    fn session(
        &self,
        data: Vec<Source>,
        changes: bool,
        keywords: &Keywords<'_>,
    ) -> PyResult<Session> {
        let options = options(keywords)?;
        let stream =
            self.work(
                keywords.py(),
                data,
                &options,
                move |compiled, data, options| match changes {
                    true => compiled.session_of_changes(data, options).map(Stream::Changes),
                    false => compiled.session(data, options).map(Stream::Facts),
                },
            )?;
        Ok(Session::new(self.0.clone(), options, stream))
    }
}

impl Program {
    fn work<T: Send + 'static>(
        &self,
        py: Python<'_>,
        data: Vec<Source>,
        options: &Options,
        work: impl FnOnce(&Compiled, &[Data], &Options) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let compiled = self.0.clone();
        let data: Vec<Data> = data.into_iter().map(|source| source.0).collect();
        let own_options = options.clone();
        interruptibly(py, options, move || work(&compiled, &data, &own_options))
    }
}
