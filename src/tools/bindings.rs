//! What the Python package needs beyond the public interface. None of it is kept stable.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use elarsc_rules::Value;

use super::columns::column_names;
use crate::diagnostics::{Diagnostic, Error};
use crate::facade::Compiled;
use crate::io::input::Data;
use crate::runtime::Options;
use crate::runtime::batch::{Job, Purpose};

pub use super::bench::set_launcher;
pub use crate::io::input::{CellKind, Frame};

/// A table in memory, as data for the predicates that `predicates` lists.
pub fn frame_data(predicates: &str, frame: Arc<dyn Frame>) -> Data {
    Data::frame(format!("<table for {predicates}>"), frame).table_for(predicates)
}

/// The default options, except that an interrupt does not wait for a session's time point to end.
pub fn abrupt_options() -> Options {
    Options { is_abrupt: true, ..Options::default() }
}

/// Setting it ends the runs that have these options.
pub fn interrupt_flag(options: &Options) -> Arc<AtomicBool> {
    options.interrupt.clone()
}

/// An atom as the output spells it.
pub fn spell_atom(predicate: &str, args: &[Value]) -> String {
    crate::io::output::spell_atom(predicate, args)
}

/// Each predicate that a run prints, with names for its arguments.
pub fn answer_columns(compiled: &Compiled) -> BTreeMap<String, Vec<String>> {
    let program = &compiled.checked.program;
    let columns = |&id| (program.predicate(id).name.clone(), column_names(program, id));
    program.shown.iter().map(columns).collect()
}

/// What `elarsc explain` prints.
pub struct Explained {
    /// By default.
    pub text: String,
    /// With `--format json`.
    pub json: String,
    /// On standard error.
    pub warnings: Vec<Diagnostic>,
}

/// Explains a fact that is spelt as in the output.
pub fn explain(
    compiled: &Compiled,
    data: &[Data],
    options: &Options,
    fact: &str,
) -> Result<Explained, Error> {
    let mut job = Job::load(&compiled.checked, data, options, Purpose::Answers, &Arc::default())?;
    let explanation = super::explain::explain(&mut job, fact)?;
    Ok(Explained {
        text: explanation.text(),
        json: explanation.json(),
        warnings: job.report.warnings,
    })
}
