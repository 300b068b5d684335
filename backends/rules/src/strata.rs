//! The order in which predicates can be completed.

use std::collections::VecDeque;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::{PredicateId, Read, Refusal, RuleSet, Span, reads};

/// A rule derives `head` from what it reads.
#[derive(Clone, Copy, Debug)]
pub struct Dependency {
    /// What is read, how and when.
    pub read: Read,
    /// What is derived.
    pub head: PredicateId,
    /// The rule.
    pub rule: Span,
}

/// All dependencies of the rules.
pub fn dependencies(rules: &RuleSet) -> Vec<Dependency> {
    let mut all = Vec::new();
    for rule in &rules.rules {
        for written in rule.written_times() {
            for read in reads(rule, written) {
                let heads = rule.head.iter().filter(|atom| atom.time == written);
                all.extend(heads.map(|atom| Dependency {
                    read,
                    head: atom.predicate,
                    rule: rule.span,
                }));
            }
        }
    }
    all
}

/// A cycle whose first step is through a negation or an aggregate. Each step reads what the one
/// before it derives.
#[derive(Clone, Debug)]
pub struct NegativeCycle(pub Vec<Dependency>);

impl NegativeCycle {
    /// The checker accepts only cycles that go back in time, but a rewriting can hide that they do.
    pub fn refusal(self) -> Refusal {
        let reason = "once rewritten, this cycle through a negation or an aggregate no longer goes back in time";
        Refusal::new(self.0[0].read.span, reason).advise("use `--rewrite lean` and `--time native`")
    }
}

/// The strongly connected components of the predicates, numbered so that none depends on a later one.
#[derive(Clone, Debug)]
pub struct Strata {
    components: Vec<usize>,
}

impl Strata {
    /// The strata for completing one predicate after another, over the whole timeline.
    pub fn over_timeline(rules: &RuleSet) -> Result<Strata, NegativeCycle> {
        Strata::new(rules.predicates.len(), &dependencies(rules))
    }

    /// The strata within one time point of a forward program, for which the past is complete.
    pub fn within_time_point(rules: &RuleSet) -> Result<Strata, NegativeCycle> {
        let mut dependencies = dependencies(rules);
        dependencies.retain(|dependency| !dependency.read.lag.is_strictly_forward());
        Strata::new(rules.predicates.len(), &dependencies)
    }

    /// The strata for any dependencies among `predicates` predicates.
    pub fn new(predicates: usize, dependencies: &[Dependency]) -> Result<Strata, NegativeCycle> {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = (0..predicates).map(|_| graph.add_node(())).collect();
        for dependency in dependencies {
            graph.add_edge(
                nodes[dependency.head.index()],
                nodes[dependency.read.predicate.index()],
                (),
            );
        }
        let mut components = vec![0; predicates];
        for (number, component) in kosaraju_scc(&graph).into_iter().enumerate() {
            component.into_iter().for_each(|node| components[node.index()] = number);
        }
        let strata = Strata { components };
        let is_cyclic = |step: &&Dependency| strata.of(step.head) == strata.of(step.read.predicate);
        match dependencies.iter().filter(is_cyclic).find(|step| step.read.negative) {
            Some(first) => Err(shortest_cycle(first, predicates, dependencies)),
            None => Ok(strata),
        }
    }

    /// Whether two predicates share a component. One that was added since shares none.
    pub fn are_mutual(&self, a: PredicateId, b: PredicateId) -> bool {
        let component = |predicate: PredicateId| self.components.get(predicate.index());
        component(a).is_some() && component(a) == component(b)
    }

    /// The number of a predicate's component.
    pub fn of(&self, predicate: PredicateId) -> usize {
        self.components[predicate.index()]
    }
}

fn shortest_cycle(
    first: &Dependency,
    predicates: usize,
    dependencies: &[Dependency],
) -> NegativeCycle {
    let mut readers = vec![Vec::new(); predicates];
    dependencies.iter().for_each(|step| readers[step.read.predicate.index()].push(step));
    let mut reached_by: Vec<Option<&Dependency>> = vec![None; predicates];
    let mut queue = VecDeque::from([first.head]);
    while let Some(predicate) = queue.pop_front() {
        for &step in &readers[predicate.index()] {
            if step.head != first.head && reached_by[step.head.index()].is_none() {
                reached_by[step.head.index()] = Some(step);
                queue.push_back(step.head);
            }
        }
    }
    let last = reached_by[first.read.predicate.index()];
    let way_back = std::iter::successors(last, |step| reached_by[step.read.predicate.index()]);
    let mut steps: Vec<Dependency> = way_back.chain([first]).copied().collect();
    steps.reverse();
    NegativeCycle(steps)
}
