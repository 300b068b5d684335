//! The built-in chase: one store and one join kernel, with two drivers.
//!
//! This crate is internal to `elarsc`; nothing in it is kept stable.

mod accumulator;
mod background;
mod engine;
mod forward;
mod join;
mod meter;
mod plan;
mod prepare;
mod schedule;
mod store;
mod task;
mod whole;

use elarsc_rules::{Answers, Backend, Capabilities, Failure, Problem, Request, Statistics, Timing};

pub use accumulator::Accumulator;
pub use forward::{Setup, Stepper, warm_up};

/// The built-in engine as a back end.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct BuiltIn {
    /// Chase the whole timeline at once even if the program is forward, unless only going
    /// forward can decide its negations. The answers are the same.
    pub prefers_whole_timeline: bool,
}

impl Backend for BuiltIn {
    fn name(&self) -> &str {
        "chase"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::everything()
    }

    fn run(
        &self,
        problem: &Problem,
        request: &Request,
        answers: &mut dyn Answers,
    ) -> Result<Statistics, Failure> {
        let mut rules = problem.rules.clone();
        rules.prune();
        let is_forward = !rules.flat && Timing::of(&rules.rules).is_forward();
        let prefers_whole =
            self.prefers_whole_timeline || is_forward && forward::would_crawl(&rules, problem);
        let derived_facts = if is_forward && !(prefers_whole && whole::is_stratified(&rules)) {
            forward::run(rules, problem, request, answers)?
        } else {
            whole::run(rules, problem, request, answers)?
        };
        let mut statistics = Statistics::default();
        statistics.derived_facts = Some(derived_facts);
        Ok(statistics)
    }
}
