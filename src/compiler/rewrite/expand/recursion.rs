//! Which predicates depend on each other, at whatever times.

use elarsc_rules::PredicateId;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::compiler::program::{Literal, Program};

/// The strongly connected component of each predicate.
pub(super) struct Recursion(Vec<usize>);

impl Recursion {
    pub fn of(program: &Program) -> Recursion {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<_> = program.predicates.iter().map(|_| graph.add_node(())).collect();
        for rule in &program.rules {
            for read in Literal::walk(&rule.body).flat_map(Literal::atoms) {
                for head in rule.head.iter().map(|placed| placed.atom.predicate) {
                    graph.add_edge(nodes[head.index()], nodes[read.predicate.index()], ());
                }
            }
        }
        let mut components = vec![0; nodes.len()];
        for (number, component) in kosaraju_scc(&graph).into_iter().enumerate() {
            component.into_iter().for_each(|node| components[node.index()] = number);
        }
        Recursion(components)
    }

    /// A helper is mutual with nothing.
    pub fn are_mutual(&self, head: PredicateId, read: PredicateId) -> bool {
        self.0.get(head.index()) == self.0.get(read.index())
    }
}
