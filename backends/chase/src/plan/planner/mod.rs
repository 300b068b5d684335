//! Orders the goals of a query: tests as early as possible, then the atom with the fewest rows.

mod reads;

use elarsc_rules::{Bounds, Comparison, Constraint, Relation, Sort, Time, Var};

use super::{Goal, Outcome, Plan, Query, Repeat, Source, Step, Value};
use crate::store::{Indexes, Tables};

/// The read that a plan starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seed {
    /// The planner's choice; the plan finds every match.
    Any,
    /// This read, without its background.
    Dynamic(usize),
    /// This read's new rows.
    News(usize),
}

pub fn plan(
    query: &Query,
    seed: Seed,
    tables: &Tables,
    indexes: &mut Indexes,
    horizon: Time,
) -> Plan {
    let mut bound: Vec<bool> =
        (0..query.registers.len()).map(|register| register >= query.sorts.len()).collect();
    query.present.into_iter().for_each(|present| bound[present.index()] = true);
    let mut wanted: Vec<Var> = query.heads.iter().flat_map(|head| head.columns.clone()).collect();
    if let Some(skolem) = &query.skolem {
        wanted.retain(|var| !skolem.existentials.contains(var));
        wanted.extend(&skolem.frontier);
    }
    let mut shared = Shared { query, tables, indexes, used: Vec::new(), horizon };
    let mut planner = Planner::new(&mut shared, &query.goals, bound, 1.0);
    match seed {
        Seed::Any => {}
        Seed::Dynamic(read) => planner.seed(read, query.reads[read].source),
        Seed::News(read) => {
            planner.probes = f64::INFINITY;
            planner.seed(read, query.reads[read].source.map(Source::news));
        }
    }
    let steps = planner.finish(&wanted, Step::Derive);
    Plan {
        steps,
        indexes: shared.used,
        sizes: query
            .reads
            .iter()
            .map(|read| read.table().map_or(0, |table| tables[table].len()))
            .collect(),
    }
}

struct Shared<'a> {
    query: &'a Query,
    tables: &'a Tables,
    indexes: &'a mut Indexes,
    used: Vec<usize>,
    horizon: Time,
}

/// Steps that belong together, with the registers that they use and bind.
struct Planned {
    steps: Vec<Step>,
    uses: Vec<Var>,
    binds: Vec<Var>,
}

/// Plans one conjunction.
struct Planner<'p, 'a> {
    shared: &'p mut Shared<'a>,
    bound: Vec<bool>,
    reads: Vec<usize>,
    constraints: Vec<Constraint>,
    others: Vec<&'a Goal>,
    planned: Vec<Planned>,
    /// How often the next step is expected to run in one time point.
    probes: f64,
}

impl<'p, 'a> Planner<'p, 'a> {
    fn new(shared: &'p mut Shared<'a>, goals: &'a [Goal], bound: Vec<bool>, probes: f64) -> Self {
        let mut planner = Planner {
            shared,
            bound,
            reads: Vec::new(),
            constraints: Vec::new(),
            others: Vec::new(),
            planned: Vec::new(),
            probes,
        };
        for goal in goals {
            match goal {
                Goal::Read(read) => planner.reads.push(*read),
                Goal::Time(constraint) => planner.constraints.push(constraint.clone()),
                other => planner.others.push(other),
            }
        }
        planner
    }

    fn finish(mut self, wanted: &[Var], last: Step) -> Vec<Step> {
        // Calculations come after the atoms, so that one overflows only in an instance that holds.
        while self.place_constraint()
            || self.place_other(false)
            || self.place_read()
            || self.place_other(true)
            || self.place_free_time(wanted)
        {}
        debug_assert!(self.others.is_empty(), "the checker lets no unsafe rule through");

        let mut live = wanted.to_vec();
        let mut is_witness = true;
        for Planned { steps, uses, binds } in self.planned.iter_mut().rev() {
            is_witness &= !binds.iter().any(|var| wanted.contains(var));
            let repeat = |binds: &[Var], may_stop: bool| match () {
                _ if may_stop && !binds.iter().any(|var| live.contains(var)) => Repeat::Once,
                _ if is_witness => Repeat::UntilFound,
                _ => Repeat::All,
            };
            let may_stop = steps.len() == 1;
            for step in steps {
                match step {
                    Step::Times(_, _, how) => *how = repeat(binds, true),
                    Step::Scan(accesses, how) => {
                        *how = repeat(binds, may_stop);
                        for (var, _, how) in
                            accesses.iter_mut().flat_map(|access| &mut access.times)
                        {
                            *how = if !wanted.contains(var) && !live.contains(var) {
                                Repeat::Once
                            } else {
                                repeat(binds, false)
                            };
                        }
                    }
                    _ => {}
                }
            }
            live.append(uses);
        }
        self.planned.into_iter().flat_map(|planned| planned.steps).chain([last]).collect()
    }

    fn is_bound(&self, var: Var) -> bool {
        self.bound[var.index()]
    }

    fn are_bound(&self, vars: &[Var]) -> bool {
        vars.iter().all(|&var| self.is_bound(var))
    }

    fn place(&mut self, steps: Vec<Step>, uses: Vec<Var>, mut binds: Vec<Var>) -> bool {
        binds.retain(|&var| !self.is_bound(var));
        binds.iter().for_each(|var| self.bound[var.index()] = true);
        self.planned.push(Planned { steps, uses, binds });
        true
    }

    fn bounds(&self, var: Var) -> Bounds {
        Bounds::new(&self.constraints, var, |other| self.is_bound(other), self.shared.horizon)
    }

    /// Drops the constraints that the bounds of `var` take care of.
    fn rely_on_bounds(&mut self, var: Var) {
        self.constraints.retain(|constraint| {
            !Bounds::enforces(constraint, var, |other| self.bound[other.index()])
        });
    }

    fn place_times(&mut self, var: Var) -> bool {
        let bounds = self.bounds(var);
        self.rely_on_bounds(var);
        let uses = bounds.vars().collect();
        self.place(vec![Step::Times(var, bounds, Repeat::All)], uses, vec![var])
    }

    /// Checks a constraint on bound times, or solves an equation for its last unknown.
    fn place_constraint(&mut self) -> bool {
        let unknowns = |constraint: &Constraint| {
            constraint.sum.vars().filter(|&var| !self.is_bound(var)).collect::<Vec<_>>()
        };
        if let Some(ready) =
            self.constraints.iter().position(|constraint| unknowns(constraint).is_empty())
        {
            let constraint = self.constraints.remove(ready);
            let uses = constraint.sum.vars().collect();
            return self.place(vec![Step::Check(constraint)], uses, Vec::new());
        }
        let equations =
            self.constraints.iter().filter(|constraint| constraint.relation == Relation::Zero);
        let solvable = equations.map(unknowns).find(|unknowns| unknowns.len() == 1);
        solvable.is_some_and(|unknown| self.place_times(unknown[0]))
    }

    /// Ranges over a time that no atom binds: first those that are wanted, last those that need only exist.
    fn place_free_time(&mut self, wanted: &[Var]) -> bool {
        let awaited = self.others.iter().flat_map(|goal| match goal {
            Goal::Compare(left, _, right) => [left.vars(), right.vars()].concat(),
            Goal::Not { fixed, .. }
            | Goal::Aggregate { fixed, .. }
            | Goal::Sliding { fixed, .. } => fixed.clone(),
            Goal::Read(_) | Goal::Time(_) => Vec::new(),
        });
        let constrained = self.constraints.iter().flat_map(|constraint| constraint.sum.vars());
        let is_free_time =
            |&var: &Var| !self.is_bound(var) && self.shared.query.sorts[var.index()] == Sort::Time;
        let free = wanted.iter().copied().chain(awaited).chain(constrained).find(is_free_time);
        self.probes = f64::INFINITY;
        free.is_some_and(|var| self.place_times(var))
    }

    fn place_other(&mut self, may_calculate: bool) -> bool {
        (0..self.others.len()).any(|position| {
            let is_placed = self.try_place(self.others[position], may_calculate);
            if is_placed {
                self.others.remove(position);
            }
            is_placed
        })
    }

    fn try_place(&mut self, goal: &'a Goal, may_calculate: bool) -> bool {
        match goal {
            Goal::Compare(left, comparison, right) => {
                self.try_compare(left, *comparison, right, may_calculate)
            }
            Goal::Not { fixed, goals } if self.are_bound(fixed) => {
                let steps = Planner::new(self.shared, goals, self.bound.clone(), self.probes)
                    .finish(&[], Step::Found);
                self.place(vec![Step::Not(steps)], fixed.clone(), Vec::new())
            }
            Goal::Aggregate { fixed, result, function, tuple, goals }
                if may_calculate && self.are_bound(fixed) =>
            {
                let steps = Planner::new(self.shared, goals, self.bound.clone(), self.probes)
                    .finish(tuple, Step::Collect(tuple.clone()));
                let (fixed, function) = (fixed.clone(), *function);
                let step = Step::Aggregate {
                    fixed: fixed.clone(),
                    result: self.outcome(*result),
                    function,
                    arity: tuple.len(),
                    steps,
                };
                self.place(vec![step], [fixed, vec![*result]].concat(), vec![*result])
            }
            Goal::Sliding { fixed, result, state } if may_calculate && self.are_bound(fixed) => {
                let step = Step::Sliding {
                    fixed: fixed.clone(),
                    result: self.outcome(*result),
                    state: *state,
                };
                self.place(vec![step], [&fixed[..], &[*result]].concat(), vec![*result])
            }
            _ => false,
        }
    }

    fn outcome(&self, var: Var) -> Outcome {
        if self.is_bound(var) { Outcome::Equals(var) } else { Outcome::Binds(var) }
    }

    fn try_compare(
        &mut self,
        left: &Value,
        comparison: Comparison,
        right: &Value,
        may_calculate: bool,
    ) -> bool {
        let is_cheap =
            may_calculate || ![left, right].iter().any(|side| matches!(side, Value::Binary(..)));
        let uses = [left.vars(), right.vars()].concat();
        if self.are_bound(&uses) {
            return is_cheap
                && self.place(
                    vec![Step::Compare(left.clone(), comparison, right.clone())],
                    uses,
                    Vec::new(),
                );
        }
        for (target, source) in [(left, right), (right, left)] {
            let &Value::Register(var) = target else { continue };
            let is_key =
                || self.reads.iter().any(|&read| self.shared.query.reads[read].args.contains(&var));
            if comparison == Comparison::Equal
                && self.are_bound(&source.vars())
                && (is_cheap || is_key())
            {
                return self.place(
                    vec![Step::Assign(var, source.clone())],
                    source.vars(),
                    vec![var],
                );
            }
        }
        false
    }
}
