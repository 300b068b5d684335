//! Builds the nodes for a circuit, in the order in which they run.

use elarsc_rules::signals::{Circuit, Clause, OperatorKind};
use elarsc_rules::{Chase, NegativeCycle, PredicateId};

use super::agenda::Agenda;
use super::operators::Unit;
use super::strategy::Policy;
use super::stratum::Stratum;
use super::wiring::{Notice, Tap, Wire, Wiring};
use crate::engine::Engine;
use crate::plan::{Compiler, Driver, Shape};
use crate::schedule::{Order, Schedule};
use crate::store::Totals;
use crate::task::Task;

pub enum Node {
    /// A position among the wiring's units.
    Unit(usize),
    Stratum(Box<Stratum>),
}

/// One stratum of the circuit.
#[derive(Clone, Default)]
struct Parts<'c> {
    predicates: Vec<PredicateId>,
    clauses: Vec<&'c Clause>,
    operator: Option<usize>,
    /// Whether a clause of an earlier stratum writes to it.
    is_disturbed: bool,
}

pub fn assemble(
    circuit: &Circuit,
    policy: Policy,
    engine: &mut Engine,
) -> Result<(Vec<Node>, Wiring), NegativeCycle> {
    let strata = circuit.strata()?;
    let is_restricted = circuit.chase == Chase::Restricted;
    let finer = is_restricted.then(|| circuit.order()).transpose()?;
    let order = Order {
        strata: finer.as_ref().unwrap_or(&strata),
        is_restricted,
        // Without negation any order gives a model, and Datalog rules first gives fewest nulls.
        is_datalog_first: circuit.clauses.iter().all(|clause| clause.rule.is_monotone()),
    };

    let mut parts = vec![Parts::default(); circuit.predicates.len()];
    for clause in &circuit.clauses {
        let heads = clause.rule.head.iter().map(|atom| strata.of(atom.predicate));
        let first = heads.clone().min().unwrap_or(0);
        parts[first].clauses.push(clause);
        heads.for_each(|stratum| parts[stratum].is_disturbed |= stratum != first);
    }
    let targets = circuit.operators.iter().map(|operator| operator.target);
    for (position, target) in targets.chain(circuit.latches.iter().map(|it| it.target)).enumerate()
    {
        parts[strata.of(target)].operator = Some(position);
    }
    for &feed in circuit.feeds.iter().flatten().filter(|_| circuit.horizon == 0) {
        parts[strata.of(feed)].is_disturbed = true;
    }
    for predicate in (0..circuit.predicates.len()).map(PredicateId::new) {
        parts[strata.of(predicate)].predicates.push(predicate);
    }
    parts.retain(|part| part.is_disturbed || part.operator.is_some() || !part.clauses.is_empty());

    let (mut wiring, shapes) = wire(circuit, &parts, engine);
    let driver =
        Driver::Forward { shapes: &shapes, strata: &strata, has_one_point: circuit.horizon == 0 };
    let watches_cycles = engine.meter.watches_cycles();
    let mut compiler = Compiler { driver, dictionary: &mut engine.dictionary, is_restricted };
    let node = |(node, part): (usize, Parts)| {
        if let Some(position) = part.operator {
            return Node::Unit(position);
        }
        let tasks = part
            .clauses
            .iter()
            .map(|clause| Task::new(&clause.rule, compiler.clause(clause), false));
        let schedule = Schedule::new(tasks.collect(), order, watches_cycles);
        let is_countable = circuit.horizon > 0
            && !part.is_disturbed
            && part.clauses.iter().all(|clause| clause.is_countable());
        Node::Stratum(Box::new(Stratum::new(
            node,
            part.predicates,
            schedule,
            is_countable,
            policy,
            &mut wiring,
        )))
    };
    Ok((parts.into_iter().enumerate().map(node).collect(), wiring))
}

/// The wiring with its operators, and the shape of each predicate.
fn wire(circuit: &Circuit, parts: &[Parts<'_>], engine: &mut Engine) -> (Wiring, Vec<Shape>) {
    let mut wires = vec![Wire::default(); circuit.predicates.len()];
    wires.iter_mut().for_each(|wire| wire.owner = usize::MAX);
    for (node, part) in parts.iter().enumerate() {
        part.predicates.iter().for_each(|predicate| wires[predicate.index()].owner = node);
    }
    circuit.outputs.iter().for_each(|output| wires[output.index()].is_output = true);

    let mut shapes = vec![Shape::Facts; circuit.predicates.len()];
    let mut units = Vec::new();
    for operator in &circuit.operators {
        let totals = engine.totals.len();
        match operator.kind {
            OperatorKind::Stamp(_) => shapes[operator.target.index()] = Shape::Stamped,
            OperatorKind::Total(_) => {
                shapes[operator.target.index()] = Shape::Groups(totals);
                engine.totals.push(Totals::default());
            }
            _ => {}
        }
        units.push(Unit::new(operator.clone(), totals, engine));
    }
    units.extend(circuit.latches.iter().map(|latch| Unit::of_latch(latch.clone(), engine)));
    for (position, unit) in units.iter().enumerate() {
        let node = wires[unit.definition.target.index()].owner;
        for (port, source) in unit.sources().enumerate() {
            wires[source.index()].units.push(Tap { unit: position, port, node });
        }
    }
    let notices = vec![Notice::default(); parts.len()];
    (
        Wiring {
            agenda: Agenda::new(parts.len()),
            units,
            wires,
            notices,
            changed_outputs: Vec::new(),
        },
        shapes,
    )
}
