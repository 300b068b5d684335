//! Cuts a body into joins of two atoms that share a variable.
//!
//! VLog can lose rows of the intermediate results in a longer body, and in a cross product.

use elarsc_rules::{Atom, Literal, Rule, RuleSet, Sort, Term, Var};

use crate::terms::{atom_vars, define, for_each_rule, integer};

pub fn join_pairwise(rules: &mut RuleSet) {
    for_each_rule(rules, |rules, rule| {
        let mut rest = std::mem::take(&mut rule.body);
        let mut joined = take_best(rule, &mut rest, &[]).into_iter().collect::<Vec<Literal>>();
        while let Some(next) = take_best(rule, &mut rest, &atom_vars(&joined)) {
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

/// The literal that should add the fewest rows: a test, then an atom at a known time, then a table
/// that leads from a known time to another. Negations come last.
fn take_best(rule: &Rule, literals: &mut Vec<Literal>, bound: &[Var]) -> Option<Literal> {
    let is_time = |var: &Var| rule.sort(*var) == Sort::Time;
    let rank = |literal: &Literal| {
        let (shared, new): (Vec<Var>, Vec<Var>) =
            literal.vars().into_iter().partition(|var| bound.contains(var));
        let is_time_table = literal.vars().iter().all(is_time);
        let class = match (shared.is_empty(), new.iter().any(is_time)) {
            (true, _) => 4 + u8::from(is_time_table),
            _ if new.is_empty() => 0,
            (_, false) if !shared.iter().all(is_time) => 1,
            _ if is_time_table => 2,
            _ => 3,
        };
        (literal.atom().is_none(), class, std::cmp::Reverse(shared.len()))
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
