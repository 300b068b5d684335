//! Diagnostics as the package's exceptions.

use elarsc::cli::exit_code;
use elarsc::{Compiled, Diagnostic, Error, Severity};
use pyo3::prelude::*;

/// Each with its code, its message, and the whole as the command prints it.
pub type Warnings = Vec<(String, String, String)>;

pub fn warnings(compiled: &Compiled, diagnostics: &[Diagnostic]) -> Warnings {
    let warning =
        |one: &Diagnostic| (one.code().to_owned(), one.message().to_owned(), compiled.render(one));
    diagnostics.iter().map(warning).collect()
}

pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let errors = error.diagnostics().iter().filter(|one| one.severity() == Severity::Error);
    let errors: Vec<(&str, &str)> = errors.map(|one| (one.code(), one.message())).collect();
    let module = py.import("elarsc._errors");
    let exception = module.and_then(|module| {
        module.call_method1("exception", (error.to_string(), errors, exit_code(error)))
    });
    exception.map_or_else(|failure| failure, PyErr::from_value)
}

pub fn warn(text: &str) -> PyResult<()> {
    Python::attach(|py| py.import("elarsc._errors")?.call_method1("warn", ([text],)).map(drop))
}
