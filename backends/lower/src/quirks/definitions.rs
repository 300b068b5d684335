//! Engines do not solve equations. So atoms come first, then each definition with its variable on the left.

use elarsc_rules::{Comparison, Literal, LiteralKind, Rule};

use crate::terms::{atom_vars, definition, variable};

pub fn orient(rule: &mut Rule) {
    let mut rest: Vec<Literal> =
        rule.body.extract_if(.., |literal| literal.atom().is_none()).collect();
    let mut bound = atom_vars(&rule.body);
    while let Some((position, (var, source))) = rest
        .iter()
        .enumerate()
        .find_map(|(position, literal)| Some((position, definition(literal, &bound)?)))
    {
        let kind = LiteralKind::Compare(variable(var), Comparison::Equal, source.clone());
        rule.body.push(Literal { kind, span: rest.remove(position).span });
        bound.push(var);
    }
    rule.body.extend(rest);
}
