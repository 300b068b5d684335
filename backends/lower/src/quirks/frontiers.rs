//! Heads that engines get wrong: with a computed value beside a null, or with no variable of the body.

use elarsc_rules::{Atom, Literal, PredicateId, Rule, RuleSet, Sort, Var};

use crate::terms::{atom_vars, define, for_each_rule};

/// Computes a frontier in a rule without nulls.
pub fn compute_apart(rules: &mut RuleSet) {
    for_each_rule(rules, |rules, rule| {
        let (frontier, joined) = (rule.frontier(), atom_vars(&rule.body));
        if rule.skolem.is_some() && frontier.iter().any(|var| !joined.contains(var)) {
            let name = format!("frontier_{}", rules.predicate(rule.head[0].predicate).name);
            rule.body = vec![define(rules, rule, &name, &frontier, rule.body.clone()).into()];
        }
    });
}

/// Leaves an empty frontier only in rules whose body is one atom and that make no nulls.
pub fn fill(rules: &mut RuleSet, unit: PredicateId) {
    for_each_rule(rules, |rules, rule| {
        if !rule.frontier().is_empty() || rule.body.len() == 1 && rule.skolem.is_none() {
            return;
        }
        let constant = rule.variable("Unit", Sort::Value);
        rule.body.push(Atom::over(unit, &[constant], None).into());
        let fired = Literal::from(define(rules, rule, "fired", &[constant], rule.body.clone()));
        rule.body = vec![fired];
        if let Some(mut skolem) = rule.skolem.take() {
            skolem.frontier = vec![constant];
            let columns: Vec<Var> = [&skolem.frontier[..], &skolem.existentials].concat();
            let nulls = define(rules, rule, "nulls", &columns, rule.body.clone());
            rules
                .rules
                .last_mut()
                .into_iter()
                .for_each(|maker: &mut Rule| maker.skolem = Some(skolem.clone()));
            rule.body = vec![nulls.into()];
        }
    });
}
