//! Joins the unconnected parts of a body on a constant column. VLog loses rows in cross products.

use elarsc_rules::{Atom, Literal, RuleSet, Sort, Term, Var};

use crate::terms::{atom_vars, for_each_rule, integer};

pub fn connect(rules: &mut RuleSet) {
    for_each_rule(rules, |rules, rule| {
        let parts = connected_parts(&rule.body);
        if parts.len() < 2 {
            return;
        }
        rule.body.retain(|literal| literal.atom().is_none());
        let used: Vec<Var> = rule.body.iter().flat_map(Literal::vars).chain(rule.frontier()).collect();
        let link = rule.variable("Link", Sort::Value);
        for part in parts {
            let kept: Vec<Term> = atom_vars(&part).into_iter().filter(|var| used.contains(var)).map(Term::Var).collect();
            let predicate = rules.add_predicate("part", kept.len() + 1);
            let with = |last: Term| Atom { predicate, args: [&kept[..], &[last]].concat(), time: None };
            rules.rules.push(rule.helper(vec![with(integer(0))], part));
            rule.body.insert(0, with(Term::Var(link)).into());
        }
    });
}

fn connected_parts(body: &[Literal]) -> Vec<Vec<Literal>> {
    let mut parts: Vec<Vec<Literal>> = Vec::new();
    for literal in body.iter().filter(|literal| literal.atom().is_some()) {
        let vars = literal.vars();
        let touched = parts.extract_if(.., |part| atom_vars(part).iter().any(|var| vars.contains(var)));
        let merged = touched.flatten().chain([literal.clone()]).collect();
        parts.push(merged);
    }
    parts
}
