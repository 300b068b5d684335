//! Heads that engines get wrong: with a computed value beside a null, or with nulls and no variable of the body.

use elarsc_rules::{Atom, RuleSet, Sort};

use crate::terms::{atom_vars, define, for_each_rule, integer};

/// Computes a frontier in a rule without nulls.
pub fn compute_apart(rules: &mut RuleSet) {
    for_each_rule(rules, |rules, rule| {
        let frontier = rule.frontier();
        let joined = atom_vars(&rule.body);
        if rule.skolem.is_some() && frontier.iter().any(|var| !joined.contains(var)) {
            let name = format!("frontier_{}", rules.predicate(rule.head[0].predicate).name);
            rule.body = vec![define(rules, rule, &name, &frontier, rule.body.clone()).into()];
        }
    });
}

/// Gives a rule with nulls and no frontier one of a constant.
pub fn fill(rules: &mut RuleSet) {
    for_each_rule(rules, |rules, rule| {
        let Some(mut skolem) = rule.skolem.take_if(|skolem| skolem.frontier.is_empty()) else {
            return;
        };
        let fired = rules.add_predicate("fired", 1);
        rules.rules.push(rule.helper(
            vec![Atom { predicate: fired, args: vec![integer(0)], time: None }],
            rule.body.clone(),
        ));

        skolem.frontier = vec![rule.variable("Unit", Sort::Value)];
        let columns = [&skolem.frontier[..], &skolem.existentials].concat();
        let nulls = Atom::over(rules.add_predicate("nulls", columns.len()), &columns, None);
        let mut maker = rule
            .helper(vec![nulls.clone()], vec![Atom::over(fired, &skolem.frontier, None).into()]);
        maker.skolem = Some(skolem);
        rules.rules.push(maker);
        rule.body = vec![nulls.into()];
    });
}
