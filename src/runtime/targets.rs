//! The back ends, by name.

use std::path::PathBuf;

use elarsc_chase::BuiltIn;
use elarsc_external::External;
use elarsc_rules::Backend;

use super::Options;
use crate::diagnostics::{Diagnostic, codes, list};

/// The built-in engine, and then the external ones, each to be run from `engine` if that is given.
pub(crate) fn targets(engine: Option<PathBuf>) -> impl Iterator<Item = Box<dyn Backend + Send>> {
    let built_in: Box<dyn Backend + Send> = Box::new(BuiltIn::default());
    [built_in]
        .into_iter()
        .chain(External::all().map(move |external| Box::new(external.at(engine.clone())) as _))
}

pub(crate) fn target_names() -> Vec<String> {
    targets(None).map(|target| target.name().to_owned()).collect()
}

pub(crate) fn backend(options: &Options) -> Result<Box<dyn Backend + Send>, Diagnostic> {
    let name = options.target.as_deref();
    let target = targets(options.engine.clone())
        .find(|target| name.is_none_or(|name| name == target.name()));
    match target {
        Some(target) if target.capabilities().temporal && options.engine.is_some() => {
            Err(Diagnostic::new(codes::USAGE, "`--engine` names the program of an external target")
                .help("add `--target`, as in `--target nemo`"))
        }
        Some(target) => Ok(target),
        None => Err(Diagnostic::new(
            codes::USAGE,
            format!("there is no target `{}`", name.unwrap_or_default()),
        )
        .help(format!("the targets are {}", list(target_names())))),
    }
}
