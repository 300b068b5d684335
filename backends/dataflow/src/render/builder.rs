//! Builds the outer scope, with a nested one for each recursion within a time point.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use differential_dataflow::AsCollection;
use differential_dataflow::collection::concatenate;
use differential_dataflow::operators::iterate::Variable;
use elarsc_rules::{Request, Time};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::operators::Input as _;
use timely::dataflow::{InputHandle, ProbeHandle, Scope};

use super::algebra::{Built, Context};
use super::stamps::Round;
use crate::alarm::Alarm;
use crate::machines::{Distinct, Event, Machine, NEVER, Output, Timeline, drive, machine};
use crate::plan::{Node, NodeId, Plan};
use crate::row::{Row, Rows, Update, WHOLE};

pub type Input = InputHandle<Time, CapacityContainerBuilder<Vec<Update<Time>>>>;
type Outbox = Rc<RefCell<Vec<Update<Time>>>>;

/// How a worker reaches its part of the dataflow.
pub struct Handles {
    /// Those of the plan, and then one that holds time back where there is none.
    pub inputs: Vec<Input>,
    /// On the first worker, the changes of the answers in order. Each starts with a tag: 0 for a fault, and
    /// else one more than its position among the outputs.
    pub outbox: Outbox,
    /// The first time point whose changes may still come.
    pub probe: ProbeHandle<Time>,
}

pub fn build(
    scope: Scope<'_, Time>,
    plan: &Plan,
    request: &Request,
    alarm: &Arc<Alarm>,
) -> Handles {
    let context = Context { plan, request, alarm };
    let (mut inputs, given): (Vec<Input>, Vec<_>) =
        (0..=plan.inputs).map(|_| scope.new_input()).unzip();
    let given: Vec<Rows<'_, Time>> = given.into_iter().map(AsCollection::as_collection).collect();
    let unit = &given[plan.inputs];
    let timeline = |delay| Timeline { delay, horizon: plan.horizon };

    let mut outer = Built::new(scope);
    let mut feedback = Vec::new();
    for &id in &plan.needed {
        if plan.graph.recursions[id].is_some() || outer.nodes.contains_key(&id) {
            continue;
        }
        let rows = match plan.graph.nodes[id] {
            Node::Unit => unit.clone(),
            Node::Given(input) => given[input].clone(),
            Node::Past(_, delay) => {
                let (edge, rows) = Variable::new(scope, delay);
                feedback.push((edge, plan.graph.ties[&id]));
                rows
            }
            Node::Fixpoint(inner) => {
                build_recursion(plan.graph.recursions[inner], &mut outer, context);
                continue;
            }
            Node::Delay(input, delay) => outer.rows(input).results_in(delay),
            Node::Distinct(input) => {
                drive(outer.rows(input), WHOLE, Box::new(Distinct::default()), timeline(0))
            }
            Node::Sequential(input, ref definition, delay) => {
                let (machine, key) = machine(definition, plan.horizon, alarm);
                drive(outer.rows(input), key, machine, timeline(delay))
            }
            ref node => outer.node(node, context),
        };
        outer.nodes.insert(id, rows);
    }
    feedback.into_iter().for_each(|(edge, source)| edge.set(outer.rows(source)));

    // What comes through a delay is ahead of the input, and must wait to see whether the timeline goes on.
    let brake = unit.clone().filter(|_| false);
    let faults = concatenate(scope, std::mem::take(&mut outer.faults));
    let answers = plan.outputs.iter().map(|&(_, node)| outer.rows(node));
    let all = [faults].into_iter().chain(answers).zip(0..);
    let tagged = all.map(|(rows, tag)| rows.map(move |row| Row::of(&[tag]).and(row.words())));
    let tagged = brake.concatenate(tagged);
    let outbox = Outbox::default();
    let (probe, _) = drive(tagged, 0, Box::new(outbox.clone()), timeline(0)).probe();
    if scope.index() == 0 {
        inputs[plan.inputs].send((Row::default(), 0, 1));
    }
    Handles { inputs, outbox, probe }
}

/// Builds all its nodes, and adds its fixpoints to the outer scope.
fn build_recursion(recursion: Option<usize>, outer: &mut Built<'_, Time>, context: Context<'_>) {
    let (graph, needed) = (&context.plan.graph, context.plan.needed.iter().copied());
    let is_inside = |id: &NodeId| graph.recursions[*id] == recursion;
    let around = outer.scope;
    around.iterative::<u64, _, _>(|scope| {
        let mut inner: Built<'_, Round> = Built::new(scope);
        let mut feedback = Vec::new();
        for id in needed.clone().filter(is_inside) {
            for input in graph.nodes[id].inputs() {
                inner.nodes.entry(input).or_insert_with(|| outer.rows(input).enter(scope));
            }
            let rows = match &graph.nodes[id] {
                Node::Variable(_) => {
                    let (edge, rows) = Variable::new(scope, Round::new(0, 1));
                    feedback.push((edge, graph.ties[&id]));
                    rows
                }
                node => inner.node(node, context),
            };
            inner.nodes.insert(id, rows);
        }
        feedback.into_iter().for_each(|(edge, source)| edge.set(inner.rows(source)));
        for id in needed {
            if let Node::Fixpoint(source) = &graph.nodes[id]
                && is_inside(source)
            {
                outer.nodes.insert(id, inner.rows(*source).leave(around));
            }
        }
        outer.faults.extend(inner.faults.into_iter().map(|faults| faults.leave(around)));
    });
}

impl Machine for Outbox {
    fn step(&mut self, now: Time, events: &mut Vec<Event>, _: &mut Output) -> Time {
        self.borrow_mut().extend(events.drain(..).map(|event| (event.row, now, event.change)));
        NEVER
    }
}
