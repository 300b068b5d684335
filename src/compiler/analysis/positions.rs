//! The graph that weak acyclicity is about: how values flow between the arguments of predicates.

use elarsc_rules::{
    Comparison, Constraint, Literal, LiteralKind, PredicateId, Rule, RuleSet, Sort, Span, Var,
};
use hashbrown::HashMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// A predicate and one of its arguments.
pub(super) type Position = (PredicateId, usize);

#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub from: Position,
    pub to: Position,
    /// Whether the value at `to` is a new one: a null, or a calculated number.
    pub is_special: bool,
    pub rule: usize,
    pub head: usize,
    /// The literal that reads `from`, and the position in the body of the aggregate that it is in.
    pub literal: Span,
    pub aggregate: Option<usize>,
    pub read: Var,
    pub written: Var,
}

pub(super) struct Graph<'a> {
    pub rules: &'a RuleSet,
    /// The edges inside each strongly connected component that has a special one.
    pub components: Vec<Vec<Edge>>,
}

/// A place in a body that a variable's value comes from.
#[derive(Clone, Copy, PartialEq)]
struct Source {
    position: Position,
    time: Var,
    literal: Span,
    aggregate: Option<usize>,
    is_calculated: bool,
}

type Sources = HashMap<Var, Vec<Source>>;

/// For each of `nodes` nodes, the number of its strongly connected component.
pub(super) fn components(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::new();
    let indices: Vec<NodeIndex> = (0..nodes).map(|_| graph.add_node(())).collect();
    edges.for_each(|(from, to)| _ = graph.add_edge(indices[from], indices[to], ()));
    let mut numbers = vec![0; nodes];
    for (number, component) in kosaraju_scc(&graph).into_iter().enumerate() {
        component.into_iter().for_each(|node| numbers[node.index()] = number);
    }
    numbers
}

/// Numbers things from 0, in the order in which they are met.
pub(super) struct Numbering<T>(pub HashMap<T, usize>);

impl<T: std::hash::Hash + Eq> Numbering<T> {
    pub fn new() -> Self {
        Numbering(HashMap::new())
    }

    pub fn of(&mut self, thing: T) -> usize {
        let next = self.0.len();
        *self.0.entry(thing).or_insert(next)
    }
}

impl Graph<'_> {
    pub fn of(rules: &RuleSet) -> Graph<'_> {
        if !is_recursive(rules) {
            return Graph { rules, components: Vec::new() };
        }
        let edges: Vec<Edge> =
            rules.rules.iter().enumerate().flat_map(|(index, rule)| edges(index, rule)).collect();
        let mut nodes = Numbering::new();
        let ends: Vec<(usize, usize)> =
            edges.iter().map(|edge| (nodes.of(edge.from), nodes.of(edge.to))).collect();
        let component = components(nodes.0.len(), ends.iter().copied());
        let mut inside = vec![Vec::new(); component.len()];
        for (edge, (from, _)) in
            edges.into_iter().zip(ends).filter(|&(_, (from, to))| component[from] == component[to])
        {
            inside[component[from]].push(edge);
        }
        inside.retain(|edges| edges.iter().any(|edge| edge.is_special));
        Graph { rules, components: inside }
    }

    /// What the times of an edge must satisfy.
    pub fn constraints(&self, edge: &Edge) -> Vec<Constraint> {
        let body = &self.rules.rules[edge.rule].body;
        let in_braces = edge.aggregate.map_or(&[][..], |position| body[position].nested());
        body.iter().chain(in_braces).filter_map(Literal::constraint).cloned().collect()
    }
}

/// Whether a predicate depends on itself. That is far cheaper to find out than the same of a position.
fn is_recursive(rules: &RuleSet) -> bool {
    let mut edges = Vec::new();
    for rule in &rules.rules {
        for read in Literal::walk(&rule.body).into_iter().filter_map(Literal::atom) {
            edges.extend(
                rule.head.iter().map(|head| (read.predicate.index(), head.predicate.index())),
            );
        }
    }
    let component = components(rules.predicates.len(), edges.iter().copied());
    edges.iter().any(|&(from, to)| component[from] == component[to])
}

fn edges(index: usize, rule: &Rule) -> Vec<Edge> {
    let mut sources = Sources::new();
    // Times come from the timeline, which is finite.
    sources.extend(
        (0..rule.variables.len())
            .map(Var::new)
            .filter(|&var| rule.sort(var) == Sort::Time)
            .map(|time| (time, Vec::new())),
    );
    let outer: Vec<Var> = rule.body.iter().flat_map(Literal::outer_vars).collect();
    find_sources(&rule.body, None, &outer, &mut sources);
    let of_frontier: Vec<Source> =
        rule.frontier().iter().filter_map(|var| sources.get(var)).flatten().copied().collect();
    let mut edges = Vec::new();
    for (head, atom) in rule.head.iter().enumerate() {
        for (column, var) in
            atom.args.iter().enumerate().filter_map(|(column, term)| Some((column, term.var()?)))
        {
            let is_null = rule.existentials().contains(&var);
            let sources = if is_null {
                &of_frontier[..]
            } else {
                sources.get(&var).map_or(&[][..], Vec::as_slice)
            };
            edges.extend(sources.iter().map(|source| Edge {
                from: source.position,
                to: (atom.predicate, column),
                is_special: is_null || source.is_calculated,
                rule: index,
                head,
                literal: source.literal,
                aggregate: source.aggregate,
                read: source.time,
                written: atom.time.unwrap_or(source.time),
            }));
        }
    }
    edges
}

/// Adds the sources of the variables that a conjunction binds. A calculated value has those of its operands.
fn find_sources(body: &[Literal], aggregate: Option<usize>, outer: &[Var], sources: &mut Sources) {
    for (literal, atom, time) in body
        .iter()
        .filter_map(|literal| Some((literal.span, literal.atom()?, literal.atom()?.time?)))
    {
        for (column, term) in atom.args.iter().enumerate() {
            if let Some(var) = term.var().filter(|var| aggregate.is_none() || !outer.contains(var))
            {
                sources.entry(var).or_default().push(Source {
                    position: (atom.predicate, column),
                    time,
                    literal,
                    aggregate,
                    is_calculated: false,
                });
            }
        }
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (position, literal) in body.iter().enumerate() {
            let definitions = match &literal.kind {
                LiteralKind::Compare(left, Comparison::Equal, right) => {
                    [(left, right), (right, left)]
                        .iter()
                        .filter_map(|(target, source)| {
                            Some((target.var()?, source.vars(), source.is_calculation()))
                        })
                        .collect()
                }
                LiteralKind::Aggregate(inner) if !sources.contains_key(&inner.result) => {
                    let fixed: Vec<Var> = literal
                        .inner_vars()
                        .into_iter()
                        .filter(|var| outer.contains(var))
                        .collect();
                    if !fixed.iter().all(|var| sources.contains_key(var)) {
                        continue;
                    }
                    find_sources(&inner.body, Some(position), outer, sources);
                    vec![(
                        inner.result,
                        [fixed, inner.tuple.iter().filter_map(|term| term.var()).collect()]
                            .concat(),
                        true,
                    )]
                }
                _ => Vec::new(),
            };
            for (var, operands, is_calculated) in definitions {
                if !sources.contains_key(&var)
                    && operands.iter().all(|operand| sources.contains_key(operand))
                {
                    let mut inherited: Vec<Source> = Vec::new();
                    for source in operands.iter().flat_map(|operand| &sources[operand]) {
                        let source = Source {
                            is_calculated: source.is_calculated || is_calculated,
                            ..*source
                        };
                        inherited.extend((!inherited.contains(&source)).then_some(source));
                    }
                    sources.insert(var, inherited);
                    changed = true;
                }
            }
        }
    }
}
