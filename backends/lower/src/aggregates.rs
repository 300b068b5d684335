//! Gives each aggregate a rule of its own, over one table of groups and tuples.
//!
//! Engines give no row for an empty group, so `count` and `sum` get a second rule for their 0.

use elarsc_rules::{
    Aggregate, Atom, Function, Literal, LiteralKind, Rule, RuleSet, Sort, Term, Var,
};

use crate::terms::{atom_vars, define, definition, fixed_vars, for_each_rule, integer};

pub fn lower(rules: &mut RuleSet) {
    for_each_rule(rules, |rules, rule| {
        // One aggregate may take a value from another, so each goes when all that it needs is bound.
        loop {
            let (context, bound) = context(rule);
            let is_ready = |literal: &Literal| {
                matches!(literal.kind, LiteralKind::Aggregate(_))
                    && fixed_vars(rule, literal).iter().all(|var| bound.contains(var))
            };
            let Some(position) = rule.body.iter().position(is_ready) else { return };
            rule.body[position].kind = LiteralKind::Atom(extract(rules, rule, position, context));
        }
    });
}

/// The atoms, constraints and definitions that can be evaluated without any aggregate, and what they bind.
fn context(rule: &Rule) -> (Vec<Literal>, Vec<Var>) {
    let mut context: Vec<Literal> = rule
        .body
        .iter()
        .filter(|literal| literal.atom().is_some() || literal.constraint().is_some())
        .cloned()
        .collect();
    let mut bound = atom_vars(&context);
    bound.extend(
        (0..rule.variables.len()).map(Var::new).filter(|&var| rule.sort(var) == Sort::Time),
    );
    while let Some((literal, (var, _))) =
        rule.body.iter().find_map(|literal| Some((literal, definition(literal, &bound)?)))
    {
        bound.push(var);
        context.push(literal.clone());
    }
    (context, bound)
}

fn extract(rules: &mut RuleSet, rule: &mut Rule, position: usize, context: Vec<Literal>) -> Atom {
    let literal = rule.body[position].clone();
    let LiteralKind::Aggregate(Aggregate { result, function, tuple, mut body }) =
        literal.kind.clone()
    else {
        unreachable!("only aggregates are extracted")
    };
    let group = fixed_vars(rule, &literal);
    let asked = define(rules, rule, &format!("{function}_asked"), &group, context);
    let inside = atom_vars(&body);
    // That a calculation is exact was shown only for the groups that the rule asks for.
    let calculates_with = |var: &Var| {
        let is_compared = |literal: &Literal| {
            matches!(literal.kind, LiteralKind::Compare(..)) && literal.vars().contains(var)
        };
        let is_operand =
            |first: Var| first == *var || !inside.contains(&first) && body.iter().any(is_compared);
        function != Function::Count && tuple[0].var().is_some_and(is_operand)
    };
    let needs_asking = |var: &Var| !inside.contains(var) || calculates_with(var);
    if group.iter().any(|var| rule.sort(*var) == Sort::Value && needs_asking(var)) {
        body.push(asked.clone().into());
    }

    let with_group = |terms: &[Term]| {
        group.iter().copied().map(Term::Var).chain(terms.iter().cloned()).collect::<Vec<Term>>()
    };
    let tuples = rules.add_predicate(format!("{function}_tuples"), group.len() + tuple.len());
    rules.rules.push(
        rule.helper(vec![Atom { predicate: tuples, args: with_group(&tuple), time: None }], body),
    );
    let sorts: Vec<Sort> =
        tuple.iter().map(|term| term.var().map_or(Sort::Value, |var| rule.sort(var))).collect();
    let columns: Vec<Term> =
        sorts.into_iter().map(|sort| Term::Var(rule.variable("Term", sort))).collect();
    let rows = Literal {
        kind: LiteralKind::Atom(Atom { predicate: tuples, args: with_group(&columns), time: None }),
        span: literal.span,
    };
    let groups = define(rules, rule, &format!("{function}_groups"), &group, vec![rows.clone()]);

    let results = rules.add_predicate(function.to_string(), group.len() + 1);
    let with_result =
        |term: Term| Atom { predicate: results, args: with_group(&[term]), time: None };
    let computed = rule.variable("Result", Sort::Value);
    let aggregate = LiteralKind::Aggregate(Aggregate {
        result: computed,
        function,
        tuple: columns,
        body: vec![rows],
    });
    rules.rules.push(rule.helper(
        vec![with_result(Term::Var(computed))],
        vec![groups.clone().into(), Literal { kind: aggregate, span: literal.span }],
    ));
    if matches!(function, Function::Count | Function::Sum) {
        rules.rules.push(rule.helper(
            vec![with_result(integer(0))],
            vec![asked.into(), LiteralKind::Not(vec![groups.into()]).into()],
        ));
    }
    with_result(Term::Var(result))
}
