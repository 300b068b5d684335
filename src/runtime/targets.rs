//! The back ends, by name.

use std::sync::Arc;

use elarsc_chase::BuiltIn;
use elarsc_dataflow::Cluster;
use elarsc_external::External;
use elarsc_rules::Backend;

use super::Options;
use crate::diagnostics::{Diagnostic, codes, list};

type Target = Box<dyn Backend + Send>;

/// The built-in engine, the external ones, and the dataflow.
pub(crate) fn targets() -> impl Iterator<Item = Target> {
    set_up(&Options::default(), None).into_iter()
}

fn set_up(options: &Options, cluster: Option<Arc<Cluster>>) -> Vec<Target> {
    let mut all: Vec<Target> = vec![Box::new(BuiltIn::default())];
    all.extend(External::all().map(|external| Box::new(external.at(options.engine.clone())) as _));
    all.extend(dataflow(options, cluster));
    all
}

#[cfg(feature = "dataflow")]
fn dataflow(options: &Options, cluster: Option<Arc<Cluster>>) -> Option<Target> {
    Some(Box::new(elarsc_dataflow::Dataflow { workers: options.thread_count(), cluster }))
}

#[cfg(not(feature = "dataflow"))]
fn dataflow(_: &Options, _: Option<Arc<Cluster>>) -> Option<Target> {
    None
}

pub(crate) fn target_names() -> Vec<String> {
    targets().map(|target| target.name().to_owned()).collect()
}

pub(crate) fn backend(options: &Options) -> Result<Target, Diagnostic> {
    backend_in(None, options)
}

/// The same as a part of a cluster.
pub(crate) fn backend_in(
    cluster: Option<Arc<Cluster>>,
    options: &Options,
) -> Result<Target, Diagnostic> {
    let name = options.target.as_deref();
    let mut all = set_up(options, cluster).into_iter();
    let target = all.find(|target| name.is_none_or(|name| name == target.name()));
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
