//! Replaces the second use of a variable in a body atom by a join with a table of equal pairs.

use elarsc_rules::{Atom, Literal, LiteralKind, RuleSet, Sort, Term};

use crate::terms::{define, for_each_rule};

pub fn join_instead(rules: &mut RuleSet) {
    for_each_rule(rules, |rules, rule| {
        for position in 0..rule.body.len() {
            let LiteralKind::Atom(mut atom) = rule.body[position].kind.clone() else { continue };
            let mut pairs = Vec::new();
            for column in 0..atom.args.len() {
                if let Some(var) = atom.args[column]
                    .var()
                    .filter(|_| atom.args[..column].contains(&atom.args[column]))
                {
                    let again = rule.variable("Again", Sort::Value);
                    atom.args[column] = Term::Var(again);
                    pairs.push([var, again]);
                }
            }
            for pair in pairs {
                let same = define(rules, rule, "same", &[pair[0]; 2], vec![atom.clone().into()]);
                rule.body.push(Literal::from(Atom::over(same.predicate, &pair, None)));
            }
            rule.body[position].kind = LiteralKind::Atom(atom);
        }
    });
}
