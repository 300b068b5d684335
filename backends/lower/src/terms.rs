//! Small tools for changing rules, which the passes share.

use elarsc_rules::{
    Atom, Comparison, Expr, Id, Literal, LiteralKind, PredicateId, Problem, Rule, RuleSet, Sort,
    Term, Var, distinct,
};

/// Replaces each rule by itself as `change` leaves it, after any helper rules that `change` adds.
pub fn for_each_rule(rules: &mut RuleSet, mut change: impl FnMut(&mut RuleSet, &mut Rule)) {
    for mut rule in std::mem::take(&mut rules.rules) {
        change(rules, &mut rule);
        rules.rules.push(rule);
    }
}

/// The same for a change that may fail or needs the data. The rule is dropped if `change` gives `false`.
pub fn try_each_rule<E>(
    problem: &mut Problem,
    mut change: impl FnMut(&mut Problem, &mut Rule) -> Result<bool, E>,
) -> Result<(), E> {
    for mut rule in std::mem::take(&mut problem.rules.rules) {
        if change(problem, &mut rule)? {
            problem.rules.rules.push(rule);
        }
    }
    Ok(())
}

/// Adds a predicate that holds of `vars` where `body` does, and returns its atom over them.
pub fn define(
    rules: &mut RuleSet,
    origin: &Rule,
    name: &str,
    vars: &[Var],
    body: Vec<Literal>,
) -> Atom {
    let atom = Atom::over(rules.add_predicate(name, vars.len()), vars, None);
    rules.rules.push(origin.helper(vec![atom.clone()], body));
    atom
}

/// Adds a predicate with these facts.
pub fn add_table<R: AsRef<[Id]>>(
    problem: &mut Problem,
    name: &str,
    arity: usize,
    rows: impl IntoIterator<Item = R>,
) -> PredicateId {
    let predicate = problem.rules.add_predicate(name, arity);
    rows.into_iter().for_each(|row| problem.facts.push(None, predicate, row.as_ref()));
    predicate
}

/// A rule with nothing in it but `count` value variables.
pub fn blank_rule(comment: &str, count: usize) -> (Rule, Vec<Var>) {
    let mut rule = Rule::default();
    rule.comment = comment.to_owned();
    let vars = (1..=count).map(|number| rule.variable(format!("X{number}"), Sort::Value)).collect();
    (rule, vars)
}

pub fn for_each_atom(rule: &mut Rule, change: &mut impl FnMut(&mut Atom)) {
    fn in_body(body: &mut [Literal], change: &mut impl FnMut(&mut Atom)) {
        for literal in body {
            match &mut literal.kind {
                LiteralKind::Atom(atom) => change(atom),
                _ => literal.nested_mut().into_iter().for_each(|nested| in_body(nested, change)),
            }
        }
    }
    rule.head.iter_mut().for_each(&mut *change);
    in_body(&mut rule.body, change);
}

/// The variables that the positive atoms of a conjunction bind.
pub fn atom_vars(body: &[Literal]) -> Vec<Var> {
    distinct(body.iter().filter_map(Literal::atom).flat_map(Atom::vars))
}

/// The variables that a negation or an aggregate takes from the rule around it.
pub fn fixed_vars(rule: &Rule, literal: &Literal) -> Vec<Var> {
    let outer: Vec<Var> =
        rule.body.iter().flat_map(Literal::outer_vars).chain(rule.frontier()).collect();
    distinct(literal.inner_vars().into_iter().filter(|var| outer.contains(var)))
}

/// The variable that an equation can define from `bound` ones, and its definition.
pub fn definition<'l>(literal: &'l Literal, bound: &[Var]) -> Option<(Var, &'l Expr)> {
    let LiteralKind::Compare(left, Comparison::Equal, right) = &literal.kind else { return None };
    [(left, right), (right, left)].into_iter().find_map(|(target, source)| {
        let var = target.var().filter(|var| !bound.contains(var))?;
        source.vars().iter().all(|var| bound.contains(var)).then_some((var, source))
    })
}

pub fn variable(var: Var) -> Expr {
    Expr::Term(Term::Var(var))
}

pub fn integer(integer: i64) -> Term {
    Term::Value(integer.into())
}

pub fn compare(left: Expr, comparison: Comparison, right: Expr) -> Literal {
    LiteralKind::Compare(left, comparison, right).into()
}

/// After a change to the head. Null tables keep each null's identity, so any order of the frontier will do.
pub fn reset_frontier(rule: &mut Rule) {
    let frontier = rule.frontier();
    rule.skolem.iter_mut().for_each(|skolem| skolem.frontier.clone_from(&frontier));
}
