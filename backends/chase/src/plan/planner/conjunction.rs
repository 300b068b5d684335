//! The planning of one conjunction, and its steps on times.

use elarsc_rules::{Bounds, Constraint, Relation, Sort, Time, Var};

use crate::plan::query::{Goal, Query};
use crate::plan::step::{Repeat, Step};
use crate::store::{Indexes, TableId, Tables};

pub(super) struct Shared<'a> {
    pub query: &'a Query,
    pub tables: &'a Tables,
    pub indexes: &'a mut Indexes,
    pub used: Vec<usize>,
    pub sets: Vec<TableId>,
    pub horizon: Time,
}

/// Steps that belong together, with the registers that they use and bind.
pub(super) struct Planned {
    pub steps: Vec<Step>,
    pub uses: Vec<Var>,
    pub binds: Vec<Var>,
}

/// Plans one conjunction.
pub(super) struct Planner<'p, 'a> {
    pub shared: &'p mut Shared<'a>,
    pub bound: Vec<bool>,
    pub reads: Vec<usize>,
    pub constraints: Vec<Constraint>,
    pub others: Vec<&'a Goal>,
    pub planned: Vec<Planned>,
    /// How often the next step is expected to run in one time point.
    pub probes: f64,
}

impl<'p, 'a> Planner<'p, 'a> {
    pub fn new(
        shared: &'p mut Shared<'a>,
        goals: &'a [Goal],
        bound: Vec<bool>,
        probes: f64,
    ) -> Self {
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

    /// Unless it `lists_all` matches, the plan stops at the first witness where nothing more is wanted.
    pub fn finish(mut self, wanted: &[Var], last: Step, lists_all: bool) -> Vec<Step> {
        // Calculations come after the atoms, so that one overflows only in an instance that holds.
        while self.place_constraint()
            || self.place_other(false)
            || self.place_read()
            || self.place_other(true)
            || self.place_free_time(wanted)
        {}
        debug_assert!(self.others.is_empty(), "the checker lets no unsafe rule through");
        if !lists_all {
            self.stop_early(wanted);
        }
        self.planned.into_iter().flat_map(|planned| planned.steps).chain([last]).collect()
    }

    fn stop_early(&mut self, wanted: &[Var]) {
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
    }

    pub fn is_bound(&self, var: Var) -> bool {
        self.bound[var.index()]
    }

    pub fn are_bound(&self, vars: &[Var]) -> bool {
        vars.iter().all(|&var| self.is_bound(var))
    }

    pub fn place(&mut self, steps: Vec<Step>, uses: Vec<Var>, mut binds: Vec<Var>) -> bool {
        binds.retain(|&var| !self.is_bound(var));
        binds.iter().for_each(|var| self.bound[var.index()] = true);
        self.planned.push(Planned { steps, uses, binds });
        true
    }

    pub fn bounds(&self, var: Var) -> Bounds {
        Bounds::new(&self.constraints, var, |other| self.is_bound(other), self.shared.horizon)
    }

    /// Drops the constraints that the bounds of `var` take care of.
    pub fn rely_on_bounds(&mut self, var: Var) {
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
            Goal::Not { fixed, .. } | Goal::Aggregate { fixed, .. } => fixed.clone(),
            Goal::Total { read, .. } => self.shared.query.reads[*read].columns(),
            Goal::Read(_) | Goal::Time(_) => Vec::new(),
        });
        let constrained = self.constraints.iter().flat_map(|constraint| constraint.sum.vars());
        let is_free_time =
            |&var: &Var| !self.is_bound(var) && self.shared.query.sorts[var.index()] == Sort::Time;
        let free = wanted.iter().copied().chain(awaited).chain(constrained).find(is_free_time);
        self.probes = f64::INFINITY;
        free.is_some_and(|var| self.place_times(var))
    }
}
