//! The rules whose cost follows time points rather than changes, and why.

use elarsc_rules::signals::{Circuit, Clause, Operator, OperatorKind, Total};
use elarsc_rules::{self as rules, Chase, MAX_TIME, PredicateId, Relation, RuleSet, Sort, Span};
use hashbrown::HashMap;

use super::Given;
use crate::compiler::program::{Expr, Literal, LiteralKind, Program, Rule, When, Window};
use crate::diagnostics::{Diagnostic, codes, count};

/// Of the rules that share a cause, only so many are shown.
const MOST_LABELS: usize = 3;

const ONE_ID: &str =
    "for one id for each incident, make it when the incident begins, and carry it on:
    exists Z: incident(Z, X) :- warn(X), not @(now - 1) warn(X).
    incident(Z, X) :- @(now - 1) incident(Z, X), warn(X).";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    Null,
    Number,
    FreeTime,
    Stamps,
}

/// `rewritten` must be forward.
pub(super) fn warnings(program: &Program, rewritten: &RuleSet, given: &Given) -> Vec<Diagnostic> {
    let Ok(circuit) = Circuit::new(rewritten, &[], MAX_TIME, Chase::Skolem) else {
        return Vec::new();
    };
    let lasting = |predicate: PredicateId| {
        let mut facts = program.facts.iter().filter(|fact| fact.predicate == predicate);
        let mut inputs = program.inputs.iter().filter(|input| input.predicate == predicate);
        facts.any(|fact| fact.time.is_none() || fact.extent.is_some())
            || inputs.any(|input| input.time.is_none() || input.end.is_some())
    };
    let is_declared = |predicate| program.inputs.iter().any(|input| input.predicate == predicate);
    // A sensor that reports at each time point makes a null at each, so there only an edge will do.
    let edges = Brief::new(&circuit, |_| false);
    let known_events =
        Brief::new(&circuit, |input| (given.is_complete || is_declared(input)) && !lasting(input));
    let likely_events = Brief::new(&circuit, |input| !lasting(input));

    let rule_at: HashMap<Span, &Rule> =
        program.rules.iter().map(|rule| (rule.span, rule)).collect();
    let mut found: Vec<(Cause, Span, Span)> = Vec::new();
    for clause in circuit.clauses.iter().filter(|clause| clause.is_restless()) {
        let Some(rule) = rule_at.get(&clause.rule.span) else { continue };
        let latched = Literal::walk(&rule.body).find(|literal| latches_time(literal));
        let latched = latched.filter(|literal| {
            clause.rule.body.iter().all(|own| own.span.is_empty() || own.span == literal.span)
        });
        let brief = match latched {
            _ if clause.rule.skolem.is_some() => &edges,
            Some(_) => &likely_events,
            None => &known_events,
        };
        if !brief.has(clause) {
            let (cause, place) = latched
                .map_or_else(|| cause(clause, rule), |literal| (Cause::Stamps, literal.span));
            found.push((cause, rule.span, place));
        }
    }
    for operator in circuit.operators.iter().filter(|operator| stamps(operator)) {
        let rule = rule_at
            .get(&operator.span)
            .filter(|_| !likely_events.is_brief[operator.source.index()]);
        found.extend(rule.map(|rule| (Cause::Stamps, rule.span, stamped_read(rule))));
    }
    found.sort_unstable();
    let mut seen = hashbrown::HashSet::new();
    found.retain(|&(_, rule, _)| seen.insert(rule));
    found.chunk_by(|a, b| a.0 == b.0).map(warning).collect()
}

/// Whether its helpers note the time of each fact.
fn latches_time(literal: &Literal) -> bool {
    let when = literal.temporal().map(|temporal| &temporal.when);
    matches!(when, Some(When::Over(Window::This(_) | Window::Last(..), _)))
}

fn stamps(operator: &Operator) -> bool {
    matches!(
        operator.kind,
        OperatorKind::Stamp(_) | OperatorKind::Total(Total { stamps: Some(_), .. })
    )
}

fn cause(clause: &Clause, rule: &Rule) -> (Cause, Span) {
    let mut args =
        rule.head.iter().flat_map(|placed| placed.atom.args.iter().zip(&placed.atom.arg_spans));
    let null = args.find(|(arg, _)| arg.var().is_some_and(|var| rule.existentials.contains(&var)));
    let is_number =
        |expr: &Expr| expr.vars().iter().any(|var| rule.variables[var.index()].sort == Sort::Time);
    let number = Literal::walk(&rule.body).find(|literal| {
        matches!(&literal.kind, LiteralKind::CompareValues(left, _, right) if is_number(left) || is_number(right))
    });
    match (null.filter(|_| clause.rule.skolem.is_some()), number) {
        (Some((_, &place)), _) => (Cause::Null, place),
        (_, Some(literal)) => (Cause::Number, literal.span),
        _ => (Cause::FreeTime, stamped_read(rule)),
    }
}

/// The first literal that names a time other than `now`.
fn stamped_read(rule: &Rule) -> Span {
    let names_time = |literal: &&Literal| match &literal.kind {
        LiteralKind::Holds(temporal) | LiteralKind::Not(temporal) => {
            matches!(&temporal.when, When::At(time) | When::Within(_, time) if time.sum.vars().any(|var| var.index() > 0))
        }
        _ => false,
    };
    Literal::walk(&rule.body).find(names_time).map_or(rule.span, |literal| literal.span)
}

fn warning(found: &[(Cause, Span, Span)]) -> Diagnostic {
    let (label, help) = match found[0].0 {
        Cause::Null => ("this is a new null at each of them", ONE_ID),
        Cause::Number => (
            "this number is another one at each of them",
            "to test an age, compare times, as in `now - T > 60`; to report one, add an atom that holds only when it is wanted",
        ),
        Cause::FreeTime => (
            "the times to try here are others at each of them",
            "say it with `sometime`, `always` or `@(now - k)`, which wait for changes",
        ),
        Cause::Stamps => (
            "a fact that lasts gives another match here at each of them",
            "if it does not matter which time it was, use `sometime` or `always`; otherwise read the moment at which the fact begins",
        ),
    };
    let subject = match found.len() {
        1 => "this rule must be evaluated at every time point at which its body holds".to_owned(),
        rules => format!(
            "{} must be evaluated at every time point at which their bodies hold",
            count(rules, "rule")
        ),
    };
    let warning = Diagnostic::new(codes::EVERY_TIME_POINT, subject)
        .note("so a shorter `#tick` costs more; other rules pay only for what changes")
        .help(help);
    found
        .iter()
        .take(MOST_LABELS)
        .fold(warning, |warning, &(.., place)| warning.label(place, label))
}

/// The predicates whose facts hold for single time points, when something happens.
struct Brief<'c> {
    operators: HashMap<PredicateId, &'c Operator>,
    is_brief: Vec<bool>,
}

impl<'c> Brief<'c> {
    fn new(circuit: &'c Circuit, is_event: impl Fn(PredicateId) -> bool) -> Brief<'c> {
        let operators =
            circuit.operators.iter().map(|operator| (operator.target, operator)).collect();
        let mut brief = Brief { operators, is_brief: vec![false; circuit.predicates.len()] };
        let mut clauses = vec![Vec::new(); circuit.predicates.len()];
        for clause in &circuit.clauses {
            clause.rule.head.iter().for_each(|atom| clauses[atom.predicate.index()].push(clause));
        }
        let mut open: Vec<PredicateId> = (0..clauses.len()).map(PredicateId::new).collect();
        open.retain(|&predicate| {
            let is_input =
                clauses[predicate.index()].is_empty() && !brief.operators.contains_key(&predicate);
            brief.is_brief[predicate.index()] = is_input && is_event(predicate);
            !is_input
        });
        loop {
            let before = open.len();
            open.retain(|&predicate| {
                brief.is_brief[predicate.index()] = match brief.operators.get(&predicate) {
                    Some(operator) => brief.passes_briefly(operator),
                    None => clauses[predicate.index()].iter().all(|clause| brief.has(clause)),
                };
                !brief.is_brief[predicate.index()]
            });
            if open.len() == before {
                return brief;
            }
        }
    }

    fn passes_briefly(&self, operator: &Operator) -> bool {
        let is_source_brief = self.is_brief[operator.source.index()];
        match &operator.kind {
            OperatorKind::Sometime(0) | OperatorKind::Stamp(0) | OperatorKind::Always(_) => {
                is_source_brief
            }
            OperatorKind::Gate(constraints) => {
                is_source_brief || constraints.iter().any(|other| other.relation == Relation::Zero)
            }
            _ => false,
        }
    }

    /// Whether a clause reads a brief predicate, or one at two times with opposite signs.
    fn has(&self, clause: &Clause) -> bool {
        let body = &clause.rule.body;
        let positive = || body.iter().filter_map(rules::Literal::atom).map(|atom| atom.predicate);
        let negated =
            body.iter().filter(|literal| !literal.computes()).flat_map(rules::Literal::nested);
        let mut negated =
            negated.filter_map(rules::Literal::atom).map(|atom| self.window(atom.predicate));
        positive().any(|predicate| self.is_brief[predicate.index()])
            || negated.any(|(source, first, last)| {
                positive().map(|predicate| self.window(predicate)).any(|(other, from, to)| {
                    other == source && from == to && (first == to + 1 || last + 1 == from)
                })
            })
    }

    /// A predicate as another that held between two distances back.
    fn window(&self, predicate: PredicateId) -> (PredicateId, u64, u64) {
        match self.operators.get(&predicate) {
            Some(&&Operator { source, delay, kind: OperatorKind::Sometime(size), .. }) => {
                (source, delay, delay + size)
            }
            _ => (predicate, 0, 0),
        }
    }
}
