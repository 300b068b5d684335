//! The values that a rule can give to variables which only the left side of `since` or `until` has.

use elarsc_rules::{Comparison, Linear, Sort, Var};

use super::draft::{Draft, at_most, plus};
use crate::compiler::program::{Literal, LiteralKind, Reading, When};

/// Literals that follow from the `context`, and give the `wanted` variables their values.
pub(super) fn binders(draft: &Draft<'_>, context: &[Literal], wanted: &[Var]) -> Vec<Literal> {
    let is_plain = |literal: &&Literal| {
        matches!(literal.kind, LiteralKind::Holds(_) | LiteralKind::CompareTimes(..))
    };
    let mut chosen: Vec<Literal> = context.iter().filter(is_plain).cloned().collect();
    for literal in &mut chosen {
        if let LiteralKind::Holds(temporal) = &mut literal.kind
            && let When::Over(_, reading @ (Reading::Since(_) | Reading::Until(_))) =
                &mut temporal.when
        {
            *reading = Reading::Sometime;
        }
    }
    let is_time = |var: &Var| draft.variables[var.index()].sort == Sort::Time;
    let mut known: Vec<Var> = chosen.iter().flat_map(Literal::vars).collect();
    while !wanted.iter().all(|var| known.contains(var)) {
        let is_known = |var: &Var| is_time(var) || known.contains(var);
        let next = context.iter().find_map(|literal| {
            let mut ways = definitions(literal, &draft.outer).into_iter();
            let way = ways.find(|(var, needs)| !is_known(var) && needs.iter().all(is_known));
            Some((literal, way?))
        });
        let (literal, (var, needs)) = next.expect("the rule is safe");
        // A time that occurred only in braces would be local to them.
        for &time in needs.iter().filter(|var| is_time(var)) {
            let kind = at_most(Linear::default().into(), plus(time, 0));
            chosen.push(Literal { kind, span: literal.span });
        }
        chosen.push(literal.clone());
        known.push(var);
    }
    chosen
}

/// The variables that an equation or an aggregate can bind, each with those that it needs for that.
fn definitions(literal: &Literal, outer: &[Var]) -> Vec<(Var, Vec<Var>)> {
    match &literal.kind {
        LiteralKind::CompareValues(left, Comparison::Equal, right) => {
            [(left, right), (right, left)]
                .into_iter()
                .filter_map(|(target, source)| Some((target.var()?, source.vars())))
                .collect()
        }
        LiteralKind::Aggregate(aggregate) => {
            let inner = literal.vars().into_iter().skip(1);
            vec![(aggregate.result, inner.filter(|var| outer.contains(var)).collect())]
        }
        _ => Vec::new(),
    }
}
