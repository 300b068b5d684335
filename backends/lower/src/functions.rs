//! Functions, for back ends that have none. One of a time becomes a table; the others are refused.

use elarsc_rules::functions::Callee;
use elarsc_rules::{
    Atom, Expr, Linear, Literal, LiteralKind, PredicateId, Problem, Refusal, Rule, RuleSet, Sort,
    Span, Summary, Term, Time, Value,
};

use crate::terms::for_each_rule;

/// A table has a fact for each time point.
const LONGEST_TABLE: Time = 10_000_000;

/// Replaces each function of a time variable by an atom, and gives that its facts.
pub fn tabulate(problem: &mut Problem) -> Result<(), Refusal> {
    let mut tables = Tables::default();
    for_each_rule(&mut problem.rules, |rules, rule| {
        let mut body = std::mem::take(&mut rule.body);
        tables.conjunction(rules, rule, &mut body);
        rule.body = body;
    });
    for ((callee, offset), predicate, span) in &tables.0 {
        if problem.horizon > LONGEST_TABLE {
            let reason = "it has no calendar, and the timeline is too long to list";
            return Err(Refusal::new(*span, reason).advise("use a longer `#tick`"));
        }
        for time in 0..=problem.horizon {
            if let Some(value) = callee.calendar().and_then(|of| of.at(i128::from(time) + offset)) {
                problem.facts.push(
                    Some(time),
                    *predicate,
                    &[problem.dictionary.number(value.into())],
                );
            }
        }
    }
    problem.facts.sort();
    Ok(())
}

/// Each function with what is added to its time, its predicate, and its first use.
#[derive(Default)]
struct Tables(Vec<((Callee, i128), PredicateId, Span)>);

impl Tables {
    fn conjunction(&mut self, rules: &mut RuleSet, rule: &mut Rule, body: &mut Vec<Literal>) {
        let mut atoms = Vec::new();
        for literal in body.iter_mut() {
            literal.nested_mut().into_iter().for_each(|inner| self.conjunction(rules, rule, inner));
            let span = literal.span;
            let LiteralKind::Compare(left, _, right) = &mut literal.kind else { continue };
            let mut replacement = |callee: &Callee, sum: &Linear| {
                let &[(time, 1)] = sum.terms() else { return None };
                let predicate = self.predicate(rules, (callee.clone(), sum.constant()), span);
                let value = rule.variable("Value", Sort::Value);
                let kind = LiteralKind::Atom(Atom::over(predicate, &[value], Some(time)));
                atoms.push(Literal { kind, span });
                Some(Expr::Term(Term::Var(value)))
            };
            left.replace_calendars(&mut replacement);
            right.replace_calendars(&mut replacement);
        }
        body.extend(atoms);
    }

    fn predicate(&mut self, rules: &mut RuleSet, key: (Callee, i128), span: Span) -> PredicateId {
        let known = self.0.iter().find(|(other, ..)| *other == key).map(|table| table.1);
        known.unwrap_or_else(|| {
            let predicate = rules.add_predicate("calendar", 1);
            self.0.push((key, predicate, span));
            predicate
        })
    }
}

/// The functions that the literals call, and the medians that they take, by name.
pub fn used(body: &[Literal]) -> impl Iterator<Item = (String, Span)> {
    Literal::walk(body).into_iter().filter_map(|literal| {
        let name = match &literal.kind {
            LiteralKind::Aggregate(aggregate) if aggregate.summary() == Summary::Median => "median",
            LiteralKind::Compare(left, _, right) => {
                left.terms().into_iter().chain(right.terms()).find_map(|term| match term {
                    Term::Value(Value::Function(callee)) => Some(callee.spelling()),
                    _ => None,
                })?
            }
            _ => return None,
        };
        Some((name.to_owned(), literal.span))
    })
}
