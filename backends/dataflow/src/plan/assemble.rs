//! Plans the predicates of a circuit, each after those that it depends on.

use std::collections::BTreeMap;

use elarsc_rules::signals::{Circuit, Clause, Latch, Operator, OperatorKind, Selection, Total};
use elarsc_rules::{
    Dictionary, Id, Literal, NegativeCycle, PredicateId, Request, Span, Strata, Time,
};
use hashbrown::HashMap;

use super::clause::{self, Surroundings};
use super::graph::{Graph, Node, NodeId, Sequential, Watch};
use super::matches::Algebra;

/// Stands for the node of a predicate that has not had its turn.
const UNPLANNED: NodeId = NodeId::MAX;

pub struct Plan {
    pub graph: Graph,
    /// The nodes that the outputs depend on, in order.
    pub needed: Vec<NodeId>,
    pub outputs: Vec<(PredicateId, NodeId)>,
    /// For each predicate, where its given facts go.
    pub ports: Vec<Option<Port>>,
    pub inputs: usize,
    /// The values that the calculations' registers start with.
    pub constants: Dictionary,
    pub horizon: Time,
}

/// Two inputs.
#[derive(Clone, Copy)]
pub struct Port {
    /// For pulses, starts and stops.
    pub edges: usize,
    /// For `+` and `-` lines, since two processes may be given the two that belong together.
    pub switches: usize,
}

/// The predicates that are derived together, and what writes them.
#[derive(Default)]
struct Stratum<'c> {
    predicates: Vec<PredicateId>,
    clauses: Vec<&'c Clause>,
    operator: Option<&'c Operator>,
    latch: Option<&'c Latch>,
}

/// What one writer adds to a predicate.
#[derive(Clone, Copy)]
struct Part {
    node: NodeId,
    has_repeats: bool,
    /// Its rule, unless its facts are exempt from the limit on their number.
    counts_for: Option<Span>,
}

struct Assembler<'c> {
    circuit: &'c Circuit,
    request: &'c Request,
    strata: Strata,
    graph: Graph,
    constants: Dictionary,
    nodes: Vec<NodeId>,
    parts: Vec<Vec<Part>>,
    totals: HashMap<PredicateId, Total>,
}

impl Plan {
    pub fn new(circuit: &Circuit, request: &Request) -> Result<Plan, NegativeCycle> {
        let mut assembler = Assembler {
            circuit,
            request,
            strata: circuit.order()?,
            graph: Graph::default(),
            constants: Dictionary::default(),
            nodes: vec![UNPLANNED; circuit.predicates.len()],
            parts: vec![Vec::new(); circuit.predicates.len()],
            totals: HashMap::new(),
        };
        let mut inputs = 0;
        let ports = circuit.feeds.iter().enumerate().map(|(predicate, &feed)| {
            feed.map(|feed| assembler.port(PredicateId::new(predicate), feed, &mut inputs))
        });
        let ports = ports.collect();
        for (number, stratum) in assembler.in_order()?.into_iter().enumerate() {
            assembler.stratum(number, &stratum);
        }

        let Assembler { mut graph, nodes, constants, .. } = assembler;
        for (node, definition) in graph.nodes.iter().enumerate() {
            if let Node::Past(predicate, _) = definition {
                graph.ties.insert(node, nodes[predicate.index()]);
            }
        }
        let outputs: Vec<_> = circuit.outputs.iter().map(|&it| (it, nodes[it.index()])).collect();
        let needed = graph.needed_for(outputs.iter().map(|&(_, node)| node).collect());
        Ok(Plan { graph, needed, outputs, ports, inputs, constants, horizon: circuit.horizon })
    }

    pub fn has_recursion(&self) -> bool {
        self.needed.iter().any(|&node| self.graph.recursions[node].is_some())
    }
}

impl<'c> Assembler<'c> {
    fn port(&mut self, predicate: PredicateId, feed: PredicateId, inputs: &mut usize) -> Port {
        let port = Port { edges: *inputs, switches: *inputs + 1 };
        *inputs += 2;
        let [edges, switches] =
            [port.edges, port.switches].map(|it| self.graph.add(Node::Given(it)));
        let switched = self.graph.add(Node::Sequential(switches, Sequential::Switch, 0));
        let given = self.graph.union(vec![edges, switched]);
        if feed == predicate {
            let present = Sequential::Operator(OperatorKind::Sometime(0));
            let node = self.graph.add(Node::Sequential(given, present, 0));
            self.parts[feed.index()].push(Part { node, has_repeats: false, counts_for: None });
        } else {
            self.nodes[feed.index()] = given;
        }
        port
    }

    /// Only a delay in a recursion through the past reads a later one.
    fn in_order(&self) -> Result<Vec<Stratum<'c>>, NegativeCycle> {
        let through_time = self.circuit.order_through_time()?;
        let rank = |predicate| (through_time.of(predicate), self.strata.of(predicate));
        let mut all: BTreeMap<(usize, usize), Stratum> = BTreeMap::new();
        for predicate in (0..self.nodes.len()).map(PredicateId::new) {
            if self.nodes[predicate.index()] == UNPLANNED {
                all.entry(rank(predicate)).or_default().predicates.push(predicate);
            }
        }
        for clause in &self.circuit.clauses {
            let first = clause.rule.head.iter().map(|atom| rank(atom.predicate)).min();
            all.entry(first.unwrap_or_default()).or_default().clauses.push(clause);
        }
        for operator in &self.circuit.operators {
            all.entry(rank(operator.target)).or_default().operator = Some(operator);
        }
        for latch in &self.circuit.latches {
            all.entry(rank(latch.target)).or_default().latch = Some(latch);
        }
        Ok(all.into_values().collect())
    }

    fn stratum(&mut self, number: usize, stratum: &Stratum<'_>) {
        if let Some(operator) = stratum.operator {
            self.nodes[operator.target.index()] = self.operator(operator);
        } else if let Some(latch) = stratum.latch {
            self.nodes[latch.target.index()] = self.latch(latch);
        } else {
            let (recursive, plain): (Vec<&Clause>, Vec<&Clause>) =
                stratum.clauses.iter().partition(|clause| clause.is_recursive(&self.strata));
            plain.into_iter().for_each(|clause| self.clause(clause, None));
            match recursive.is_empty() {
                true => {
                    stratum.predicates.iter().for_each(|&it| self.nodes[it.index()] = self.set(it))
                }
                false => self.recursion(number, &stratum.predicates, &recursive),
            }
        }
    }

    fn operator(&mut self, operator: &Operator) -> NodeId {
        let Operator { source, delay, ref columns, ref kind, target, .. } = *operator;
        let delayed = match self.nodes[source.index()] {
            UNPLANNED => self.graph.add(Node::Past(source, delay)),
            node if delay > 0 => self.graph.add(Node::Delay(node, delay)),
            node => node,
        };
        if let OperatorKind::Total(total) = kind {
            self.totals.insert(target, total.clone());
        }
        let rows = self.graph.select(delayed, self.circuit.arity(source), columns.clone());
        self.graph.add(Node::Sequential(rows, Sequential::Operator(kind.clone()), delay))
    }

    fn latch(&mut self, latch: &Latch) -> NodeId {
        let arity = self.circuit.arity(latch.target);
        // All rows of a key are on one worker, so without resets each row is its own key.
        let key = if latch.resets.is_empty() { (0..arity).collect() } else { latch.key.clone() };
        let rest = (0..arity).filter(|column| !key.contains(column));
        let order: Vec<usize> = key.iter().copied().chain(rest).collect();
        let sets = latch
            .sets
            .iter()
            .map(|set| (set.source, order.iter().map(|&column| set.columns[column]).collect(), 0));
        let resets =
            latch.resets.iter().map(|Selection { source, columns }| (*source, columns.clone(), 1));
        let tagged = sets.chain(resets).map(|(source, columns, tag)| {
            let rows =
                self.graph.select(self.nodes[source.index()], self.circuit.arity(source), columns);
            self.graph.add(Node::Tag(rows, key.len(), tag))
        });
        let tagged = tagged.collect();
        let events = self.graph.union(tagged);
        let held = self.graph.add(Node::Sequential(events, Sequential::Latch(key.len()), 0));
        let place = |column| order.iter().position(|&other| other == column);
        let rows = self.graph.select(held, arity, (0..arity).filter_map(place).collect());
        self.counted(rows, (!latch.is_helper).then_some(latch.span))
    }

    fn clause(&mut self, clause: &Clause, seeds: Option<NodeId>) {
        let around = Surroundings {
            predicates: &self.nodes,
            totals: &self.totals,
            seeds,
            horizon: self.circuit.horizon,
        };
        let algebra = Algebra {
            graph: &mut self.graph,
            constants: &mut self.constants,
            registers: vec![Id::default(); clause.rule.variables.len()],
            span: clause.rule.span,
        };
        let counts_for = (!clause.is_helper).then_some(clause.rule.span);
        for (atom, (node, is_set)) in
            clause.rule.head.iter().zip(clause::plan(clause, &around, algebra))
        {
            self.parts[atom.predicate.index()].push(Part {
                node,
                has_repeats: !is_set,
                counts_for,
            });
        }
    }

    /// The node of a predicate that is in no recursion.
    fn set(&mut self, predicate: PredicateId) -> NodeId {
        let parts = std::mem::take(&mut self.parts[predicate.index()]);
        let rule = parts.iter().find_map(|part| part.counts_for);
        let mut node = self.graph.union(parts.iter().map(|part| part.node).collect());
        // Without that, updates that cancel would be counted as facts.
        let is_counted = rule.is_some() && self.request.max_facts.is_some();
        if parts.len() > 1 || parts.iter().any(|part| part.has_repeats) || is_counted {
            node = self.graph.add(Node::Distinct(node));
        }
        self.counted(node, rule)
    }

    fn recursion(&mut self, number: usize, predicates: &[PredicateId], clauses: &[&Clause]) {
        let seeds = predicates.iter().flat_map(|predicate| &self.parts[predicate.index()]);
        let seeds = self.graph.union(seeds.map(|part| part.node).collect());
        for &predicate in predicates {
            self.nodes[predicate.index()] =
                self.graph.add_to(Some(number), Node::Variable(predicate));
        }
        clauses.iter().for_each(|clause| self.clause(clause, Some(seeds)));

        let invents = |clause: &&&Clause| {
            clause.rule.skolem.is_some() || clause.rule.body.iter().any(Literal::computes)
        };
        let inventor = clauses.iter().find(invents).filter(|_| self.request.max_depth.is_some());
        let mut rounds = Vec::new();
        for &predicate in predicates {
            let parts = std::mem::take(&mut self.parts[predicate.index()]);
            let mut node = self.graph.union(parts.iter().map(|part| part.node).collect());
            if let Some(inventor) = inventor {
                let watch = Watch::Cycle(clauses.len() as u64);
                node = self.graph.add(Node::Watch(node, watch, inventor.rule.span));
            }
            node = self.graph.add(Node::Distinct(node));
            node = self.counted(node, parts.iter().find_map(|part| part.counts_for));
            self.graph.ties.insert(self.nodes[predicate.index()], node);
            rounds.push(node);
        }

        // All that the recursion needs now comes before the first node that needs it.
        for (predicate, node) in predicates.iter().zip(rounds) {
            self.nodes[predicate.index()] = self.graph.add(Node::Fixpoint(node));
        }
        for head in clauses.iter().flat_map(|clause| &clause.rule.head) {
            for part in &mut self.parts[head.predicate.index()] {
                if self.graph.recursions[part.node].is_some() {
                    part.node = self.graph.add(Node::Fixpoint(part.node));
                }
            }
        }
    }

    fn counted(&mut self, node: NodeId, rule: Option<Span>) -> NodeId {
        let rule = rule.filter(|_| self.request.max_facts.is_some());
        rule.map_or(node, |rule| self.graph.add(Node::Watch(node, Watch::Facts, rule)))
    }
}
