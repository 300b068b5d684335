//! Relational algebra over rows that come and go.

use elarsc_rules::signals::OperatorKind;
use elarsc_rules::{PredicateId, Span, Summary, Time};
use hashbrown::HashMap;

use super::calculation::Calculation;

/// A position in the graph. Only a node that is [tied](Graph::ties) depends on a later one.
pub type NodeId = usize;

/// A collection. One that stands for a predicate has each row once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The empty row.
    Unit,
    /// What is given at this input.
    Given(usize),
    /// A predicate as it was this much earlier, in a recursion through the past.
    Past(PredicateId, Time),
    /// A predicate as it was in the round before, in a recursion within a time point.
    Variable(PredicateId),
    /// What a node of such a recursion has after the last round.
    Fixpoint(NodeId),
    Delay(NodeId, Time),
    Select(NodeId, Vec<usize>),
    /// Each row with a number put in after so many columns.
    Tag(NodeId, usize, u64),
    /// The calculation at this position.
    Calculate(NodeId, usize),
    /// The pairs that agree on so many first columns: those, the rest of the left, the rest of the right.
    Join(NodeId, NodeId, usize),
    Negate(NodeId),
    Union(Vec<NodeId>),
    Distinct(NodeId),
    /// Each group of so many columns with its [result](super::calculation::OVERFLOW), computed anew at
    /// each change. After the group a row has the tag 0 and no more, or the tag 1 and a tuple.
    Summarize(NodeId, usize, Summary),
    /// An operator whose own time is this much behind.
    Sequential(NodeId, Sequential, Time),
    Watch(NodeId, Watch, Span),
}

/// What can only be done in the order of time, and so in no recursion within a time point.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sequential {
    /// A total gives each group with its result, less the group with the result over no tuples.
    Operator(OperatorKind),
    /// After a key of so many columns, a row has the tag 0 and the rest of what is set, or the tag 1 to reset.
    Latch(usize),
    /// A pulse starts a row, and a negative update ends it.
    Switch,
}

/// A limit on the rows that pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Watch {
    Facts,
    /// They are written in a cycle of so many rules, which may make new values for ever.
    Cycle(u64),
}

/// Equal nodes are one, so rules share what they have in common, arrangements included.
#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// For each node, the recursion within a time point that it is part of.
    pub recursions: Vec<Option<usize>>,
    /// What feeds each `Past` and each `Variable`.
    pub ties: HashMap<NodeId, NodeId>,
    pub calculations: Vec<Calculation>,
    known: HashMap<Node, NodeId>,
}

impl Node {
    pub fn inputs(&self) -> Vec<NodeId> {
        match *self {
            Node::Unit | Node::Given(_) | Node::Past(..) | Node::Variable(_) => Vec::new(),
            Node::Join(left, right, _) => vec![left, right],
            Node::Union(ref parts) => parts.clone(),
            Node::Fixpoint(input)
            | Node::Delay(input, _)
            | Node::Select(input, _)
            | Node::Tag(input, ..)
            | Node::Calculate(input, _)
            | Node::Negate(input)
            | Node::Distinct(input)
            | Node::Summarize(input, ..)
            | Node::Sequential(input, ..)
            | Node::Watch(input, ..) => vec![input],
        }
    }
}

impl Graph {
    pub fn add(&mut self, node: Node) -> NodeId {
        let recursion = match node {
            Node::Fixpoint(_) => None,
            _ => node.inputs().into_iter().find_map(|input| self.recursions[input]),
        };
        self.add_to(recursion, node)
    }

    pub fn add_to(&mut self, recursion: Option<usize>, node: Node) -> NodeId {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.recursions.push(recursion);
            self.nodes.len() - 1
        })
    }

    pub fn select(&mut self, input: NodeId, arity: usize, columns: Vec<usize>) -> NodeId {
        let keeps_rows = columns.iter().copied().eq(0..arity);
        if keeps_rows { input } else { self.add(Node::Select(input, columns)) }
    }

    pub fn union(&mut self, parts: Vec<NodeId>) -> NodeId {
        if let [only] = parts[..] { only } else { self.add(Node::Union(parts)) }
    }

    pub fn calculate(&mut self, input: NodeId, calculation: Calculation) -> NodeId {
        self.calculations.push(calculation);
        self.add(Node::Calculate(input, self.calculations.len() - 1))
    }

    /// Each row at each time point at which it holds, with that as a last column.
    pub fn stamp(&mut self, input: NodeId) -> NodeId {
        self.add(Node::Sequential(input, Sequential::Operator(OperatorKind::Stamp(0)), 0))
    }

    /// The nodes that these depend on, in order.
    pub fn needed_for(&self, mut pending: Vec<NodeId>) -> Vec<NodeId> {
        let mut is_needed = vec![false; self.nodes.len()];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_needed[node], true) {
                pending.extend(self.nodes[node].inputs());
                pending.extend(self.ties.get(&node));
            }
        }
        (0..self.nodes.len()).filter(|&node| is_needed[node]).collect()
    }
}
