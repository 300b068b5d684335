//! Runs a scenario, and notes when the facts of some predicates hold.

use elarsc_chase::BuiltIn;
use elarsc_rules::PredicateId;

use crate::diagnostics::Error;
use crate::io::output::{Chart, Charted, Counter};
use crate::runtime::batch::Job;

/// The chart ranks the predicates in the order given.
pub(super) fn observe(job: &mut Job<'_>, predicates: &[PredicateId]) -> Result<Chart, Error> {
    job.ask_for(predicates);
    let backend = BuiltIn::default();
    let mut chart = Chart::new(job.shown.clone(), job.times.clone());
    let collector = &mut Counter::new(job.shown.clone());
    let outcome = job.run(&backend, &mut Charted { chart: &mut chart, collector });
    outcome.map(|_| chart).map_err(|failure| job.failed(&backend, failure))
}
