//! Warnings about aggregates that cannot see what they were meant to.

use elarsc_rules::{Facts, Function, PredicateId, Span, Term, Value, Var};
use hashbrown::{HashMap, HashSet};

use super::Given;
use crate::compiler::program::{Aggregate, Atom, Literal, LiteralKind, Program, Rule};
use crate::diagnostics::{Diagnostic, codes};

fn aggregates(program: &Program) -> impl Iterator<Item = (&Rule, &Aggregate, Span)> {
    program.rules.iter().chain(&program.question).flat_map(|rule| {
        rule.body.iter().filter_map(move |literal| match &literal.kind {
            LiteralKind::Aggregate(aggregate) => Some((rule, aggregate, literal.span)),
            _ => None,
        })
    })
}

/// Those that collect a variable which is fixed from outside their braces.
pub(super) fn fixed_from_outside(program: &Program) -> impl Iterator<Item = Diagnostic> {
    aggregates(program).filter_map(|(rule, aggregate, span)| {
        let outer = rule.outer_variables();
        let mut collected = aggregate.tuple.iter().filter_map(Term::var);
        let fixed = collected.clone().next().filter(|var| outer.contains(var))?;
        // Further terms of a count or a sum tell rows apart that agree in the first.
        let is_idle = collected.all(|var| outer.contains(&var))
            || !matches!(aggregate.function, Function::Count | Function::Sum)
                && aggregate.tuple[0].var() == Some(fixed);
        if !is_idle {
            return None;
        }
        let name = rule.name(fixed);
        let message = format!(
            "`{name}` also occurs outside the braces, so this `{}` sees only one value",
            aggregate.function
        );
        let outside = rule
            .body
            .iter()
            .find(|other| other.nested().is_empty() && other.vars().contains(&fixed));
        Some(
            Diagnostic::new(codes::FIXED_AGGREGATE, message)
                .label(span, format!("this collects `{name}`"))
                .label_if(outside.map(|other| other.span), format!("this fixes `{name}`"))
                .help(format!(
                    "to range over all values, give `{name}` another name in the braces"
                )),
        )
    })
}

type Position = (PredicateId, usize);

/// Those that need numbers, where the program and the facts give them only text.
pub(crate) fn over_text(program: &Program, given: &Given, facts: &Facts) -> Vec<Diagnostic> {
    let mut origins = Origins { given, facts, writers: HashMap::new(), scanned: HashMap::new() };
    for rule in &program.rules {
        for atom in rule.head.iter().map(|placed| &placed.atom) {
            origins.writers.entry(atom.predicate).or_default().push((rule, atom));
        }
    }
    let warn = |(rule, aggregate, span): (&Rule, &Aggregate, Span)| {
        let function = aggregate.function;
        let var = aggregate.tuple[0].var().filter(|_| function != Function::Count)?;
        origins.give_only_text(read_from(&aggregate.body, var)?).then(|| {
            let name = rule.name(var);
            let message =
                format!("`{function}` works on numbers only, and `{name}` is always text");
            let help = match function {
                Function::Min => "for the first text in order, keep the one that no other is `<`",
                Function::Max => "for the last text in order, keep the one that no other is `>`",
                _ => "to count texts, use `count`",
            };
            Diagnostic::new(codes::AGGREGATE_OVER_TEXT, message)
                .label(span, "this skips every value")
                .help(help)
        })
    };
    aggregates(program).filter_map(warn).collect()
}

/// Where the first positive atom with this variable has it.
fn read_from(body: &[Literal], var: Var) -> Option<Position> {
    let positive = body.iter().filter(|literal| matches!(literal.kind, LiteralKind::Holds(_)));
    positive.filter_map(Literal::atom).find_map(|atom| {
        Some((atom.predicate, atom.args.iter().position(|term| term.var() == Some(var))?))
    })
}

struct Origins<'a> {
    given: &'a Given,
    facts: &'a Facts,
    writers: HashMap<PredicateId, Vec<(&'a Rule, &'a Atom)>>,
    /// Whether the facts have only text there.
    scanned: HashMap<Position, bool>,
}

impl Origins<'_> {
    /// Whether a value reaches the position, and all that can is text.
    fn give_only_text(&mut self, start: Position) -> bool {
        let (mut pending, mut seen) = (vec![start], HashSet::<_>::from([start]));
        let mut has_text = false;
        while let Some(position @ (predicate, index)) = pending.pop() {
            if self.given.predicates.contains(&predicate) {
                if !self.facts_have_only_text(position) {
                    return false;
                }
                has_text = true;
            } else if !self.writers.contains_key(&predicate) {
                return false;
            }
            for (rule, head) in self.writers.get(&predicate).into_iter().flatten() {
                let term = &head.args[index];
                match term.var().and_then(|var| read_from(&rule.body, var)) {
                    Some(source) => pending.extend(seen.insert(source).then_some(source)),
                    None if matches!(term, Term::Value(Value::Text(_))) => has_text = true,
                    None => return false,
                }
            }
        }
        has_text
    }

    fn facts_have_only_text(&mut self, position @ (predicate, index): Position) -> bool {
        *self.scanned.entry(position).or_insert_with(|| {
            let batches = self.facts.batches().filter(|batch| batch.predicate == predicate);
            let lasting = self.facts.lasting_from(0).filter(|fact| fact.predicate == predicate);
            let rows = batches.flat_map(|batch| batch.rows.iter());
            let mut rows = rows.chain(lasting.map(|fact| fact.row)).peekable();
            rows.peek().is_some() && rows.all(|row| row[index].is_text())
        })
    }
}
