//! Replaces constraints by atoms over tables of times, for the encodings that have no arithmetic.

use elarsc_rules::{
    Atom, Constraint, Literal, LiteralKind, PredicateId, Problem, Refusal, Relation, Rule, Sort,
    Span, Var, distinct,
};

use crate::terms::{atom_vars, try_each_rule};

/// Constraints that become one table.
pub struct Group<'a> {
    /// Its columns.
    pub vars: Vec<Var>,
    /// The constraints that use no other variables; none for the timeline itself.
    pub constraints: Vec<Constraint>,
    /// All constraints that hold where it is used. The table may leave out rows that they rule out.
    pub context: &'a [Constraint],
    pub span: Span,
}

impl Group<'_> {
    /// A name for its table.
    pub fn name(&self) -> &'static str {
        match &self.constraints[..] {
            [] => "timeline",
            _ if self.vars.len() == 1 => "time_bound",
            [only] if only.relation == Relation::Zero && !only.is_difference() => "time_sum",
            [only] if only.relation == Relation::Zero => "time_step",
            _ => "time_order",
        }
    }
}

/// Makes the table for a group.
pub type Tabulate<'t> = dyn FnMut(&mut Problem, &Group<'_>) -> Result<PredicateId, Refusal> + 't;

pub fn replace_constraints(
    problem: &mut Problem,
    tabulate: &mut Tabulate<'_>,
) -> Result<(), Refusal> {
    try_each_rule(problem, |problem, rule| {
        let mut body = std::mem::take(&mut rule.body);
        conjunction(
            problem,
            rule,
            &mut body,
            Scope { wanted: rule.frontier(), bound: Vec::new(), constraints: Vec::new() },
            tabulate,
        )?;
        rule.body = body;
        Ok(true)
    })
}

/// What a conjunction must bind for, and may take from, those around it.
struct Scope {
    wanted: Vec<Var>,
    bound: Vec<Var>,
    constraints: Vec<Constraint>,
}

fn conjunction(
    problem: &mut Problem,
    rule: &Rule,
    body: &mut Vec<Literal>,
    mut scope: Scope,
    tabulate: &mut Tabulate<'_>,
) -> Result<(), Refusal> {
    let is_time = |var: &Var| rule.sort(*var) == Sort::Time;
    let own: Vec<Var> = distinct(
        body.iter().flat_map(Literal::outer_vars).chain(scope.wanted.clone()).filter(is_time),
    );
    let mut constraints: Vec<Literal> =
        body.extract_if(.., |literal| literal.constraint().is_some()).collect();
    constraints.retain(|literal| {
        literal.constraint().is_some_and(|constraint| !constraint.always_holds(problem.horizon))
    });
    scope.constraints.extend(constraints.iter().filter_map(Literal::constraint).cloned());
    scope.bound.extend(atom_vars(body));

    // Wide constraints first, each with the narrower ones that it covers.
    constraints.sort_by_key(|literal| literal.outer_vars().len());
    let mut groups = Vec::new();
    while let Some(widest) = constraints.last() {
        let vars = widest.outer_vars();
        let span = widest.span;
        let covered = constraints
            .extract_if(.., |literal| literal.outer_vars().iter().all(|var| vars.contains(var)));
        let constraints = covered.filter_map(|literal| literal.constraint().cloned()).collect();
        groups.push(Group { vars, constraints, context: &scope.constraints, span });
    }
    let free = own.iter().filter(|var| {
        !scope.bound.contains(var) && !groups.iter().any(|group| group.vars.contains(var))
    });
    let timelines: Vec<Group> = free
        .map(|&var| Group {
            vars: vec![var],
            constraints: Vec::new(),
            context: &[],
            span: rule.span,
        })
        .collect();
    for group in groups.iter().chain(&timelines) {
        body.push(Literal {
            kind: LiteralKind::Atom(Atom::over(tabulate(problem, group)?, &group.vars, None)),
            span: group.span,
        });
    }

    scope.bound.extend(own);
    for literal in body {
        let wanted = match &literal.kind {
            LiteralKind::Aggregate(aggregate) => {
                aggregate.tuple.iter().filter_map(|term| term.var()).collect()
            }
            _ => Vec::new(),
        };
        if let Some(nested) = literal.nested_mut() {
            conjunction(
                problem,
                rule,
                nested,
                Scope {
                    wanted,
                    bound: scope.bound.clone(),
                    constraints: scope.constraints.clone(),
                },
                tabulate,
            )?;
        }
    }
    Ok(())
}
