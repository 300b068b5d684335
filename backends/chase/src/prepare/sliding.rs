//! Finds the aggregates whose tuples enter and leave with a window.
//!
//! Their braces become a rule that derives each tuple, with its group, at the time point at which
//! it enters. The aggregate is then over `[n] sometime` of that predicate, which can be kept up to date.

use elarsc_rules::{
    Aggregate, Atom, Constraint, Function, Linear, Literal, LiteralKind, PredicateId, Rule,
    RuleSet, Sort, Term, Time, Var, Window, WindowKind, distinct,
};

use super::Interval;

#[derive(Clone, Copy, Debug)]
pub struct SlidingAggregate {
    /// Its rows are a group and then a tuple.
    pub entering: PredicateId,
    pub group_columns: usize,
    pub size: Time,
    pub function: Function,
    /// Whether a tuple can enter again while it is in the window.
    pub repeats: bool,
}

/// What yields an aggregate's tuples at one time point.
struct Entry {
    body: Vec<Literal>,
    read: Var,
    /// How long after `read` a tuple enters, and how long it then stays.
    delay: Time,
    size: Time,
}

pub fn extract_sliding(rules: &mut RuleSet) -> Vec<SlidingAggregate> {
    let mut found = Vec::new();
    let mut all = std::mem::take(&mut rules.rules);
    for rule in all.iter_mut().filter(|rule| !rule.is_monotone()) {
        let [Some(present)] = rule.written_times()[..] else { continue };
        let outer: Vec<Var> =
            rule.body.iter().flat_map(Literal::outer_vars).chain(rule.frontier()).collect();
        for position in 0..rule.body.len() {
            let LiteralKind::Aggregate(aggregate) = rule.body[position].kind.clone() else {
                continue;
            };
            let group = distinct(
                rule.body[position]
                    .inner_vars()
                    .into_iter()
                    .filter(|var| *var != present && outer.contains(var)),
            );
            if let Some(entry) = entry(&aggregate, present, &group, rule) {
                found.push(replace(rules, rule, position, aggregate, present, &group, entry));
            }
        }
    }
    rules.rules.extend(all);
    found
}

fn entry(aggregate: &Aggregate, present: Var, group: &[Var], rule: &Rule) -> Option<Entry> {
    let (constraints, mut body): (Vec<Literal>, Vec<Literal>) =
        aggregate.body.iter().cloned().partition(|literal| literal.constraint().is_some());
    let atoms: Vec<&Atom> = body.iter().filter_map(Literal::atom).collect();
    let is_bound_inside = |var: &Var| {
        rule.sort(*var) == Sort::Value
            && atoms.iter().any(|atom| atom.args.contains(&Term::Var(*var)))
    };
    let read = atoms.first()?.time?;
    let mentions_present = |literal: &Literal| {
        literal.atom().map_or_else(
            || literal.vars().contains(&present),
            |atom| atom.args.contains(&Term::Var(present)),
        )
    };
    if !group.iter().all(is_bound_inside)
        || aggregate.tuple.contains(&Term::Var(present))
        || body.iter().any(mentions_present)
    {
        return None;
    }

    if read == present {
        let is_alone = atoms.len() == 1
            && constraints.is_empty()
            && body.iter().all(|literal| literal.nested().is_empty());
        let literal =
            body.iter_mut().find(|literal| literal.atom().is_some()).filter(|_| is_alone)?;
        let LiteralKind::Window(Window { kind: WindowKind::Sometime, size, atom }) =
            literal.kind.clone()
        else {
            return None;
        };
        literal.kind = LiteralKind::Atom(atom);
        return Some(Entry { body, read, delay: 0, size });
    }
    let is_at_read = |literal: &&Literal| match &literal.kind {
        LiteralKind::Atom(atom) => atom.time == Some(read),
        kind => matches!(kind, LiteralKind::Compare(..) | LiteralKind::Not(_)),
    };
    let interval = Interval::of(read, constraints.iter().filter_map(Literal::constraint))
        .filter(|interval| interval.anchor == present)?;
    Literal::walk(&body).iter().all(is_at_read).then(|| Entry {
        body,
        read,
        delay: interval.nearest,
        size: interval.size(),
    })
}

fn replace(
    rules: &mut RuleSet,
    rule: &mut Rule,
    position: usize,
    aggregate: Aggregate,
    present: Var,
    group: &[Var],
    entry: Entry,
) -> SlidingAggregate {
    let Entry { mut body, read, delay, size } = entry;
    let entering = rules.add_predicate("entering", group.len() + aggregate.tuple.len());
    let enters = if delay == 0 { read } else { rule.variable("Enters", Sort::Time) };
    if delay > 0 {
        body.push(Constraint::equal(enters, Linear::from(read) + i128::from(delay)).into());
    }
    let with_group = |tuple: &[Term]| {
        group.iter().copied().map(Term::Var).chain(tuple.iter().cloned()).collect()
    };
    rules.rules.push(rule.helper(
        vec![Atom { predicate: entering, args: with_group(&aggregate.tuple), time: Some(enters) }],
        body,
    ));

    let repeats = !aggregate.tuple.contains(&Term::Var(read));
    let tuple: Vec<Term> =
        aggregate.tuple.iter().map(|_| Term::Var(rule.variable("Term", Sort::Value))).collect();
    let window = Window {
        kind: WindowKind::Sometime,
        size,
        atom: Atom { predicate: entering, args: with_group(&tuple), time: Some(present) },
    };
    let body = vec![Literal { kind: LiteralKind::Window(window), span: rule.body[position].span }];
    rule.body[position].kind = LiteralKind::Aggregate(Aggregate { tuple, body, ..aggregate });
    SlidingAggregate {
        entering,
        group_columns: group.len(),
        size,
        function: aggregate.function,
        repeats,
    }
}
