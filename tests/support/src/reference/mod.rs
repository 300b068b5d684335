//! The meaning of a program, computed from the definitions. It shares only the parser with the product.

mod expressions;
mod functions;
mod satisfy;
mod value;
pub(crate) mod variables;
mod windows;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use elarsc_grammar::ast::{Atom, Interval, Literal, LiteralKind, Rule, Statement, When};
use elarsc_grammar::{parse_body, parse_program};

pub(crate) use expressions::{Match, evaluate, time};
use satisfy::{World, reads_settled};
pub use value::TooBig;
pub(crate) use value::Value;
use variables::Names;
use windows::{Facts, View, extent};

/// A null's rule, its variable, the values of the head's other arguments, and the times that the
/// head writes to. For a window, that is `now`.
type Identity = (usize, String, Match, Vec<i64>);

/// A program with its facts.
pub struct Reference<'s> {
    pub(crate) rules: Vec<Rule<'s>>,
    intervals: Vec<Interval<'s>>,
    queries: BTreeSet<&'s str>,
    shown: BTreeSet<&'s str>,
    /// The last time point of its own timeline.
    pub horizon: i64,
    /// It gives up on a larger model. The default keeps random programs quick.
    pub most_facts: usize,
}

/// All that holds on a timeline.
pub struct Model {
    facts: Facts,
    timeline: RangeInclusive<i64>,
}

/// A head atom and where it is placed.
fn placed<'l, 's>(literal: &'l Literal<'s>) -> (&'l When<'s>, &'l Atom<'s>) {
    let LiteralKind::Holds(temporal) = &literal.node else { panic!("a head holds atoms") };
    (&temporal.when, temporal.atom.as_ref().unwrap())
}

impl<'s> Reference<'s> {
    /// Reads a program that has no errors and no `#tick` or `#input`.
    pub fn new(text: &'s str) -> Reference<'s> {
        let (statements, errors) = parse_program(text);
        assert!(errors.is_empty(), "{errors:?}");
        let mut reference = Reference {
            rules: Vec::new(),
            intervals: Vec::new(),
            queries: BTreeSet::new(),
            shown: BTreeSet::new(),
            horizon: 0,
            most_facts: 250,
        };
        let mut stated = None;
        for statement in statements {
            match statement.node {
                Statement::Rule(rule) => reference.rules.push(rule),
                Statement::Query(rule) => {
                    reference.queries.insert(placed(&rule.head[0]).1.name.node);
                    reference.rules.push(rule);
                }
                Statement::Show(names) => {
                    reference.shown.extend(names.iter().map(|name| name.node))
                }
                Statement::Mark(point) => {
                    reference.horizon = reference.horizon.max(time(&point, &Match::new()))
                }
                Statement::Interval(interval) => {
                    reference.horizon = reference.horizon.max(time(&interval.last, &Match::new()));
                    reference.intervals.push(interval)
                }
                Statement::Horizon(point) => stated = Some(time(&point, &Match::new())),
                Statement::Tick(_) | Statement::Zone(_) | Statement::Input(_) => {
                    panic!("the reference evaluator reads no tables")
                }
            }
        }
        let is_fact = |rule: &&Rule| rule.body.is_empty() && rule.existentials.is_empty();
        for (when, _) in
            reference.rules.iter().filter(is_fact).flat_map(|rule| &rule.head).map(placed)
        {
            if let When::At(point) = when
                && variables::of_expr(point, true).is_empty()
            {
                reference.horizon = reference.horizon.max(time(point, &Match::new()));
            }
        }
        reference.horizon = stated.unwrap_or(reference.horizon);
        reference.shown.extend(&reference.queries);
        if reference.shown.is_empty() {
            reference.shown.extend(
                reference
                    .rules
                    .iter()
                    .filter(|rule| !is_fact(rule))
                    .flat_map(|rule| &rule.head)
                    .map(|head| placed(head).1.name.node),
            );
        }
        reference
    }

    /// What a batch run prints.
    pub fn output(&self) -> Result<String, TooBig> {
        self.model(0..=self.horizon).map(|model| self.answers(&model, 0..=self.horizon))
    }

    /// The answers at some time points.
    pub fn answers(&self, model: &Model, times: RangeInclusive<i64>) -> String {
        let is_answer = |name: &str, row: &[Value]| {
            self.shown.contains(name)
                && !(self.queries.contains(name)
                    && row.iter().any(|value| matches!(value, Value::Null(_))))
        };
        model.lines(|time, name, row| times.contains(&time) && is_answer(name, row))
    }

    /// The perfect model. Each round derives all that follows if negations and aggregates read the
    /// round before, which settles at least one more stratum.
    pub fn model(&self, timeline: RangeInclusive<i64>) -> Result<Model, TooBig> {
        let (mut settled, mut nulls) = (Facts::new(), BTreeMap::new());
        for _ in 0..1000 {
            let facts = self.chase(&timeline, &settled, &mut nulls)?;
            let mut literals =
                self.rules.iter().flat_map(|rule| rule.body.iter().chain(&rule.head));
            if facts == settled || !literals.any(reads_settled) {
                return Ok(Model { facts, timeline });
            }
            settled = facts;
        }
        Err(TooBig)
    }

    fn chase(
        &self,
        timeline: &RangeInclusive<i64>,
        settled: &Facts,
        nulls: &mut BTreeMap<Identity, usize>,
    ) -> Result<Facts, TooBig> {
        let mut facts = Facts::new();
        let nothing = Match::new();
        for Interval { first, last, atom } in &self.intervals {
            let row: Vec<Value> =
                atom.args.iter().map(|arg| evaluate(arg, &nothing).unwrap().unwrap()).collect();
            let first = time(first, &nothing).max(*timeline.start());
            for time in first..=time(last, &nothing).min(*timeline.end()) {
                facts.entry((time, atom.name.node.to_owned())).or_default().insert(row.clone());
            }
        }
        loop {
            let before = facts.clone();
            let view = View { timeline, growing: &before, settled };
            let world = World { view, most_matches: 12 * self.most_facts };
            for (number, rule) in self.rules.iter().enumerate() {
                let literals: Vec<&Literal> = rule.head.iter().chain(&rule.body).collect();
                let (scope, values) = (
                    literals.iter().copied().flat_map(variables::outside_braces).collect(),
                    variables::values(&literals, &Names::new()),
                );
                for now in timeline.clone() {
                    for known in world.matches(
                        &rule.head,
                        &rule.body,
                        &scope,
                        &values,
                        &Match::from([("now".to_owned(), Value::integer(now))]),
                    )? {
                        fire(number, rule, known, timeline, nulls, &mut facts);
                    }
                }
                if facts.values().map(BTreeSet::len).sum::<usize>() > self.most_facts {
                    return Err(TooBig);
                }
            }
            if facts == before {
                return Ok(facts);
            }
        }
    }
}

fn fire(
    number: usize,
    rule: &Rule<'_>,
    mut known: Match,
    timeline: &RangeInclusive<i64>,
    nulls: &mut BTreeMap<Identity, usize>,
    facts: &mut Facts,
) {
    let written = |head: &Literal<'_>| {
        if let (When::At(point), _) = placed(head) {
            time(point, &known)
        } else {
            known["now"].time()
        }
    };
    let times: Vec<i64> = rule.head.iter().map(written).collect();
    if !times.iter().all(|time| timeline.contains(time)) {
        return;
    }
    let in_head =
        rule.head.iter().flat_map(|head| &placed(head).1.args).filter_map(variables::of_arg);
    let frontier: Match =
        in_head.filter_map(|name| Some((name.clone(), known.get(&name)?.clone()))).collect();
    for variable in &rule.existentials {
        let next = nulls.len();
        let null = nulls
            .entry((number, variable.node.to_owned(), frontier.clone(), times.clone()))
            .or_insert(next);
        known.insert(variable.node.to_owned(), Value::Null(format!("r{null}")));
    }
    for (head, time) in rule.head.iter().zip(times) {
        let (when, atom) = placed(head);
        let row: Vec<Value> =
            atom.args.iter().map(|arg| evaluate(arg, &known).unwrap().unwrap()).collect();
        let points = match when {
            When::Over(window, _) => extent(&window.node, &known, timeline),
            _ => time..=time,
        };
        for point in points {
            facts.entry((point, atom.name.node.to_owned())).or_default().insert(row.clone());
        }
    }
}

impl Model {
    fn lines(&self, is_wanted: impl Fn(i64, &str, &[Value]) -> bool) -> String {
        let facts = self
            .facts
            .iter()
            .flat_map(|((time, name), rows)| rows.iter().map(move |row| (*time, name, row)));
        let spell = |(time, name, row): (i64, &String, &Vec<Value>)| match row
            .iter()
            .map(Value::to_string)
            .collect::<Vec<_>>()
            .join(", ")
        {
            args if args.is_empty() => format!("@{time} {name}.\n"),
            args => format!("@{time} {name}({args}).\n"),
        };
        facts.filter(|(time, name, row)| is_wanted(*time, name, row)).map(spell).collect()
    }

    /// Whether some values of its variables make a body true at a time point.
    pub fn satisfies(&self, body: &str, now: i64) -> Result<bool, TooBig> {
        let body = parse_body(body, 0).unwrap();
        let (scope, values) = (
            body.iter().flat_map(variables::outside_braces).collect(),
            variables::values(&body.iter().collect::<Vec<_>>(), &Names::new()),
        );
        let world = World {
            view: View { timeline: &self.timeline, growing: &self.facts, settled: &self.facts },
            most_matches: usize::MAX,
        };
        Ok(!world
            .matches(
                &[],
                &body,
                &scope,
                &values,
                &Match::from([("now".to_owned(), Value::integer(now))]),
            )?
            .is_empty())
    }
}
