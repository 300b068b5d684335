//! Leaves only negations of one atom, over distinct variables that the rule binds.

use elarsc_rules::{Literal, LiteralKind, RuleSet, Term};

use crate::terms::{define, fixed_vars, for_each_rule};

pub fn lower(rules: &mut RuleSet) {
    for_each_rule(rules, |rules, rule| {
        for position in 0..rule.body.len() {
            let LiteralKind::Not(body) = &rule.body[position].kind else { continue };
            let fixed = fixed_vars(rule, &rule.body[position]);
            let is_plain = |literal: &Literal| {
                literal.atom().is_some_and(|atom| {
                    atom.args.iter().map(Term::var).eq(fixed.iter().copied().map(Some))
                })
            };
            if !matches!(&body[..], [only] if is_plain(only)) {
                let name = body
                    .iter()
                    .find_map(Literal::atom)
                    .map_or("true", |atom| &rules.predicate(atom.predicate).name);
                let negated = define(rules, rule, &format!("negated_{name}"), &fixed, body.clone());
                let span = rule.body[position].span;
                rule.body[position].kind =
                    LiteralKind::Not(vec![Literal { kind: LiteralKind::Atom(negated), span }]);
            }
        }
    });
}
