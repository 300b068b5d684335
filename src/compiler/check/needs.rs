//! What the rules expect of a table, so that its reader can warn where the table disappoints them.

use elarsc_rules::{Comparison, Function, PredicateId, Span, Term, Value, Var};
use hashbrown::HashMap;

use crate::compiler::program::{Expr, Literal, LiteralKind, Program, Rule};

pub(super) fn note(program: &mut Program) {
    if program.inputs.is_empty() {
        return;
    }
    let rules: Vec<&Rule> = program.rules.iter().chain(&program.question).collect();
    let counted = counted(&rules);
    let numeric = numeric(&rules);
    for input in &mut program.inputs {
        input.counted_at = counted.get(&input.predicate).copied();
        for (index, column) in input.columns.iter_mut().enumerate() {
            column.needs_number_at = numeric.get(&(input.predicate, index)).copied();
        }
    }
}

/// The predicates that `count`, `sum` or `avg` reads, directly or through rules.
fn counted(rules: &[&Rule]) -> HashMap<PredicateId, Span> {
    let mut read_by: HashMap<PredicateId, Vec<PredicateId>> = HashMap::new();
    let mut found = Vec::new();
    for rule in rules {
        for placed in &rule.head {
            read_by.entry(placed.atom.predicate).or_default().extend(holding(&rule.body));
        }
        for literal in &rule.body {
            if let LiteralKind::Aggregate(aggregate) = &literal.kind
                && matches!(aggregate.function, Function::Count | Function::Sum | Function::Avg)
            {
                found.extend(holding(&aggregate.body).map(|read| (read, literal.span)));
            }
        }
    }
    spread(found, &read_by)
}

fn holding(body: &[Literal]) -> impl Iterator<Item = PredicateId> {
    let positive = body.iter().filter(|literal| !matches!(literal.kind, LiteralKind::Not(_)));
    positive.filter_map(Literal::atom).map(|atom| atom.predicate)
}

type Position = (PredicateId, usize);

/// The positions whose values are ordered, calculated with or compared with a number.
fn numeric(rules: &[&Rule]) -> HashMap<Position, Span> {
    let mut copied_from: HashMap<Position, Vec<Position>> = HashMap::new();
    let mut found = Vec::new();
    for rule in rules {
        let mut positions: HashMap<Var, Vec<Position>> = HashMap::new();
        for atom in Literal::walk(&rule.body).filter_map(Literal::atom) {
            for (index, term) in atom.args.iter().enumerate() {
                let position = (atom.predicate, index);
                match term {
                    Term::Var(var) => positions.entry(*var).or_default().push(position),
                    Term::Value(Value::Number(_)) => found.push((position, atom.span)),
                    Term::Value(_) => {}
                }
            }
        }
        let of = |var: Option<Var>| var.and_then(|var| positions.get(&var)).into_iter().flatten();
        for literal in Literal::walk(&rule.body) {
            let used = numeric_variables(literal).into_iter().flat_map(|var| of(Some(var)));
            found.extend(used.map(|&position| (position, literal.span)));
        }
        for atom in rule.head.iter().map(|placed| &placed.atom) {
            for (index, term) in atom.args.iter().enumerate() {
                copied_from.entry((atom.predicate, index)).or_default().extend(of(term.var()));
            }
        }
    }
    spread(found, &copied_from)
}

fn numeric_variables(literal: &Literal) -> Vec<Var> {
    let is_text = |side: &Expr| matches!(side, Expr::Term(Term::Value(Value::Text(_))));
    match &literal.kind {
        LiteralKind::CompareValues(left, comparison, right) => {
            let is_identity = matches!(comparison, Comparison::Equal | Comparison::NotEqual)
                && [left, right].iter().all(|side| side.var().is_some() || side.is_textual());
            if is_identity || is_text(left) || is_text(right) {
                Vec::new()
            } else {
                [left.operands(), right.operands()].concat()
            }
        }
        LiteralKind::Aggregate(aggregate) if aggregate.function != Function::Count => {
            aggregate.tuple[0].var().into_iter().collect()
        }
        _ => Vec::new(),
    }
}

/// All that can be reached from what was `found`, each with the place that it was first reached from.
fn spread<T: Copy + Eq + std::hash::Hash>(
    mut found: Vec<(T, Span)>,
    sources: &HashMap<T, Vec<T>>,
) -> HashMap<T, Span> {
    let mut reached = HashMap::new();
    found.reverse();
    while let Some((item, span)) = found.pop() {
        if reached.try_insert(item, span).is_ok() {
            found.extend(sources.get(&item).into_iter().flatten().map(|&source| (source, span)));
        }
    }
    reached
}
