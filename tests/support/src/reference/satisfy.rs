//! When a body holds, straight from the definitions: try everything, and keep what is true.

use std::collections::BTreeSet;

use elarsc_grammar::ast::{Aggregate, Expr, Literal, LiteralKind, When, Window};
use elarsc_rules::Comparison;

use super::expressions::{Match, agree, bind, evaluate};
use super::functions::{occurs, summarise};
use super::value::{TooBig, Value};
use super::variables::{self, Names};
use super::windows::View;

#[derive(Clone, Copy)]
pub struct World<'a> {
    pub view: View<'a>,
    pub most_matches: usize,
}

/// What is left to do once the positive atoms have bound their variables.
#[derive(Clone, Copy)]
enum Step<'a, 's> {
    Summarise(&'a Aggregate<'s>),
    /// An argument that is an expression.
    Compute(&'a Expr<'s>),
    Test(&'a Literal<'s>),
}

impl Step<'_, '_> {
    fn is_ready(&self, scope: &Names, known: &Match) -> bool {
        let is_known = |name: &String| known.contains_key(name);
        let has_inputs = |expr: &Expr<'_>| variables::inputs(expr).iter().all(is_known);
        match *self {
            Step::Summarise(aggregate) => {
                variables::inside_braces(aggregate).intersection(scope).all(is_known)
            }
            Step::Compute(arg) => has_inputs(arg),
            Step::Test(literal) => match &literal.node {
                LiteralKind::Compare(left, Comparison::Equal, right) => {
                    [(left, right), (right, left)].into_iter().any(|(target, source)| {
                        has_inputs(source)
                            && (variables::name(target).is_some() || has_inputs(target))
                    })
                }
                LiteralKind::Compare(left, _, right) | LiteralKind::Matches(left, _, right) => {
                    has_inputs(left) && has_inputs(right)
                }
                LiteralKind::Aggregate(_, aggregate) => is_known(&variables::result(aggregate)),
                LiteralKind::Holds(_) | LiteralKind::Not(_) => {
                    let computed =
                        variables::args(literal).into_iter().filter_map(variables::stand_in);
                    computed.chain(variables::outside_braces(literal)).all(|name| is_known(&name))
                }
            },
        }
    }
}

/// Whether more facts can make a literal false.
pub fn reads_settled(literal: &Literal<'_>) -> bool {
    !variables::aggregates(literal).is_empty()
        || match &literal.node {
            LiteralKind::Not(_) => true,
            LiteralKind::Holds(temporal) => {
                matches!(&temporal.when, When::Over(window, _) if matches!(window.node, Window::Last(..)))
                    || variables::guard(temporal).is_some_and(|guard| guard.is_negated)
            }
            _ => false,
        }
}

impl World<'_> {
    /// All ways to extend `start` so that the body holds, and each variable in `scope` and each
    /// expression in the head has a value.
    pub fn matches<'s>(
        &self,
        head: &[Literal<'s>],
        body: &[Literal<'s>],
        scope: &Names,
        values: &Names,
        start: &Match,
    ) -> Result<Vec<Match>, TooBig> {
        let (mut matches, mut pending) = (vec![start.clone()], Vec::new());
        for literal in body {
            if let LiteralKind::Holds(temporal) = &literal.node {
                matches = self
                    .any_times(matches, &variables::of_time(temporal))?
                    .iter()
                    .flat_map(|known| self.view.candidates(temporal, known))
                    .collect();
                if variables::guard(temporal).is_none() {
                    continue;
                }
            }
            pending.push(Step::Test(literal));
        }
        for literal in body.iter().chain(head) {
            pending.extend(variables::aggregates(literal).into_iter().map(Step::Summarise));
            let args = variables::args(literal).into_iter();
            pending
                .extend(args.filter(|arg| variables::stand_in(arg).is_some()).map(Step::Compute));
        }
        matches = self.any_times(matches, &(scope - values))?;
        while !pending.is_empty() && !matches.is_empty() {
            let ready = pending.iter().position(|step| step.is_ready(scope, &matches[0]));
            let step = pending.remove(ready.expect("the rule is safe"));
            matches = matches
                .into_iter()
                .filter_map(|known| self.take(step, scope, values, known).transpose())
                .collect::<Result<_, _>>()?;
        }
        Ok(matches)
    }

    /// Time variables range over the timeline.
    fn any_times(&self, mut matches: Vec<Match>, names: &Names) -> Result<Vec<Match>, TooBig> {
        for name in names {
            if matches.len() > self.most_matches {
                return Err(TooBig);
            }
            if matches.first().is_some_and(|known| !known.contains_key(name)) {
                let with = |known: &Match, time: i64| {
                    known
                        .clone()
                        .into_iter()
                        .chain([(name.clone(), Value::integer(time))])
                        .collect()
                };
                matches = matches
                    .iter()
                    .flat_map(|known| self.view.timeline.clone().map(move |time| with(known, time)))
                    .collect();
            }
        }
        if matches.len() > self.most_matches { Err(TooBig) } else { Ok(matches) }
    }

    fn take(
        &self,
        step: Step<'_, '_>,
        scope: &Names,
        values: &Names,
        known: Match,
    ) -> Result<Option<Match>, TooBig> {
        Ok(match step {
            Step::Summarise(aggregate) => {
                let tuples = self.tuples(aggregate, scope, values, &known)?;
                summarise(aggregate.function.node, &tuples)?.and_then(|result| {
                    bind(variables::result(aggregate), Value::Number(result), known)
                })
            }
            Step::Compute(arg) => evaluate(arg, &known)?.and_then(|value| agree(arg, value, known)),
            Step::Test(literal) => self.test(literal, known)?,
        })
    }

    fn tuples(
        &self,
        aggregate: &Aggregate<'_>,
        scope: &Names,
        values: &Names,
        known: &Match,
    ) -> Result<BTreeSet<Vec<Value>>, TooBig> {
        let values = variables::values(&aggregate.body.iter().collect::<Vec<_>>(), values);
        let scope = scope | &variables::inside_braces(aggregate);
        let settled = World { view: self.view.of_settled(), ..*self };
        let mut tuples = BTreeSet::new();
        for found in settled.matches(&[], &aggregate.body, &scope, &values, known)? {
            let tuple: Result<Option<Vec<Value>>, TooBig> =
                aggregate.tuple.iter().map(|term| evaluate(term, &found)).collect();
            tuples.extend(tuple?);
        }
        Ok(tuples)
    }

    fn test(&self, literal: &Literal<'_>, known: Match) -> Result<Option<Match>, TooBig> {
        let is_new =
            |expr: &Expr<'_>| variables::name(expr).is_some_and(|name| !known.contains_key(&name));
        Ok(match &literal.node {
            LiteralKind::Holds(temporal) => {
                (!self.view.holds(temporal, &known).is_empty()).then_some(known)
            }
            LiteralKind::Not(temporal) => {
                self.view.of_settled().holds(temporal, &known).is_empty().then_some(known)
            }
            LiteralKind::Compare(target, _, source) | LiteralKind::Compare(source, _, target)
                if is_new(target) =>
            {
                evaluate(source, &known)?.and_then(|value| agree(target, value, known))
            }
            LiteralKind::Compare(left, comparison, right) => evaluate(left, &known)?
                .zip(evaluate(right, &known)?)
                .filter(|(left, right)| left.compare(*comparison, right))
                .map(|_| known),
            LiteralKind::Matches(text, is_wanted, pattern) => evaluate(text, &known)?
                .zip(evaluate(pattern, &known)?)
                .filter(|(text, pattern)| occurs(pattern, text) == Some(*is_wanted))
                .map(|_| known),
            LiteralKind::Aggregate(target, aggregate) => {
                let result = known[&variables::result(aggregate)].clone();
                agree(target, result, known)
            }
        })
    }
}
