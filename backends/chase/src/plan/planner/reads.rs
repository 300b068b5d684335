//! Chooses the next table to read, and how: by a scan, a look-up or an index.

use elarsc_rules::{Bounds, Var};

use super::conjunction::Planner;
use crate::plan::estimate::fan_out;
use crate::plan::query::{Goal, Read};
use crate::plan::step::{Access, Method, Repeat, Step};
use crate::store::{Layer, TableId};

/// Up to this many look-ups, reading a table through is cheaper than indexing it.
const FEW_PROBES: f64 = 3.0;

impl Planner<'_, '_> {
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
            .table
            .map_or(0.0, |table| fan_out(&tables[table], &self.bound_columns(&read.columns())));
        if free_time.is_some_and(is_constrained) {
            rows = rows.min(1.0 + rows / 4.0);
        }
        if read.has_background {
            let times = if free_time.is_some() { 1.0 + self.shared.horizon as f64 } else { 1.0 };
            rows += times
                * fan_out(
                    tables.get(read.predicate, Layer::BACKGROUND),
                    &self.bound_columns(&read.args),
                );
        }
        rows
    }

    pub(super) fn place_read(&mut self) -> bool {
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
            None => self.place_scan(read),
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
        let bound = self.bound.clone();
        let placed = self.planned.len();
        for order in [[one, other], [other, one]] {
            self.bound.clone_from(&bound);
            for read in order {
                self.place_scan(read);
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

    /// Starts with the rows of a read. If that is all of a negation, the rows have decided it.
    pub(super) fn seed(&mut self, position: usize, method: Method) {
        self.reads.retain(|&other| other != position);
        self.others.retain(|goal| match goal {
            Goal::Not { goals, .. } => !matches!(goals[..], [Goal::Read(only)] if only == position),
            _ => true,
        });
        let read = &self.shared.query.reads[position];
        let columns = read.columns();
        let scan =
            read.table.map(|table| self.access(table, Some(position), &columns, method, &[]));
        self.probes *= 1.0 + self.expected_rows(read);
        self.place(
            vec![Step::Scan(scan.into_iter().collect(), Repeat::All)],
            columns.clone(),
            columns,
        );
    }

    fn place_scan(&mut self, position: usize) -> bool {
        let read = &self.shared.query.reads[position];
        let free_time = read.time.filter(|&time| !self.is_bound(time));
        let bounds = free_time.map(|time| self.bounds(time));
        let mut uses: Vec<Var> =
            read.columns().into_iter().filter(|&var| self.is_bound(var)).collect();
        uses.extend(bounds.iter().flat_map(Bounds::vars));
        let mut accesses = Vec::new();
        if read.has_background {
            let mut access = self.look_up(
                TableId::of(read.predicate, Layer::BACKGROUND),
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
        if let Some(table) = read.table {
            let range = bounds.filter(|bounds| !bounds.is_open());
            accesses.push(self.look_up(table, Some(position), &read.columns(), range));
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
        read: Option<usize>,
        columns: &[Var],
        range: Option<Bounds>,
    ) -> Access {
        let key = self.bound_columns(columns);
        let is_short_lived = !self.shared.query.has_lasting_tables;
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
            None if key.len() == columns.len() => {
                self.shared.sets.push(table);
                Method::Member
            }
            None => Method::Chained(index(false)),
        };
        self.access(table, read, columns, method, &key)
    }

    fn access(
        &self,
        table: TableId,
        read: Option<usize>,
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
