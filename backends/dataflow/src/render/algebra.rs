//! The nodes that can be built in any scope: those of relational algebra.

use std::sync::Arc;

use differential_dataflow::AsCollection;
use differential_dataflow::collection::concatenate;
use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::trace::implementations::{ValBatcher, ValBuilder, ValSpine};
use elarsc_rules::{Accumulator, Dictionary, Request, Summary};
use hashbrown::HashMap;
use timely::dataflow::Scope;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::generic::OutputBuilder;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;

use super::limits::watch;
use super::stamps::Stamp;
use crate::alarm::Alarm;
use crate::machines::result_of;
use crate::plan::{Calculator, Node, NodeId, Plan};
use crate::row::{Diff, Row, Rows, Update, WHOLE, route};

/// Rows by their first columns. Once all its readers have passed a time, it forgets what happened before.
type Arrangement<'s, T> = Arranged<'s, TraceAgent<ValSpine<Row, Row, T, Diff>>>;
type Reducer = Box<dyn FnMut(&[(&Row, Diff)]) -> Option<Row>>;

/// Which workers get a row.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Spread {
    /// The one that its first columns belong to.
    ByKey(usize),
    /// A product has no key. So one side is divided evenly, and each worker gets all of the other.
    Evenly,
    ToAll,
}

/// What is the same in all scopes.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub plan: &'a Plan,
    pub request: &'a Request,
    pub alarm: &'a Arc<Alarm>,
}

/// What has been built in one scope.
pub struct Built<'s, T: Stamp> {
    pub scope: Scope<'s, T>,
    pub nodes: HashMap<NodeId, Rows<'s, T>>,
    pub faults: Vec<Rows<'s, T>>,
    arrangements: HashMap<(NodeId, Spread), Arrangement<'s, T>>,
}

impl<'s, T: Stamp> Built<'s, T> {
    pub fn new(scope: Scope<'s, T>) -> Built<'s, T> {
        Built { scope, nodes: HashMap::new(), faults: Vec::new(), arrangements: HashMap::new() }
    }

    pub fn rows(&self, node: NodeId) -> Rows<'s, T> {
        self.nodes[&node].clone()
    }

    /// Its inputs must have been built.
    pub fn node(&mut self, node: &Node, context: Context<'_>) -> Rows<'s, T> {
        match node.clone() {
            Node::Select(input, columns) => self.rows(input).map(move |row| row.select(&columns)),
            Node::Tag(input, position, tag) => self.rows(input).map(move |row| {
                let (before, after) = row.split(position);
                Row::of(before).and(&[tag]).and(after)
            }),
            Node::Calculate(input, position) => {
                let calculation = context.plan.graph.calculations[position].clone();
                self.calculate(input, Calculator::new(calculation, &context.plan.constants))
            }
            Node::Join(left, right, key) => self.join(left, right, key),
            Node::Negate(input) => self.rows(input).negate(),
            Node::Union(parts) => {
                concatenate(self.scope, parts.iter().map(|&part| self.rows(part)))
            }
            Node::Distinct(input) => self.reduce(input, WHOLE, Box::new(|_| Some(Row::default()))),
            Node::Summarize(input, group, function) => {
                self.reduce(input, group, Box::new(move |tuples| summarize(function, tuples)))
            }
            Node::Watch(input, limit, rule) => {
                watch(self.rows(input), limit, rule, context.request, context.alarm)
            }
            other => unreachable!("{other:?} is built by the scope that it belongs to"),
        }
    }

    fn calculate(&mut self, input: NodeId, mut calculator: Calculator) -> Rows<'s, T> {
        let mut operator = OperatorBuilder::new("Calculate".to_owned(), self.scope);
        let mut input = operator.new_input(self.rows(input).inner, Pipeline);
        operator.set_notify_for(0, timely::progress::operate::FrontierInterest::Never);
        let (results, rows) = operator.new_output::<Vec<Update<T>>>();
        let (faults, errors) = operator.new_output::<Vec<Update<T>>>();
        let (mut results, mut faults) = (OutputBuilder::from(results), OutputBuilder::from(faults));
        operator.build(move |_| {
            move |_| {
                let (mut results, mut faults) = (results.activate(), faults.activate());
                input.for_each(|stamp, updates| {
                    let mut results = results.session(&stamp);
                    for (row, time, diff) in updates.drain(..) {
                        let outcome =
                            calculator.run(&row, &mut |row| results.give((row, time, diff)));
                        if let Err(fault) = outcome {
                            faults.session(&stamp).give((fault, time, diff));
                        }
                    }
                });
            }
        });
        self.faults.push(errors.as_collection());
        rows.as_collection()
    }

    fn join(&mut self, left: NodeId, right: NodeId, key: usize) -> Rows<'s, T> {
        let spreads =
            if key == 0 { [Spread::Evenly, Spread::ToAll] } else { [Spread::ByKey(key); 2] };
        let (left, right) = (self.arranged(left, spreads[0]), self.arranged(right, spreads[1]));
        left.join_core(right, move |shared: &Row, left: &Row, right: &Row| {
            let start = if key == 0 { Row::default() } else { shared.clone() };
            Some(start.and(left.words()).and(right.words()))
        })
    }

    /// Each key with what `reducer` makes of the rest of its rows.
    fn reduce(&mut self, input: NodeId, key: usize, mut reducer: Reducer) -> Rows<'s, T> {
        let reduced = self.arranged(input, Spread::ByKey(key));
        let reduced = reduced
            .reduce_abelian::<_, ValBuilder<_, _, _, _>, ValSpine<Row, Row, T, Diff>, _, _>(
                "Reduce",
                move |_, rows, output| output.extend(reducer(rows).map(|row| (row, 1))),
                |batch, key, updates| {
                    batch.clear();
                    batch.extend(
                        updates.drain(..).map(|(row, time, diff)| ((key.clone(), row), time, diff)),
                    );
                },
            );
        reduced.as_collection(|key, rest| key.clone().and(rest.words()))
    }

    fn arranged(&mut self, node: NodeId, spread: Spread) -> Arrangement<'s, T> {
        let (rows, workers) = (self.rows(node), self.scope.peers() as u64);
        let arrange = || {
            let pairs = match spread {
                Spread::ByKey(key) => rows.map(move |row| {
                    let (key, rest) = row.split(key);
                    (Row::of(key), Row::of(rest))
                }),
                Spread::Evenly => {
                    rows.map(move |row| (Row::of(&[route(row.words()) % workers]), row))
                }
                Spread::ToAll => rows.flat_map(move |row| {
                    (0..workers).map(move |worker| (Row::of(&[worker]), row.clone()))
                }),
            };
            let exchange =
                Exchange::new(move |((key, _), ..): &((Row, Row), T, Diff)| match spread {
                    Spread::ByKey(_) => route(key.words()),
                    Spread::Evenly | Spread::ToAll => key.words()[0],
                });
            arrange_core(pairs.inner, exchange, "Arrange", ValBatcher::new)
        };
        self.arrangements.entry((node, spread)).or_insert_with(arrange).clone()
    }
}

/// Each row is a tag, and then a tuple if that is not 0.
fn summarize(function: Summary, rows: &[(&Row, Diff)]) -> Option<Row> {
    let (mut accumulator, mut values) = (Accumulator::new(function), Dictionary::default());
    for first in rows.iter().filter_map(|(row, _)| row.columns().nth(1)) {
        let first = values.unpack(first);
        accumulator.add(values.as_number(first));
    }
    result_of(&accumulator, &[], &mut values)
}
