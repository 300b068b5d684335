//! The built-in chase: one store and one join kernel, with two drivers.
//!
//! This crate is internal to `elarsc`; nothing in it is kept stable.

mod awake;
mod bulk;
mod engine;
mod forward;
mod head;
mod join;
mod load;
mod matches;
mod meter;
mod nulls;
mod plan;
mod round;
mod scan;
mod schedule;
mod store;
mod task;
mod whole;

use elarsc_rules::{
    Answers, Backend, Capabilities, Chase, Failure, Live, Problem, Request, Setup, Statistics,
    Timing,
};

pub use forward::{Policy, Stepper, warm_up};

/// The built-in engine as a back end.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct BuiltIn {
    /// Chase the whole timeline at once even if the program is forward, unless only going
    /// forward can decide its negations. The answers are the same.
    pub prefers_whole_timeline: bool,
    /// When the forward driver updates, and when it derives anew.
    pub policy: Policy,
}

impl Backend for BuiltIn {
    fn name(&self) -> &str {
        "chase"
    }

    fn capabilities(&self) -> Capabilities {
        let mut capabilities = Capabilities::everything();
        capabilities.functions = true;
        capabilities
    }

    fn run(
        &self,
        problem: &Problem,
        request: &Request,
        answers: &mut dyn Answers,
    ) -> Result<Statistics, Failure> {
        let mut rules = problem.rules.clone();
        rules.prune();
        if problem.chase == Chase::Skolem {
            rules.focus();
        }
        let is_forward = !rules.flat && Timing::of(&rules.rules).is_forward();
        if is_forward && !(self.prefers_whole_timeline && whole::is_stratified(&rules)) {
            forward::run(rules, problem, request, self.policy, answers)
        } else if let Some(lookahead) = forward::lookahead(&rules, problem, request)
            && !self.prefers_whole_timeline
        {
            forward::run_lagging(rules, &lookahead, problem, request, self.policy, answers)
        } else {
            whole::run(rules, problem, request, answers)
        }
    }

    fn takes_intervals(&self) -> bool {
        true
    }

    fn go_live(&self, setup: Setup, request: &Request) -> Result<Box<dyn Live>, Failure> {
        Ok(Box::new(Stepper::new(setup, request, self.policy)?))
    }
}
