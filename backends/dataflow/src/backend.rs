//! The target as the compiler sees it.

use std::sync::Arc;

use elarsc_rules::{
    Answers, Backend, Capabilities, Chase, Failure, Lagging, Live, Lookahead, MAX_TIME, Playback,
    Problem, Refusal, Request, RuleSet, Setup, Span, Statistics,
};

use crate::cluster::Cluster;
use crate::run::Engine;

/// The engine as a back end.
pub struct Dataflow {
    /// How many this process has.
    pub workers: usize,
    /// The other processes, which must run the same.
    pub cluster: Option<Arc<Cluster>>,
}

impl Dataflow {
    fn start(&self, setup: Setup, request: &Request) -> Result<Box<Engine>, Failure> {
        refuse_restricted(&setup.rules, setup.chase)?;
        Engine::start(setup, request, self.workers, self.cluster.clone()).map(Box::new)
    }
}

impl Backend for Dataflow {
    fn name(&self) -> &str {
        "dataflow"
    }

    fn capabilities(&self) -> Capabilities {
        let mut capabilities = Capabilities::everything();
        capabilities.functions = true;
        capabilities.restricted_chase = false;
        capabilities
    }

    fn admit(&self, problem: &Problem) -> Result<(), Refusal> {
        forward(problem).map(drop)
    }

    fn run(
        &self,
        problem: &Problem,
        request: &Request,
        answers: &mut dyn Answers,
    ) -> Result<Statistics, Failure> {
        let (rules, lookahead) = forward(problem)?;
        let setup = Setup::of(rules, problem);
        let start = |setup, request: &Request| self.start(setup, request);
        let mut engine: Box<dyn Live> = match lookahead.greatest() {
            0 => start(setup, request)?,
            _ => Box::new(Lagging::new(setup, request, &lookahead, start)?),
        };
        let share = self.cluster.as_ref().map(|cluster| {
            let share = cluster.share();
            problem.facts.filtered(|predicate, row| share.has(predicate, row, &problem.dictionary))
        });
        let end = problem.horizon.min(*request.times.end()) + lookahead.lag + 1;
        Playback::run(share.as_ref().unwrap_or(&problem.facts), 0..end, &mut *engine, answers)?;
        Ok(Statistics::default())
    }

    fn has_workers(&self) -> bool {
        true
    }

    fn takes_intervals(&self) -> bool {
        true
    }

    fn go_live(&self, setup: Setup, request: &Request) -> Result<Box<dyn Live>, Failure> {
        Ok(self.start(setup, request)?)
    }
}

/// The rules that an answer needs, if they can be run from one time point to the next.
fn forward(problem: &Problem) -> Result<(RuleSet, Lookahead), Refusal> {
    if problem.rules.flat {
        let refusal = Refusal::new(Span::default(), "its time points are its timestamps");
        return Err(refusal.advise("use `--time native`"));
    }
    let mut rules = problem.rules.clone();
    rules.prune();
    refuse_restricted(&rules, problem.chase)?;
    let lookahead = Lookahead::of(&rules).map_err(|(rule, literal)| {
        let place = if literal.is_empty() { rule } else { literal };
        Refusal::new(place, "it goes forward in time, and this can look ahead without bound")
    })?;
    if lookahead.greatest() > 0 && lookahead.greatest() >= MAX_TIME - problem.horizon {
        return Err(Refusal::new(Span::default(), "the look-ahead reaches past the greatest time"));
    }
    Ok((rules, lookahead))
}

fn refuse_restricted(rules: &RuleSet, chase: Chase) -> Result<(), Refusal> {
    let inventor = rules.rules.iter().find(|rule| rule.skolem.is_some());
    inventor.filter(|_| chase == Chase::Restricted).map_or(Ok(()), |rule| {
        let reason =
            "which nulls the restricted chase makes would depend on the race between workers";
        Err(Refusal::new(rule.span, reason).advise("leave out `--chase restricted`"))
    })
}
