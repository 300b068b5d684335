//! Says `since`, `until`, `this`, `last`, a future `always` and a window in a head with helper rules.
//!
//! The helpers are latches and edges, so on the built-in engine their cost follows changes, and every
//! rewriting and target takes them like the user's own. Some carry a time as an argument, which users cannot.

mod domain;
mod draft;
mod future;
mod pins;
mod recent;
mod recursion;
mod since;

use std::borrow::Cow;

use elarsc_rules::Comparison;
use elarsc_rules::functions::Field;

use crate::compiler::program::{
    Literal, LiteralKind, Placed, Program, Reading, Rule, Temporal, When, Window,
};
use draft::{Draft, ahead, at, holds};
pub(crate) use pins::Pins;
use recursion::Recursion;

/// The program's predicates and rules keep their positions, and the helpers follow them. The question
/// stays apart. What is left of [`When::Over`] is a plain range of times, or a past window.
pub(crate) fn expand(program: &Program) -> Cow<'_, Program> {
    let pins = Pins::of(program);
    let is_plain = |rule: &Rule| {
        rule.head.iter().all(|placed| placed.window.is_none())
            && Literal::walk(&rule.body).filter_map(Literal::temporal).all(is_core)
    };
    if pins.rules.is_empty() && program.rules.iter().chain(&program.question).all(is_plain) {
        return Cow::Borrowed(program);
    }
    let recursion = Recursion::of(program);
    let mut expanded = program.clone();
    pins.apply(&mut expanded);
    let mut helpers = Vec::new();
    for rule in expanded.rules.iter_mut().chain(&mut expanded.question) {
        let predicates = &mut expanded.predicates;
        let mut draft = Draft::new(rule, &recursion, predicates, &mut helpers);
        draft.has_zone = program.zone.is_some();
        rule.body = conjunction(&mut draft, &rule.body, &[]);
        rule.head.iter_mut().for_each(|placed| head(&mut draft, placed));
        rule.variables = draft.variables;
    }
    expanded.rules.extend(helpers);
    Cow::Owned(expanded)
}

fn is_core(temporal: &Temporal) -> bool {
    match &temporal.when {
        When::Every(_) => false,
        When::Over(window, reading) => {
            temporal.atom.is_some()
                && matches!(
                    (window, reading),
                    (Window::Past(..), Reading::Always)
                        | (
                            Window::Past(..) | Window::Future(..),
                            Reading::Sometime | Reading::At(_)
                        )
                )
        }
        _ => true,
    }
}

/// `around` is what else holds where the conjunction stands in braces.
fn conjunction(draft: &mut Draft<'_>, body: &[Literal], around: &[Literal]) -> Vec<Literal> {
    let mut expanded = Vec::new();
    for (position, literal) in body.iter().enumerate() {
        draft.span = literal.span;
        let is_negated = matches!(literal.kind, LiteralKind::Not(_));
        let kinds = match &literal.kind {
            LiteralKind::Holds(temporal) | LiteralKind::Not(temporal) if !is_core(temporal) => {
                replacement(draft, temporal, is_negated, &[around, body].concat())
            }
            LiteralKind::Aggregate(aggregate) => {
                let mut aggregate = aggregate.clone();
                let around = [around, &body[..position], &body[position + 1..]].concat();
                aggregate.body = conjunction(draft, &aggregate.body, &around);
                vec![LiteralKind::Aggregate(aggregate)]
            }
            other => vec![other.clone()],
        };
        expanded.extend(kinds.into_iter().map(|kind| Literal { kind, span: literal.span }));
    }
    expanded
}

fn replacement(
    draft: &mut Draft<'_>,
    temporal: &Temporal,
    is_negated: bool,
    context: &[Literal],
) -> Vec<LiteralKind> {
    let (window, reading) = match &temporal.when {
        When::Over(window, reading) => (window, reading),
        When::Every(length) => {
            return vec![draft::dial(Field::StartsPeriod(*length), 1, !is_negated)];
        }
        _ => unreachable!("the other operators need no helper"),
    };
    let atom = draft.or_true(temporal.atom.as_ref());
    let mut domain = |draft: &mut Draft<'_>, wanted: &[_]| {
        let span = draft.span;
        let literals = domain::binders(draft, context, wanted);
        let body = conjunction(draft, &literals, &[]);
        draft.span = span;
        let head = draft.predicate("asked", wanted);
        draft.derive(&head, body.into_iter().map(|literal| literal.kind));
        head
    };
    let read = match (window, reading) {
        (&Window::Past(near, far), Reading::Since(guard)) => {
            at(0, &since::since(draft, near, far, guard, &atom, &mut domain))
        }
        (&Window::Future(near, far), Reading::Until(guard)) => {
            at(0, &future::until(draft, near, far, guard, &atom, &mut domain))
        }
        (&Window::Future(near, far), Reading::Always) => {
            let is_recursive = draft.is_recursive(&atom);
            at(0, &future::always(draft, near, far, &atom, is_recursive))
        }
        (&Window::This(length), _) => at(0, &recent::this(draft, length, reading, &atom)),
        (Window::Last(count, keys), _) => at(0, &recent::last(draft, *count, keys, reading, &atom)),
        _ => Temporal { when: temporal.when.clone(), atom: Some(atom) },
    };
    if is_negated {
        return vec![LiteralKind::Not(read)];
    }
    // These hold anyway, but tell the analysis of other literals where the time can be.
    let mut kinds = vec![holds(read)];
    if let (Window::This(_) | Window::Last(..), Reading::At(time)) = (window, reading) {
        kinds.push(LiteralKind::CompareTimes(time.clone(), Comparison::LessOrEqual, ahead(0)));
        if let Window::This(length) = window {
            let earliest = ahead(-recent::longest_period(draft, *length));
            kinds.push(LiteralKind::CompareTimes(earliest, Comparison::LessOrEqual, time.clone()));
        }
    }
    kinds
}

/// The rule writes a helper now, with its nulls, and that is spread over the window.
fn head(draft: &mut Draft<'_>, placed: &mut Placed) {
    let mirrored = match placed.window.take() {
        Some(Window::Future(near, far)) => Window::Past(near, Some(far)),
        Some(Window::Past(near, Some(far))) => Window::Future(near, far),
        _ => return,
    };
    draft.span = placed.atom.span;
    let row: Vec<_> = placed.atom.args.iter().map(|_| draft.value()).collect();
    let name = draft.name(&placed.atom).to_owned();
    let fired = draft.predicate(&name, &row);
    let written = draft.atom(placed.atom.predicate, &row);
    draft.derive(&written, [holds(draft::over(mirrored, Reading::Sometime, &fired))]);
    placed.atom.predicate = fired.predicate;
}
