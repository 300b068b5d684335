//! Decides which variables are times and which are values.
//!
//! Variables and comparisons are the nodes of a graph, in which a comparison is joined to its
//! variables. All nodes of a component have one sort, so a conflict is a path from a use as a value
//! to a use as a time, and that path is what the error shows.

use std::collections::VecDeque;

use elarsc_rules::{Sort, Span, Var};

use super::scope::{Scope, Usage};
use crate::compiler::program::NOW;
use crate::diagnostics::{Diagnostic, codes};

pub(super) struct Sorts {
    /// The variables, then the comparisons.
    nodes: Vec<Sort>,
    variables: usize,
}

impl Sorts {
    pub fn of_variable(&self, var: Var) -> Sort {
        self.nodes[var.index()]
    }

    pub fn of_comparison(&self, index: usize) -> Sort {
        self.nodes[self.variables + index]
    }
}

/// A use that fixes a node's sort. `usage` is `None` for a constant.
#[derive(Clone, Copy)]
struct Reason {
    span: Span,
    usage: Option<Usage>,
}

#[derive(Clone, Default)]
struct Node {
    value: Option<Reason>,
    time: Option<Reason>,
    neighbours: Vec<usize>,
}

pub(super) fn infer(scope: &Scope<'_>) -> Result<Sorts, Vec<Diagnostic>> {
    let variables = scope.names.len();
    let nodes = graph(scope);
    let lonely_constants = |index: usize| {
        nodes[variables + index].neighbours.is_empty() && nodes[variables + index].time.is_none()
    };
    let defaults = scope.comparisons.iter().enumerate().map(|(index, compared)| {
        if lonely_constants(index) && !compared.has_duration { Sort::Value } else { Sort::Time }
    });
    let mut sorts: Vec<Sort> = vec![Sort::Time; variables].into_iter().chain(defaults).collect();

    let mut errors = Vec::new();
    let mut reached_from: Vec<Option<usize>> = vec![None; nodes.len()];
    for root in (0..nodes.len()).filter(|&node| nodes[node].value.is_some()) {
        if reached_from[root].is_some() {
            continue;
        }
        reached_from[root] = Some(root);
        let mut queue = VecDeque::from([root]);
        let mut clash = None;
        while let Some(node) = queue.pop_front() {
            sorts[node] = Sort::Value;
            clash = clash.or(nodes[node].time.map(|_| node));
            for &next in &nodes[node].neighbours {
                if reached_from[next].is_none() {
                    reached_from[next] = Some(node);
                    queue.push_back(next);
                }
            }
        }
        if let Some(time) = clash {
            let back = |&node: &usize| reached_from[node].filter(|_| nodes[node].value.is_none());
            errors.extend(conflict(
                scope,
                &nodes,
                &std::iter::successors(Some(time), back).collect::<Vec<_>>(),
            ));
        }
    }
    if errors.is_empty() { Ok(Sorts { nodes: sorts, variables }) } else { Err(errors) }
}

fn graph(scope: &Scope<'_>) -> Vec<Node> {
    let constant = |span: Option<Span>| span.map(|span| Reason { span, usage: None });
    let comparisons = scope.comparisons.iter().map(|compared| Node {
        value: constant(compared.value),
        time: constant(compared.time),
        neighbours: Vec::new(),
    });
    let mut nodes: Vec<Node> =
        vec![Node::default(); scope.names.len()].into_iter().chain(comparisons).collect();
    for one in &scope.uses {
        let (node, reason) = (one.var.index(), Reason { span: one.span, usage: Some(one.usage) });
        match one.usage {
            // `now` joins no components: each comparison with it is about times in its own right.
            Usage::Compared(index) if one.var == NOW => {
                _ = nodes[scope.names.len() + index].time.get_or_insert(reason)
            }
            Usage::Compared(index) => {
                nodes[node].neighbours.push(scope.names.len() + index);
                nodes[scope.names.len() + index].neighbours.push(node);
            }
            _ if one.var == NOW => {}
            Usage::Existential | Usage::Argument | Usage::Operand | Usage::Result => {
                _ = nodes[node].value.get_or_insert(reason)
            }
            Usage::Time => _ = nodes[node].time.get_or_insert(reason),
            Usage::Tuple => {}
        }
    }
    nodes
}

/// The error for a path that leads from a time to a value.
fn conflict(scope: &Scope<'_>, nodes: &[Node], path: &[usize]) -> Option<Diagnostic> {
    let (time_node, value_node) = (*path.first()?, *path.last()?);
    let (time, value) = (nodes[time_node].time?, nodes[value_node].value?);
    let name = |node: usize, otherwise: &str| {
        scope.names.get(node).map_or(otherwise.to_owned(), |name| format!("`{name}`"))
    };
    let time_word = scope.names.get(time_node).copied().or(time.usage.map(|_| "now"));
    let time_name = time_word.map_or("this timestamp".to_owned(), |word| format!("`{word}`"));
    let value_name = name(value_node, "the result");

    if value.usage == Some(Usage::Existential) && path.len() == 1 {
        return Some(Diagnostic::new(codes::EXISTENTIAL_TIME, "an existential variable cannot be a time")
            .label(time.span, format!("{time_name} is used as a time here"))
            .label(value.span, "it is declared as a new value here")
            .help("remove it from `exists`, and say in the body which time is meant, as in `T = now + 1`"));
    }
    let message = match path {
        [_] if time_node < scope.names.len() => {
            format!("{time_name} is used both as a time and as a value")
        }
        _ => match scope.names.get(value_node) {
            Some(_) => {
                format!("{time_name} is a time, but it is compared with the value {value_name}")
            }
            None => format!("{time_name} is a time, but it is compared with a calculated value"),
        },
    };
    let why = match value.usage {
        Some(Usage::Argument) => ", as an argument of an atom",
        Some(Usage::Operand) => ", in a calculation",
        Some(Usage::Result) => ", as the result of an aggregate",
        _ => "",
    };
    let mut error = Diagnostic::new(codes::SORT, message)
        .label(time.span, format!("{time_name} is a time here"))
        .label(value.span, format!("{value_name} is a value here{why}"));
    for step in path.windows(3).filter(|step| step[1] >= scope.names.len()) {
        let label = format!("this gives {} and {} one sort", name(step[0], ""), name(step[2], ""));
        error = error.label(scope.comparisons[step[1] - scope.names.len()].span, label);
    }
    let word = time_word.unwrap_or("…");
    Some(error
        .note("`@` takes a time, and atoms take values; a value never becomes a time")
        .help(format!("`number({word})` is a time as a value: compare that, or name it with `N = number({word})`")))
}
