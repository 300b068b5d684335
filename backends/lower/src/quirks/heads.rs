//! One rule for each head atom.

use elarsc_rules::RuleSet;

use crate::terms::for_each_rule;

/// A rule with nulls keeps its head, which is one null table unless the engine's own chase is restricted.
pub fn split(rules: &mut RuleSet) {
    for_each_rule(rules, |rules, rule| {
        if rule.skolem.is_none() {
            let others = rule.head.split_off(1);
            rules
                .rules
                .extend(others.into_iter().map(|atom| rule.helper(vec![atom], rule.body.clone())));
        }
    });
}
