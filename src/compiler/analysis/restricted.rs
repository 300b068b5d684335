//! Refuses the restricted chase where its answers could differ from the skolem chase's.
//!
//! The two models differ only in which nulls they have, and map into each other. So they agree on
//! all that does not tell nulls apart: `!=` on a null does, and so does counting or negating one.

use elarsc_rules::{Comparison, PredicateId, Var};
use hashbrown::HashSet;

use crate::compiler::program::{Literal, LiteralKind, Program, Rule};
use crate::compiler::rewrite::expand;
use crate::diagnostics::{Diagnostic, codes};

type Positions = HashSet<(PredicateId, usize)>;

pub(crate) fn allow_restricted(program: &Program) -> Result<(), Diagnostic> {
    let program = &*expand(program);
    let rules = || program.rules.iter().chain(&program.question);
    if rules().all(|rule| {
        rule.body.iter().all(|literal| {
            matches!(literal.kind, LiteralKind::Holds(_) | LiteralKind::CompareTimes(..))
        })
    }) {
        return Ok(());
    }
    let positions = null_positions(program);
    for rule in rules() {
        let nulls = null_variables(rule, &positions);
        for literal in Literal::walk(&rule.body) {
            let is_null = |var: &Var| nulls.contains(var);
            let what = match &literal.kind {
                LiteralKind::Not(_) if literal.vars().iter().any(is_null) => "negation",
                LiteralKind::CompareValues(_, Comparison::NotEqual, _)
                    if literal.vars().iter().any(is_null) =>
                {
                    "`!=`"
                }
                LiteralKind::Aggregate(aggregate) => {
                    let outer = rule.outer_variables();
                    let counted = aggregate.tuple.iter().filter_map(|term| term.var());
                    if !counted
                        .chain(literal.vars().into_iter().filter(|var| outer.contains(var)))
                        .any(|var| is_null(&var))
                    {
                        continue;
                    }
                    "aggregate"
                }
                _ => continue,
            };
            return Err(Diagnostic::new(
                codes::REFUSED,
                "the restricted chase could give other answers for this program",
            )
            .label(literal.span, format!("this {what} can tell which nulls were made"))
            .help("leave out `--chase restricted`"));
        }
    }
    Ok(())
}

/// The positions that a null of a rule can reach.
fn null_positions(program: &Program) -> Positions {
    let mut positions = Positions::new();
    loop {
        let before = positions.len();
        for rule in &program.rules {
            let nulls = null_variables(rule, &positions);
            for atom in rule.head.iter().map(|placed| &placed.atom) {
                let columns = (0..atom.args.len()).filter(|&column| {
                    atom.args[column].var().is_some_and(|var| nulls.contains(&var))
                });
                positions.extend(columns.map(|column| (atom.predicate, column)));
            }
        }
        if positions.len() == before {
            return positions;
        }
    }
}

/// The variables that may be nulls. Any use counts, so there may be too many.
fn null_variables(rule: &Rule, positions: &Positions) -> Vec<Var> {
    let mut nulls = rule.existentials.clone();
    for literal in
        Literal::walk(&rule.body).filter(|literal| matches!(literal.kind, LiteralKind::Holds(_)))
    {
        let columns = literal.atom().into_iter().flat_map(|atom| {
            atom.args.iter().enumerate().map(|(column, term)| ((atom.predicate, column), term))
        });
        nulls.extend(
            columns
                .filter(|(position, _)| positions.contains(position))
                .filter_map(|(_, term)| term.var()),
        );
    }
    let equated = |literal: &Literal| match &literal.kind {
        LiteralKind::CompareValues(left, Comparison::Equal, right) => left.var().zip(right.var()),
        _ => None,
    };
    while let Some((left, right)) = Literal::walk(&rule.body)
        .filter_map(equated)
        .find(|(left, right)| nulls.contains(left) != nulls.contains(right))
    {
        nulls.extend([left, right]);
    }
    nulls
}
