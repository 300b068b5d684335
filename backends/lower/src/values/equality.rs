//! `=` and `!=` between plain terms, without the engine's help.

use elarsc_rules::{Atom, Comparison, Expr, Literal, LiteralKind, Problem, Rule, Term, Var};

use crate::terms::{add_table, define, for_each_atom};

/// Removes the equations between a variable and a term, by putting one in the place of the other.
pub fn substitute_equals(rule: &mut Rule) {
    while Literal::walk(&rule.body)
        .iter()
        .any(|literal| matches!(literal.kind, LiteralKind::Compare(_, Comparison::Equal, _)))
    {
        let outer: Vec<Var> =
            rule.body.iter().flat_map(Literal::outer_vars).chain(rule.frontier()).collect();
        let results: Vec<Var> = rule
            .body
            .iter()
            .filter(|literal| matches!(literal.kind, LiteralKind::Aggregate(_)))
            .flat_map(Literal::outer_vars)
            .collect();
        // The result of an aggregate must stay a variable, and braces may only decide their own.
        let nested = rule
            .body
            .iter_mut()
            .filter_map(Literal::nested_mut)
            .find_map(|nested| take_equation(nested, &outer));
        let Some((var, term)) = nested.or_else(|| take_equation(&mut rule.body, &results)) else {
            return;
        };
        let replace = &mut |other: &mut Term| {
            if *other == Term::Var(var) {
                *other = term.clone();
            }
        };
        for_each_atom(rule, &mut |atom| atom.args.iter_mut().for_each(&mut *replace));
        in_comparisons(&mut rule.body, replace);
    }
}

fn take_equation(body: &mut Vec<Literal>, kept: &[Var]) -> Option<(Var, Term)> {
    let (position, equation) = body.iter().enumerate().find_map(|(position, literal)| {
        let LiteralKind::Compare(Expr::Term(left), Comparison::Equal, Expr::Term(right)) =
            &literal.kind
        else {
            return None;
        };
        let oriented = |(target, source): (&Term, &Term)| {
            Some((target.var().filter(|var| !kept.contains(var))?, source.clone()))
        };
        Some((position, [(left, right), (right, left)].into_iter().find_map(oriented)?))
    })?;
    body.remove(position);
    Some(equation)
}

fn in_comparisons(body: &mut [Literal], replace: &mut impl FnMut(&mut Term)) {
    fn in_expr(expr: &mut Expr, replace: &mut impl FnMut(&mut Term)) {
        match expr {
            Expr::Term(term) => replace(term),
            Expr::Time(_) => {}
            Expr::Binary(left, _, right) => {
                [left, right].into_iter().for_each(|side| in_expr(side, replace))
            }
        }
    }
    for literal in body {
        match &mut literal.kind {
            LiteralKind::Compare(left, _, right) => {
                [left, right].into_iter().for_each(|side| in_expr(side, replace))
            }
            LiteralKind::Aggregate(aggregate) => {
                aggregate.tuple.iter_mut().for_each(&mut *replace);
                in_comparisons(&mut aggregate.body, replace);
            }
            _ => {}
        }
    }
}

/// `left != right` as a negation, for an engine with no comparisons. One side is a variable.
pub fn differ(
    problem: &mut Problem,
    rule: &Rule,
    left: &Term,
    right: &Term,
    visible: &[Literal],
) -> LiteralKind {
    let same = match (left, right) {
        (Term::Value(value), var) | (var, Term::Value(value)) => {
            let id = problem.dictionary.intern(value);
            Atom {
                predicate: add_table(problem, "is_value", 1, [[id]]),
                args: vec![var.clone()],
                time: None,
            }
        }
        (&Term::Var(var), _) => {
            let binder = visible
                .iter()
                .find(|literal| literal.atom().is_some_and(|atom| atom.args.contains(left)));
            let same = define(
                &mut problem.rules,
                rule,
                "same",
                &[var, var],
                binder.into_iter().cloned().collect(),
            );
            Atom { args: vec![left.clone(), right.clone()], ..same }
        }
    };
    LiteralKind::Not(vec![same.into()])
}
