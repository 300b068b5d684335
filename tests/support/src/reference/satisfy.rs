//! When a body holds, straight from the definitions: try everything, and keep what is true.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use elarsc_grammar::ast::{Aggregate, Expr, ExprKind, Literal, LiteralKind, Temporal, When};
use elarsc_rules::{Comparison, Operator};

use super::value::{TooBig, UNIT, Value, calculate};
use super::variables::{self, Names};

pub(super) type Facts = BTreeMap<(i64, String), BTreeSet<Vec<Value>>>;

pub type Match = BTreeMap<String, Value>;

#[derive(Clone, Copy)]
pub struct World<'a> {
    pub timeline: &'a RangeInclusive<i64>,
    /// What positive atoms read, and what negations and aggregates read.
    pub growing: &'a Facts,
    pub settled: &'a Facts,
    pub most_matches: usize,
}

/// `None` if an operand is no number, or a divisor is zero.
pub fn evaluate(expr: &Expr<'_>, known: &Match) -> Result<Option<Value>, TooBig> {
    let number = |expr: &Expr<'_>| Ok(evaluate(expr, known)?.and_then(|value| value.number()));
    Ok(match &expr.node {
        ExprKind::Text(text) => Some(Value::Text(text.clone())),
        ExprKind::Null(label) => Some(Value::Null((*label).to_owned())),
        ExprKind::Number(digits) => Some(Value::parse_number(digits)),
        ExprKind::Call(call) => evaluate(&call.args[0], known)?,
        ExprKind::Negated(operand) => number(operand)?.map(|number| Value::Number(-number)),
        ExprKind::Binary(left, operator, right) => match number(left)?.zip(number(right)?) {
            Some((left, right)) => calculate(left, *operator, right)?.map(Value::Number),
            None => None,
        },
        _ => known
            .get(&variables::name(expr).expect("the reference evaluator knows no #tick"))
            .cloned(),
    })
}

pub fn time(expr: &Expr<'_>, known: &Match) -> i64 {
    evaluate(expr, known).unwrap().unwrap().time()
}

impl World<'_> {
    /// All ways to extend `start` so that the body holds and each variable in `scope` has a value.
    pub fn matches(
        &self,
        body: &[Literal<'_>],
        scope: &Names,
        values: &Names,
        start: &Match,
    ) -> Result<Vec<Match>, TooBig> {
        let (mut matches, mut pending) = (vec![start.clone()], Vec::new());
        for literal in body {
            match &literal.node {
                LiteralKind::Holds(temporal) => {
                    matches = self
                        .any_times(matches, &variables::of_time(temporal))?
                        .iter()
                        .flat_map(|known| self.holds(temporal, known))
                        .collect()
                }
                _ => pending.push(literal),
            }
        }
        matches = self.any_times(matches, &(scope - values))?;
        while !pending.is_empty() && !matches.is_empty() {
            let is_known = |name: &String| matches[0].contains_key(name);
            let is_ready = |literal: &&Literal<'_>| match &literal.node {
                LiteralKind::Compare(left, Comparison::Equal, right) => {
                    [(left, right), (right, left)].iter().any(|(target, source)| {
                        variables::of_expr(source, true).iter().all(is_known)
                            && (variables::name(target).is_some()
                                || variables::of_expr(target, true).iter().all(is_known))
                    })
                }
                LiteralKind::Aggregate(_) => {
                    variables::inside_braces(literal).intersection(scope).all(is_known)
                }
                _ => variables::outside_braces(literal).iter().all(is_known),
            };
            let literal =
                pending.remove(pending.iter().position(is_ready).expect("the rule is safe"));
            matches = matches
                .into_iter()
                .filter_map(|known| self.test(literal, scope, values, known).transpose())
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
                    .flat_map(|known| self.timeline.clone().map(move |time| with(known, time)))
                    .collect();
            }
        }
        if matches.len() > self.most_matches { Err(TooBig) } else { Ok(matches) }
    }

    fn holds(&self, temporal: &Temporal<'_>, known: &Match) -> BTreeSet<Match> {
        let now = known["now"].time();
        let window = |size: &Expr<'_>| (now - time(size, known)).max(*self.timeline.start())..=now;
        let at = |point: i64, known: &Match| -> Vec<Match> {
            match &temporal.atom {
                _ if !self.timeline.contains(&point) => Vec::new(),
                None => vec![known.clone()],
                Some(atom) => {
                    let rows =
                        self.growing.get(&(point, atom.name.node.to_owned())).into_iter().flatten();
                    rows.filter_map(|row| {
                        atom.args.iter().zip(row).try_fold(known.clone(), |known, (arg, value)| {
                            agree(arg, value.clone(), known)
                        })
                    })
                    .collect()
                }
            }
        };
        let found = match &temporal.when {
            When::Now => at(now, known),
            When::At(point) => at(time(point, known), known),
            When::Within(size, point) => window(size)
                .filter(|&other| other == time(point, known))
                .flat_map(|point| at(point, known))
                .collect(),
            When::Sometime(size) => window(size).flat_map(|point| at(point, known)).collect(),
            When::Always(size) => at(now, known)
                .into_iter()
                .filter(|found| window(size).all(|point| !at(point, found).is_empty()))
                .collect(),
        };
        found.into_iter().collect()
    }

    fn test(
        &self,
        literal: &Literal<'_>,
        scope: &Names,
        values: &Names,
        known: Match,
    ) -> Result<Option<Match>, TooBig> {
        let settled = World { growing: self.settled, ..*self };
        let is_new =
            |expr: &Expr<'_>| variables::name(expr).is_some_and(|name| !known.contains_key(&name));
        Ok(match &literal.node {
            LiteralKind::Not(temporal) => {
                settled.holds(temporal, &known).is_empty().then_some(known)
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
            LiteralKind::Aggregate(aggregate) => {
                let values = variables::values(&aggregate.body.iter().collect::<Vec<_>>(), values);
                let matches = settled.matches(
                    &aggregate.body,
                    &(scope | &variables::inside_braces(literal)).into_iter().collect(),
                    &values,
                    &known,
                )?;
                summarise(aggregate, &matches)?
                    .and_then(|result| agree(&aggregate.result, Value::Number(result), known))
            }
            LiteralKind::Holds(_) => unreachable!(),
        })
    }
}

/// The match, if the term has the value or can be given it.
fn agree(term: &Expr<'_>, value: Value, mut known: Match) -> Option<Match> {
    let own = match variables::name(term) {
        Some(name) => known.entry(name).or_insert_with(|| value.clone()).clone(),
        None => evaluate(term, &known).unwrap()?,
    };
    (own == value).then_some(known)
}

fn summarise(aggregate: &Aggregate<'_>, matches: &[Match]) -> Result<Option<i128>, TooBig> {
    let tuple = |known: &Match| {
        aggregate.tuple.iter().map(|term| evaluate(term, known).unwrap().unwrap()).collect()
    };
    let tuples: BTreeSet<Vec<Value>> = matches.iter().map(tuple).collect();
    let numbers: Vec<i128> = tuples.iter().filter_map(|tuple| tuple[0].number()).collect();
    match aggregate.function.node {
        "count" => Ok(Some(tuples.len() as i128 * UNIT)),
        "sum" => calculate(numbers.iter().sum(), Operator::Add, 0),
        "avg" => calculate(numbers.iter().sum(), Operator::Divide, numbers.len() as i128 * UNIT),
        "min" => Ok(numbers.iter().copied().min()),
        _ => Ok(numbers.iter().copied().max()),
    }
}
