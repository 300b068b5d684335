//! The module `elarsc._native`. The package beside it turns Python's many types into the few that this takes.

mod answers;
mod cells;
mod columns;
mod errors;
mod frames;
mod interrupt;
mod options;
mod program;
mod session;

use std::ffi::OsString;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs the command line. `launcher` is how to start it again.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>, launcher: Vec<OsString>) -> u8 {
    elarsc::tools::bindings::set_launcher(launcher);
    py.detach(|| elarsc::cli::run(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(cells::spell_fact, module)?)?;
    module.add_class::<answers::Answers>()?;
    module.add_class::<columns::Table>()?;
    module.add_class::<frames::Source>()?;
    module.add_class::<program::Program>()?;
    module.add_class::<session::Session>()
}
