//! Orders the goals of a query: tests as early as possible, then the atom with the fewest rows.

use elarsc_rules::{Bounds, Comparison, Constraint, Relation, Sort, Time, Var};

use super::estimate::fan_out;
use super::{Access, Goal, Method, Outcome, Plan, Query, Read, Repeat, Source, Step, Value};
use crate::store::{Indexes, Layer, TableId, Tables};

/// Up to this many look-ups, reading a table through is cheaper than indexing it.
const FEW_PROBES: f64 = 3.0;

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

    fn bound_columns(&self, columns: &[Var]) -> Vec<usize> {
        (0..columns.len()).filter(|&column| self.is_bound(columns[column])).collect()
    }

    fn expected_rows(&self, read: &Read) -> f64 {
        let tables = self.shared.tables;
        let free_time = read.time.filter(|&time| !self.is_bound(time));
        let is_constrained = |time: Var| {
            self.constraints
                .iter()
                .any(|constraint| Bounds::enforces(constraint, time, |var| self.is_bound(var)))
        };
        let mut rows = read
            .table()
            .map_or(0.0, |table| fan_out(&tables[table], &self.bound_columns(&read.columns())));
        if free_time.is_some_and(is_constrained) {
            rows = rows.min(1.0 + rows / 4.0);
        }
        if read.has_background {
            let times = if free_time.is_some() { 1.0 + self.shared.horizon as f64 } else { 1.0 };
            rows += times
                * fan_out(
                    tables.get(read.predicate, Layer::Background),
                    &self.bound_columns(&read.args),
                );
        }
        rows
    }

    fn place_read(&mut self) -> bool {
        let reads = &self.shared.query.reads;
        // An empty table may be full next time, and must not lure the plan into a cross product.
        let cost = |read: &Read| {
            self.expected_rows(read).max(if self.bound_columns(&read.columns()).is_empty() {
                2.0
            } else {
                0.1
            })
        };
        let costs = self.reads.iter().map(|&read| cost(&reads[read])).enumerate();
        let Some((position, rows)) = costs.min_by(|a, b| a.1.total_cmp(&b.1)) else { return false };
        let read = self.reads.remove(position);
        match self.rival(read) {
            Some(position) => {
                let rival = self.reads.remove(position);
                self.place_rivals(read, rival)
            }
            None => self.place_scan(read, reads[read].source, reads[read].has_background),
        };
        self.probes *= rows;
        true
    }

    /// Another atom that is looked up by a key, and would bind just what this one does.
    fn rival(&self, read: usize) -> Option<usize> {
        let free = |read: usize| {
            let read = &self.shared.query.reads[read];
            let mut free: Vec<Var> =
                read.columns().into_iter().filter(|&var| !self.is_bound(var)).collect();
            let is_keyed = !free.is_empty()
                && free.len() < read.columns().len()
                && read.time.is_none_or(|time| self.is_bound(time));
            free.sort_unstable();
            free.dedup();
            (is_keyed && self.probes > FEW_PROBES).then_some(free)
        };
        let mine = free(read)?;
        self.reads.iter().position(|&other| free(other).as_ref() == Some(&mine))
    }

    fn place_rivals(&mut self, one: usize, other: usize) -> bool {
        let reads = &self.shared.query.reads;
        let (bound, placed) = (self.bound.clone(), self.planned.len());
        for order in [[one, other], [other, one]] {
            self.bound.clone_from(&bound);
            for read in order {
                self.place_scan(read, reads[read].source, reads[read].has_background);
            }
        }
        let mut steps: Vec<Step> =
            self.planned.drain(placed..).flat_map(|planned| planned.steps).collect();
        steps.insert(2, Step::Skip);
        steps.insert(0, Step::Smaller);
        self.bound = bound;
        let columns = [reads[one].columns(), reads[other].columns()].concat();
        self.place(steps, columns.clone(), columns)
    }

    fn seed(&mut self, read: usize, source: Option<Source>) {
        self.reads.retain(|&other| other != read);
        let Read { predicate, ref args, time, .. } = self.shared.query.reads[read];
        let columns: Vec<Var> = args.iter().copied().chain(time).collect();
        let scan = source.map(|source| {
            self.access(
                TableId::of(predicate, source.layer()),
                Some((read, source)),
                &columns,
                Method::Full,
                &[],
            )
        });
        self.probes *= 1.0 + self.expected_rows(&self.shared.query.reads[read]);
        self.place(
            vec![Step::Scan(scan.into_iter().collect(), Repeat::All)],
            columns.clone(),
            columns,
        );
    }

    fn place_scan(
        &mut self,
        position: usize,
        source: Option<Source>,
        has_background: bool,
    ) -> bool {
        let read = &self.shared.query.reads[position];
        let free_time = read.time.filter(|&time| !self.is_bound(time));
        let bounds = free_time.map(|time| self.bounds(time));
        let mut uses: Vec<Var> =
            read.columns().into_iter().filter(|&var| self.is_bound(var)).collect();
        uses.extend(bounds.iter().flat_map(Bounds::vars));
        let mut accesses = Vec::new();
        if has_background {
            let mut access = self.look_up(
                TableId::of(read.predicate, Layer::Background),
                None,
                &read.args,
                None,
            );
            // The time may be an argument too, and is then bound by the row.
            access.times = free_time
                .filter(|time| !read.args.contains(time))
                .zip(bounds.clone())
                .map(|(time, bounds)| (time, bounds, Repeat::All));
            accesses.push(access);
        }
        if let Some(source) = source {
            let range = bounds.filter(|bounds| !bounds.is_open());
            accesses.push(self.look_up(
                TableId::of(read.predicate, source.layer()),
                Some((position, source)),
                &read.columns(),
                range,
            ));
        }
        free_time
            .filter(|time| !read.args.contains(time))
            .into_iter()
            .for_each(|time| self.rely_on_bounds(time));
        self.place(vec![Step::Scan(accesses, Repeat::All)], uses, read.columns())
    }

    fn look_up(
        &mut self,
        table: TableId,
        read: Option<(usize, Source)>,
        columns: &[Var],
        range: Option<Bounds>,
    ) -> Access {
        let key = self.bound_columns(columns);
        // The present is indexed anew at each time point; other indexes last.
        let is_short_lived = self.shared.query.present.is_none()
            || read.is_some_and(|(_, source)| source.layer() == Layer::Present);
        let mut index = |by_time: bool| {
            let index = self.shared.indexes.on(table, &key, by_time);
            self.shared.used.push(index);
            index
        };
        let method = match range {
            Some(bounds) => Method::Ordered(index(true), bounds),
            None if key.is_empty() || is_short_lived && self.probes <= FEW_PROBES => {
                return self.access(table, read, columns, Method::Full, &[]);
            }
            None if key.len() == columns.len() => Method::Member,
            None => Method::Chained(index(false)),
        };
        self.access(table, read, columns, method, &key)
    }

    fn access(
        &self,
        table: TableId,
        read: Option<(usize, Source)>,
        columns: &[Var],
        method: Method,
        key: &[usize],
    ) -> Access {
        let (mut binds, mut checks) = (Vec::new(), Vec::new());
        for (column, &var) in columns.iter().enumerate().filter(|(column, _)| !key.contains(column))
        {
            let is_known = self.is_bound(var) || columns[..column].contains(&var);
            if is_known { &mut checks } else { &mut binds }.push((column, var));
        }
        Access {
            table,
            read,
            method,
            key: key.iter().map(|&column| columns[column]).collect(),
            binds,
            checks,
            times: None,
        }
    }
}
