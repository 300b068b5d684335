//! The trap in the paper's conveyor program: `always` over a null that is new at each time point.

use elarsc_rules::{PredicateId, Span, Var};
use hashbrown::HashMap;

use super::Given;
use crate::compiler::program::{Atom, Literal, LiteralKind, NOW, Placed, Program, Rule, When};
use crate::diagnostics::{Diagnostic, codes};

/// The positions that only ever hold nulls of the fact's own time point, each with where one is made.
type Fresh = HashMap<(PredicateId, usize), Option<Span>>;

pub(super) fn warnings(program: &Program, given: &Given) -> Vec<Diagnostic> {
    let windows = || {
        program.rules.iter().flat_map(|rule| Literal::walk(&rule.body)).filter_map(|literal| {
            match &literal.kind {
                LiteralKind::Holds(temporal) if matches!(temporal.when, When::Always(1..)) => {
                    Some((literal.span, temporal.atom.as_ref()?))
                }
                _ => None,
            }
        })
    };
    if windows().next().is_none() {
        return Vec::new();
    }
    let fresh = fresh_positions(program, given);
    let warn = |(span, atom): (Span, &Atom)| {
        let made =
            (0..atom.args.len()).find_map(|column| *fresh.get(&(atom.predicate, column))?)?;
        let name = &program.predicate(atom.predicate).name;
        Some(Diagnostic::new(codes::ALWAYS_FRESH_NULL, "this `always` can hold only at the first time point")
            .label(span, "it needs the same values throughout its window")
            .label(made, "but this is a new null at each time point")
            .help(format!("apply `always` to a predicate without the null; or keep the null alive with a rule that reads `@(now - 1) {name}(…)`")))
    };
    windows().filter_map(warn).collect()
}

fn fresh_positions(program: &Program, given: &Given) -> Fresh {
    let written = || {
        program.rules.iter().flat_map(|rule| {
            rule.head.iter().flat_map(move |placed| {
                (0..placed.atom.args.len()).map(move |column| (rule, placed, column))
            })
        })
    };
    let mut fresh: Fresh =
        written().map(|(_, placed, column)| ((placed.atom.predicate, column), None)).collect();
    fresh.retain(|(predicate, _), _| !given.predicates.contains(predicate));
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (rule, placed, column) in written() {
            let position = (placed.atom.predicate, column);
            let Some(&known) = fresh.get(&position) else { continue };
            let origin = placed.atom.args[column]
                .var()
                .and_then(|var| origin(rule, placed, var, placed.atom.arg_spans[column], &fresh));
            changed |= match origin {
                None => fresh.remove(&position).is_some(),
                Some(Some(_)) if known.is_none() => {
                    fresh.insert(position, origin.flatten()).is_some()
                }
                Some(_) => false,
            };
        }
    }
    fresh
}

/// `Some` if the variable is a null of the time that the atom is written at.
fn origin(
    rule: &Rule,
    placed: &Placed,
    var: Var,
    span: Span,
    fresh: &Fresh,
) -> Option<Option<Span>> {
    if rule.existentials.contains(&var) {
        let is_alike = |other: &Placed| other.time == placed.time && other.window.is_none();
        return rule.head.iter().all(is_alike).then_some(Some(span));
    }
    rule.body.iter().find_map(|literal| {
        let LiteralKind::Holds(temporal) = &literal.kind else { return None };
        let is_same_time = match &temporal.when {
            When::At(time) | When::Within(_, time) => *time == placed.time,
            When::Always(_) | When::Sometime(0) => placed.time.var() == Some(NOW),
            _ => false,
        };
        let atom = temporal.atom.as_ref().filter(|_| is_same_time && placed.window.is_none())?;
        (0..atom.args.len())
            .filter(|&column| atom.args[column].var() == Some(var))
            .find_map(|column| fresh.get(&(atom.predicate, column)).copied())
    })
}
