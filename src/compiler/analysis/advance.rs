//! Our own test, which needs no horizon: every closed walk through a special edge must advance in time.
//!
//! An edge weighs the least that its rule's written time can be ahead of the read time. `docs/termination.md`
//! has the argument for why that is enough.

use std::collections::VecDeque;

use elarsc_rules::{Linear, System, Var};
use hashbrown::HashMap;

use super::positions::{Edge, Graph, Numbering, components};

/// An edge that can go back without bound weighs less than any sum of real weights makes up for.
const BOTTOMLESS: i128 = -(1 << 90);

#[derive(Clone, Copy)]
struct Arc<'g> {
    from: usize,
    to: usize,
    weight: i128,
    edge: &'g Edge,
}

/// A closed walk that starts with a special edge and need not advance, if there is one.
pub(super) fn standing_cycle<'g>(graph: &'g Graph<'_>) -> Option<Vec<&'g Edge>> {
    let mut weights: HashMap<(usize, Option<usize>, Var, Var), Option<i128>> = HashMap::new();
    let mut nodes = Numbering::new();
    let mut arcs = Vec::new();
    for edge in graph.components.iter().flatten() {
        let weight = *weights
            .entry((edge.rule, edge.aggregate, edge.read, edge.written))
            .or_insert_with(|| {
                let (least, _) = System::new(&graph.constraints(edge))
                    .range(&(Linear::from(edge.written) - edge.read))?;
                Some(least.unwrap_or(BOTTOMLESS))
            });
        // An edge whose rule can never fire is no edge.
        arcs.extend(weight.map(|weight| Arc {
            from: nodes.of(edge.from),
            to: nodes.of(edge.to),
            weight,
            edge,
        }));
    }
    special_components(nodes.0.len(), &arcs).into_iter().find_map(|arcs| {
        match potentials(nodes.0.len(), &arcs) {
            // No cycle weighs less than 0, and those that weigh 0 are made of the arcs without slack.
            Some(potential) => {
                let tight: Vec<Arc> = arcs
                    .into_iter()
                    .filter(|arc| potential[arc.from] + arc.weight == potential[arc.to])
                    .collect();
                special_components(potential.len(), &tight)
                    .first()
                    .map(|arcs| closed_walk(arcs, |arc| arc.edge.is_special))
            }
            // A walk can go round the cycle that leads back in time as often as it takes.
            None => Some(closed_walk(&arcs, |arc| arc.weight < 0)),
        }
    })
}

fn special_components<'g>(nodes: usize, arcs: &[Arc<'g>]) -> Vec<Vec<Arc<'g>>> {
    let component = components(nodes, arcs.iter().map(|arc| (arc.from, arc.to)));
    let mut inside = vec![Vec::new(); nodes];
    arcs.iter()
        .filter(|arc| component[arc.from] == component[arc.to])
        .for_each(|arc| inside[component[arc.from]].push(*arc));
    inside.retain(|arcs| arcs.iter().any(|arc| arc.edge.is_special));
    inside
}

/// Bellman-Ford from everywhere at once; `None` if some cycle weighs less than 0.
fn potentials(nodes: usize, arcs: &[Arc<'_>]) -> Option<Vec<i128>> {
    let mut potential = vec![0i128; nodes];
    for _ in 0..=nodes.min(arcs.len()) {
        let mut is_settled = true;
        for arc in arcs {
            let through = potential[arc.from].saturating_add(arc.weight);
            if through < potential[arc.to] {
                (potential[arc.to], is_settled) = (through, false);
            }
        }
        if is_settled {
            return Some(potential);
        }
    }
    None
}

/// A short walk in a strongly connected component, through a special arc and then a `wanted` one.
fn closed_walk<'g>(arcs: &[Arc<'g>], wanted: impl Fn(&Arc<'_>) -> bool) -> Vec<&'g Edge> {
    let mut leaving: HashMap<usize, Vec<&Arc>> = HashMap::new();
    arcs.iter().for_each(|arc| leaving.entry(arc.from).or_default().push(arc));
    let Some(first) = arcs
        .iter()
        .filter(|arc| arc.edge.is_special)
        .min_by_key(|arc| (arc.weight, arc.from != arc.to))
    else {
        return Vec::new();
    };

    // A search state is a node, and whether a wanted arc was passed on the way to it.
    let (start, goal) = ((first.to, wanted(first)), (first.from, true));
    let mut reached_by = HashMap::<_, _>::from([(start, None)]);
    let mut queue = VecDeque::from([start]);
    while let Some(state) = queue.pop_front().filter(|&state| state != goal) {
        for &arc in &leaving[&state.0] {
            let next = (arc.to, state.1 || wanted(arc));
            queue.extend(
                reached_by.try_insert(next, Some((state, arc.edge))).is_ok().then_some(next),
            );
        }
    }
    let back = std::iter::successors(reached_by[&goal], |(state, _)| reached_by[state]);
    let mut walk: Vec<&Edge> = back.map(|(_, edge)| edge).chain([first.edge]).collect();
    walk.reverse();
    walk
}
