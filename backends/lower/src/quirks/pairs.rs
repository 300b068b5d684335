//! Cuts a body into joins of two atoms that share a variable.
//!
//! VLog can lose rows of the intermediate results in a longer body, and in a cross product.

use elarsc_rules::{Atom, Literal, Rule, RuleSet, Sort, Term, Var};

use crate::terms::{atom_vars, define, for_each_rule, integer};

pub fn join_pairwise(rules: &mut RuleSet) {
    for_each_rule(rules, |rules, rule| {
        let mut rest = std::mem::take(&mut rule.body);
        let mut joined = take_best(&mut rest, &[]).into_iter().collect::<Vec<Literal>>();
        while let Some(next) = take_best(&mut rest, &atom_vars(&joined)) {
            let later: Vec<Var> =
                rest.iter().flat_map(Literal::vars).chain(rule.frontier()).collect();
            let kept = |part: &[Literal], also: &[Var]| {
                atom_vars(part)
                    .into_iter()
                    .filter(|var| later.contains(var) || also.contains(var))
                    .collect::<Vec<Var>>()
            };
            if !atom_vars(&joined).iter().any(|var| next.vars().contains(var)) {
                let link = rule.variable("Link", Sort::Value);
                joined = [joined, vec![next]]
                    .map(|part| linked(rules, rule, kept(&part, &[]), part, link))
                    .into();
            } else if joined.len() > 1 {
                let name = format!("toward_{}", rules.predicate(rule.head[0].predicate).name);
                joined = vec![
                    define(rules, rule, &name, &kept(&joined, &next.vars()), joined).into(),
                    next,
                ];
            } else {
                joined.push(next);
            }
        }
        rule.body = joined;
    });
}

/// The atom that shares the most variables with those `bound`, and then has the fewest new ones. Negations come last.
fn take_best(literals: &mut Vec<Literal>, bound: &[Var]) -> Option<Literal> {
    let rank = |literal: &Literal| {
        let (shared, new): (Vec<Var>, Vec<Var>) =
            literal.vars().into_iter().partition(|var| bound.contains(var));
        (
            literal.atom().is_none(),
            !new.is_empty() && !bound.is_empty(),
            std::cmp::Reverse(shared.len()),
            if bound.is_empty() { 0 } else { new.len() },
        )
    };
    let best = (0..literals.len()).min_by_key(|&position| rank(&literals[position]))?;
    Some(literals.remove(best))
}

/// An atom for a part of a cross product, with one more column that is always 0 and joins it to the other part.
fn linked(
    rules: &mut RuleSet,
    rule: &Rule,
    kept: Vec<Var>,
    part: Vec<Literal>,
    link: Var,
) -> Literal {
    let predicate = rules.add_predicate("part", kept.len() + 1);
    let with = |last: Term| Atom {
        predicate,
        args: kept.iter().copied().map(Term::Var).chain([last]).collect(),
        time: None,
    };
    rules.rules.push(rule.helper(vec![with(integer(0))], part));
    with(Term::Var(link)).into()
}
