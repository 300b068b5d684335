//! Temporal weak acyclicity (TLWA): weak acyclicity once each position is split by time point.

use std::ops::ControlFlow;

use elarsc_rules::{Atom, Literal, OverBudget, Solutions, Sort, Term, Time, Var, distinct};

use super::advance::standing_cycle;
use super::positions::{Edge, Graph, Numbering, components};
use super::window_free;
use crate::compiler::program::Program;
use crate::compiler::rewrite::for_analysis;
use crate::diagnostics::{Diagnostic, codes};

/// How many time points the test may try, and `--show grounding` too. The problem is PSpace-complete.
const BUDGET: u64 = 2_000_000;

/// Whether the window-free program with this graph is TLWA, unless that takes too long to tell.
pub(super) fn is_tlwa(graph: &Graph<'_>, horizon: Time) -> Option<bool> {
    // A cycle in the grounding comes back to its time point, so it does not advance.
    if standing_cycle(graph).is_none() {
        return Some(true);
    }
    // A cycle on a short timeline is one on every longer timeline, and is found much sooner.
    let mut budget = BUDGET;
    let shorter = std::iter::successors(Some(8), |length: &Time| length.checked_mul(8))
        .take_while(|&length| length < horizon);
    for horizon in shorter.chain([horizon]) {
        for edges in &graph.components {
            if has_special_cycle(graph, edges, horizon, &mut budget).ok()? {
                return Some(false);
            }
        }
    }
    Some(true)
}

fn has_special_cycle(
    graph: &Graph<'_>,
    edges: &[Edge],
    horizon: Time,
    budget: &mut u64,
) -> Result<bool, OverBudget> {
    let (mut nodes, mut ground) = (Numbering::new(), Vec::new());
    for edge in edges {
        let constraints = graph.constraints(edge);
        Solutions::new(&constraints, &distinct([edge.read, edge.written]), horizon).for_each(
            budget,
            &mut |times| {
                ground.push((
                    nodes.of((edge.from, times[0])),
                    nodes.of((edge.to, times[times.len() - 1])),
                    edge.is_special,
                ));
                ControlFlow::Continue(())
            },
        )?;
    }
    let component = components(nodes.0.len(), ground.iter().map(|&(from, to, _)| (from, to)));
    Ok(ground.iter().any(|&(from, to, is_special)| is_special && component[from] == component[to]))
}

/// The temporal grounding with time in the names of predicates, as `p_3(X)` for `@3 p(X)`.
pub(crate) fn spell_grounding(program: &Program, horizon: Time) -> Result<String, Diagnostic> {
    let mut budget = BUDGET;
    let mut text = String::new();
    let rules = for_analysis(&window_free(program));
    for rule in &rules.rules {
        let body: Vec<&Atom> = rule.body.iter().filter_map(Literal::atom).collect();
        let times = distinct(
            body.iter()
                .copied()
                .chain(&rule.head)
                .flat_map(Atom::vars)
                .filter(|&var| rule.sort(var) == Sort::Time),
        );
        let constraints: Vec<_> =
            rule.body.iter().filter_map(Literal::constraint).cloned().collect();
        let name = |var: &Var| rule.variables[var.index()].name.clone();
        let exists = if rule.existentials().is_empty() {
            String::new()
        } else {
            format!(
                "exists {}: ",
                rule.existentials().iter().map(name).collect::<Vec<_>>().join(", ")
            )
        };
        let search =
            Solutions::new(&constraints, &times, horizon).for_each(&mut budget, &mut |values| {
                let spell = |atom: &Atom| {
                    let time = times
                        .iter()
                        .zip(values)
                        .find(|(var, _)| atom.time == Some(**var))
                        .map_or(0, |(_, &time)| time);
                    let args: Vec<String> = atom
                        .args
                        .iter()
                        .map(|term| match term {
                            Term::Var(var) => name(var),
                            Term::Value(value) => value.to_string(),
                        })
                        .collect();
                    format!(
                        "{}_{time}{}",
                        rules.predicate(atom.predicate).name,
                        if args.is_empty() {
                            String::new()
                        } else {
                            format!("({})", args.join(", "))
                        }
                    )
                };
                let body = if body.is_empty() {
                    "true".to_owned()
                } else {
                    body.iter().copied().map(spell).collect::<Vec<_>>().join(", ")
                };
                text += &format!(
                    "{exists}{} :- {body}.\n",
                    rule.head.iter().map(spell).collect::<Vec<_>>().join(", ")
                );
                ControlFlow::Continue(())
            });
        search.map_err(|_| {
            Diagnostic::new(
                codes::TOO_MANY_FACTS,
                format!("the grounding has more than {BUDGET} rules"),
            )
            .label(rule.span, "with this one")
            .help("pass a smaller `--horizon`")
        })?;
    }
    Ok(text)
}
