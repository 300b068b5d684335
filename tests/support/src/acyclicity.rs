//! LWA and TLWA for the core language, as the paper defines them, with nothing left out for speed.

use std::collections::BTreeSet;

use elarsc_grammar::ast::{Atom, Literal, LiteralKind, Reading, Rule, When};

use crate::Reference;
use crate::reference::variables::{self, Names};
use crate::reference::{Match, Value, evaluate, time};

/// A predicate, the time in its name, and an argument.
type Position = (String, i64, usize);

#[derive(Default)]
struct Graph {
    edges: BTreeSet<(Position, Position, bool)>,
}

impl Graph {
    fn add_rule(&mut self, rule: &Rule<'_>, body: &[(&Atom<'_>, i64)], head: &[(&Atom<'_>, i64)]) {
        let positions = |atoms: &[(&Atom<'_>, i64)]| -> Vec<(String, Position)> {
            let args = atoms.iter().flat_map(|(atom, time)| {
                atom.args
                    .iter()
                    .enumerate()
                    .map(move |(column, arg)| (arg, (atom.name.node.to_owned(), *time, column)))
            });
            args.filter_map(|(arg, position)| Some((variables::name(arg)?, position))).collect()
        };
        let head = positions(head);
        for (variable, from) in positions(body)
            .into_iter()
            .filter(|(variable, _)| head.iter().any(|(other, _)| other == variable))
        {
            for (other, to) in &head {
                let is_existential = rule.existentials.iter().any(|word| word.node == other);
                self.edges.extend(
                    (is_existential || *other == variable)
                        .then(|| (from.clone(), to.clone(), is_existential)),
                );
            }
        }
    }

    fn is_weakly_acyclic(&self) -> bool {
        self.edges.iter().filter(|(.., is_special)| *is_special).all(|(from, to, _)| {
            let (mut reached, mut pending) = (BTreeSet::from([to]), vec![to]);
            while let Some(position) = pending.pop() {
                pending.extend(
                    self.edges
                        .iter()
                        .filter(|edge| edge.0 == *position && reached.insert(&edge.1))
                        .map(|edge| &edge.1),
                );
            }
            !reached.contains(from)
        })
    }
}

fn atom<'l, 's>(literal: &'l Literal<'s>) -> Option<&'l Atom<'s>> {
    if let LiteralKind::Holds(temporal) = &literal.node { temporal.atom.as_ref() } else { None }
}

/// Whether `strip(P)` is weakly acyclic.
pub fn is_lwa(program: &Reference<'_>) -> bool {
    let mut graph = Graph::default();
    for rule in &program.rules {
        let [body, head] = [&rule.body, &rule.head].map(|literals| {
            literals.iter().filter_map(atom).map(|atom| (atom, 0)).collect::<Vec<_>>()
        });
        graph.add_rule(rule, &body, &head);
    }
    graph.is_weakly_acyclic()
}

/// Whether the temporal grounding of `wfree(P)`, with time in the names of predicates, is weakly acyclic.
pub fn is_tlwa(program: &Reference<'_>, horizon: i64) -> bool {
    let mut graph = Graph::default();
    for rule in &program.rules {
        let literals: Vec<&Literal> = rule.head.iter().chain(&rule.body).collect();
        let own_time = |literal: &Literal<'_>| format!("U{}", literal.span.start);
        let is_sometime = |literal: &&&Literal<'_>| matches!(&literal.node, LiteralKind::Holds(temporal) if matches!(temporal.when, When::Over(_, Reading::Sometime)));
        let written: Names = literals
            .iter()
            .copied()
            .flat_map(variables::outside_braces)
            .chain(["now".to_owned()])
            .collect();
        let times: Vec<String> = (&written - &variables::values(&literals, &Names::new()))
            .into_iter()
            .chain(literals.iter().filter(is_sometime).map(|literal| own_time(literal)))
            .collect();

        for code in 0..(horizon + 1).pow(times.len() as u32) {
            let known: Match = times
                .iter()
                .zip(0..)
                .map(|(name, place)| {
                    (name.clone(), Value::integer(code / (horizon + 1).pow(place) % (horizon + 1)))
                })
                .collect();
            let when = |literal: &Literal<'_>| match operator(literal) {
                When::Now | When::Over(_, Reading::Always) => known["now"].time(),
                When::At(point) | When::Over(_, Reading::At(point)) => time(point, &known),
                When::Over(_, Reading::Sometime) => known[&own_time(literal)].time(),
                _ => panic!("the core has no `every`, `since` or `until`"),
            };
            let is_instance = literals.iter().all(|literal| match &literal.node {
                LiteralKind::Compare(left, comparison, right) => evaluate(left, &known)
                    .unwrap()
                    .unwrap()
                    .compare(*comparison, &evaluate(right, &known).unwrap().unwrap()),
                _ => (0..=horizon).contains(&when(literal)),
            });
            if is_instance {
                let [body, head] = [&rule.body, &rule.head].map(|literals| {
                    literals
                        .iter()
                        .filter_map(|literal| Some((atom(literal)?, when(literal))))
                        .collect::<Vec<_>>()
                });
                graph.add_rule(rule, &body, &head);
            }
        }
    }
    graph.is_weakly_acyclic()
}

fn operator<'l, 's>(literal: &'l Literal<'s>) -> &'l When<'s> {
    let LiteralKind::Holds(temporal) = &literal.node else {
        panic!("the core has no negation and no aggregates")
    };
    &temporal.when
}
