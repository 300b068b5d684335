//! Time as the engine's integers.
//!
//! Engines join all atoms of a rule before they calculate, so `p(T), U = T + 1, q(U)` would pair
//! every `p` with every `q`. A rule is therefore cut into stages: each joins the atoms that share
//! their times, and computes a time that the next stage can look up.

use elarsc_rules::{
    Atom, Comparison, Constraint, Expr, Id, Linear, Literal, LiteralKind, PredicateId, Problem,
    Refusal, Relation, Rule, Sort, Span, Time, Var, distinct,
};
use hashbrown::HashMap;

use super::facts::MAX_ROWS;
use crate::terms::{add_table, atom_vars, compare, define, try_each_rule, variable};

/// A range of times up to this long is listed; a longer one is left as a filter on the join.
const LONGEST_LISTED: i128 = 10_000;

pub fn encode(problem: &mut Problem) -> Result<(), Refusal> {
    let mut naturals = HashMap::new();
    try_each_rule(problem, |problem, rule| {
        let mut constraints = Vec::new();
        let mut atoms = Vec::new();
        let mut others = Vec::new();
        for literal in std::mem::take(&mut rule.body) {
            match literal.kind {
                LiteralKind::Time(constraint) if constraint.always_holds(problem.horizon) => {}
                LiteralKind::Time(constraint) if constraint.never_holds(problem.horizon) => {
                    return Ok(false);
                }
                LiteralKind::Time(constraint)
                    if i64::try_from(
                        constraint.sum.magnitude(problem.horizon) + u128::from(problem.horizon),
                    )
                    .is_err() =>
                {
                    return Err(Refusal::new(
                        literal.span,
                        "these times could overflow its 64-bit integers",
                    ));
                }
                LiteralKind::Time(constraint) => constraints.push(constraint),
                LiteralKind::Atom(_) => atoms.push(literal),
                _ => others.push(literal),
            }
        }
        let stages = Stages {
            problem,
            rule,
            naturals: &mut naturals,
            constraints,
            atoms,
            others,
            stage: Vec::new(),
            bound: Vec::new(),
            computed: Vec::new(),
        };
        stages.finish().map(|()| true)
    })
}

struct Stages<'a> {
    problem: &'a mut Problem,
    rule: &'a mut Rule,
    /// The tables of the numbers from 0 to a greatest.
    naturals: &'a mut HashMap<Time, PredicateId>,
    /// What is still to be placed.
    constraints: Vec<Constraint>,
    atoms: Vec<Literal>,
    others: Vec<Literal>,
    stage: Vec<Literal>,
    bound: Vec<Var>,
    /// The variables that the present stage defines by equations.
    computed: Vec<Var>,
}

impl Stages<'_> {
    fn finish(mut self) -> Result<(), Refusal> {
        loop {
            self.check_constraints();
            let is_placed = self.join_atom(true)
                || self.solve_equation()
                || self.list_range()?
                || self.join_atom(false)
                || self.list_timeline()?;
            if !is_placed {
                self.rule.body = [self.stage, self.others].concat();
                return Ok(());
            }
        }
    }

    fn times(&self, literal: &Literal) -> Vec<Var> {
        literal.outer_vars().into_iter().filter(|&var| self.rule.sort(var) == Sort::Time).collect()
    }

    fn unknowns(&self, constraint: &Constraint) -> Vec<Var> {
        constraint.sum.vars().filter(|var| !self.bound.contains(var)).collect()
    }

    fn check_constraints(&mut self) {
        while let Some(ready) =
            self.constraints.iter().position(|constraint| self.unknowns(constraint).is_empty())
        {
            let constraint = self.constraints.remove(ready);
            let (left, right) = constraint.sides();
            self.stage.push(compare(
                Expr::Time(left),
                constraint.relation.comparison(),
                Expr::Time(right),
            ));
        }
    }

    fn join_atom(&mut self, must_share_a_time: bool) -> bool {
        let fits = |times: Vec<Var>| {
            !must_share_a_time
                || times.is_empty()
                || times.iter().any(|time| self.bound.contains(time))
        };
        let Some(position) = self.atoms.iter().position(|atom| fits(self.times(atom))) else {
            return false;
        };
        if self.times(&self.atoms[position]).iter().any(|time| self.computed.contains(time)) {
            self.close_stage();
        }
        let atom = self.atoms.remove(position);
        self.bound.extend(atom.outer_vars());
        self.stage.push(atom);
        true
    }

    fn close_stage(&mut self) {
        let later = self.atoms.iter().chain(&self.others).flat_map(Literal::vars);
        let later: Vec<Var> = later
            .chain(self.constraints.iter().flat_map(|constraint| constraint.sum.vars()))
            .chain(self.rule.frontier())
            .collect();
        self.bound = distinct(self.bound.iter().copied().filter(|var| later.contains(var)));
        let name =
            format!("toward_{}", self.problem.rules.predicate(self.rule.head[0].predicate).name);
        self.stage = vec![
            define(
                &mut self.problem.rules,
                self.rule,
                &name,
                &self.bound,
                std::mem::take(&mut self.stage),
            )
            .into(),
        ];
        self.computed.clear();
    }

    /// `var` in terms of the rest of a sum that is zero, if it is the only unknown and stands there once.
    fn isolate(&self, constraint: &Constraint) -> Option<(Var, i128, Linear)> {
        let [var] = self.unknowns(constraint)[..] else { return None };
        let sign = constraint.sum.coefficient(var);
        (sign.abs() == 1).then(|| (var, sign, Linear::from(var) - constraint.sum.clone() * sign))
    }

    fn define_time(&mut self, var: Var, sum: Linear) -> bool {
        let on_timeline = [
            Constraint::at_most(0, sum.clone()),
            Constraint::at_most(sum.clone(), i128::from(self.problem.horizon)),
        ];
        self.constraints.extend(
            on_timeline
                .into_iter()
                .filter(|constraint| !constraint.always_holds(self.problem.horizon)),
        );
        self.stage.push(compare(variable(var), Comparison::Equal, Expr::Time(sum)));
        self.bound.push(var);
        self.computed.push(var);
        true
    }

    fn solve_equation(&mut self) -> bool {
        let mut equations = self
            .constraints
            .iter()
            .enumerate()
            .filter(|(_, constraint)| constraint.relation == Relation::Zero);
        let solvable = equations
            .find_map(|(position, constraint)| Some((position, self.isolate(constraint)?)));
        let Some((position, (var, _, sum))) = solvable else { return false };
        self.constraints.remove(position);
        self.define_time(var, sum)
    }

    /// Lists a time between two bounds that are a constant apart, as the lower one plus an offset.
    fn list_range(&mut self) -> Result<bool, Refusal> {
        let bounds: Vec<_> = self
            .constraints
            .iter()
            .filter(|constraint| constraint.relation == Relation::AtMostZero)
            .filter_map(|constraint| self.isolate(constraint))
            .collect();
        let ranges = bounds.iter().filter(|(_, sign, _)| *sign == 1).flat_map(|(var, _, upper)| {
            let lowers = bounds
                .iter()
                .filter(move |(other, sign, _)| other == var && *sign == -1)
                .map(|(.., lower)| lower.clone());
            lowers
                .chain([Linear::default()])
                .map(move |lower| (*var, upper.clone() - lower.clone(), lower))
        });
        let is_listable = |var: Var, length: &Linear| {
            let is_joined = atom_vars(&self.atoms).contains(&var);
            length.terms().is_empty()
                && (!is_joined || !self.stage.is_empty() && length.constant() <= LONGEST_LISTED)
        };
        let ranges: Vec<(Var, Linear, Linear)> = ranges.collect();
        let shortest = ranges
            .into_iter()
            .filter(|(var, length, _)| is_listable(*var, length))
            .min_by_key(|(_, length, _)| length.constant());
        let Some((var, length, lower)) = shortest else { return Ok(false) };
        let offset = self.rule.variable("Offset", Sort::Time);
        self.list(offset, length.constant().clamp(0, i128::from(Time::MAX)) as Time)?;
        Ok(self.define_time(var, lower + offset))
    }

    fn list_timeline(&mut self) -> Result<bool, Refusal> {
        let constrained = self.constraints.iter().flat_map(|constraint| constraint.sum.vars());
        let in_negations = self
            .others
            .iter()
            .filter(|literal| matches!(literal.kind, LiteralKind::Not(_)))
            .flat_map(Literal::inner_vars);
        let wanted: Vec<Var> = self
            .rule
            .frontier()
            .into_iter()
            .chain(self.others.iter().flat_map(Literal::outer_vars))
            .chain(in_negations)
            .chain(constrained)
            .collect();
        let Some(var) = wanted
            .into_iter()
            .find(|&var| self.rule.sort(var) == Sort::Time && !self.bound.contains(&var))
        else {
            return Ok(false);
        };
        self.list(var, self.problem.horizon).map(|()| true)
    }

    fn list(&mut self, var: Var, greatest: Time) -> Result<(), Refusal> {
        if greatest >= MAX_ROWS {
            return Err(too_long(self.rule.span));
        }
        let name = if greatest == self.problem.horizon {
            "timeline".to_owned()
        } else {
            format!("up_to_{greatest}")
        };
        let table = *self.naturals.entry(greatest).or_insert_with(|| {
            add_table(self.problem, &name, 1, (0..=greatest).map(|number| [Id::natural(number)]))
        });
        self.stage.push(Atom::over(table, &[var], None).into());
        self.bound.push(var);
        Ok(())
    }
}

fn too_long(span: Span) -> Refusal {
    Refusal::new(span, format!("this needs more than {MAX_ROWS} time points listed as facts"))
        .advise("shorten the timeline, or use a longer `#tick`")
}
