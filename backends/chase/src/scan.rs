//! The part of the join kernel that goes through the rows of an atom.

use elarsc_rules::{Bounds, Failure};

use crate::join::{Cursor, Found, Join, gather};
use crate::plan::{Access, Method, Repeat, Step};
use crate::store::{Group, View};

/// What a scan has found, if that is enough, or `None` if it is to go on.
type Ending = Result<Option<bool>, Box<Failure>>;

impl Join<'_> {
    /// Each method has a function of its own, so that a look-up does not pay for setting up the others.
    #[inline]
    pub fn scan(&mut self, accesses: &[Access], repeat: Repeat, rest: &[Step]) -> Found {
        for access in accesses {
            let ending = match &access.method {
                Method::Full => self.scan_all(access, repeat, rest),
                Method::Listed => self.scan_listed(access, repeat, rest),
                Method::Member => self.look_up(access, repeat, rest),
                Method::Chained(index) => self.scan_chain(*index, access, repeat, rest),
                Method::Ordered(index, bounds) => {
                    self.scan_times(*index, bounds, access, repeat, rest)
                }
            };
            if let Some(found) = ending? {
                return Ok(found);
            }
        }
        Ok(false)
    }

    #[inline]
    fn cursor(&self, access: &Access) -> Cursor {
        access.read.map_or(Cursor::ALL, |read| self.cursors[read].clone())
    }

    #[inline]
    fn group(&self, index: usize, access: &Access) -> Option<Group> {
        let key = access.key.iter().map(|var| self.registers[var.index()]);
        self.indexes[index].group(&self.tables[access.table], key)
    }

    #[inline(never)]
    fn scan_all(&mut self, access: &Access, repeat: Repeat, rest: &[Step]) -> Ending {
        let Cursor { range, view, .. } = self.cursor(access);
        let table = &self.tables[access.table];
        let rows = range.start.max(table.signals.first_alive())..range.end.min(table.len());
        self.visit_each(rows, Some(view), access, repeat, rest)
    }

    #[inline(never)]
    fn scan_listed(&mut self, access: &Access, repeat: Repeat, rest: &[Step]) -> Ending {
        let rows = self.listed;
        self.visit_each(rows.iter().copied(), None, access, repeat, rest)
    }

    #[inline(never)]
    fn look_up(&mut self, access: &Access, repeat: Repeat, rest: &[Step]) -> Ending {
        gather(&mut self.scratch.row, self.registers, &access.key);
        let Some(row) = self.tables[access.table].find(&self.scratch.row) else { return Ok(None) };
        let Cursor { range, view, .. } = self.cursor(access);
        if !range.contains(&row) {
            return Ok(None);
        }
        Ok(self.visit(row, Some(view), access, rest)?.filter(|&found| repeat.is_done(found)))
    }

    #[inline(never)]
    fn scan_chain(
        &mut self,
        index: usize,
        access: &Access,
        repeat: Repeat,
        rest: &[Step],
    ) -> Ending {
        let mut next = self.group(index, access).map(|group| group.row);
        let Cursor { range, view, .. } = self.cursor(access);
        let index = &self.indexes[index];
        while let Some(row) = next {
            next = index.older(&self.tables[access.table], row);
            if range.contains(&row)
                && let Some(found) = self.visit(row, Some(view), access, rest)?
                && repeat.is_done(found)
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn scan_times(
        &mut self,
        index: usize,
        bounds: &Bounds,
        access: &Access,
        repeat: Repeat,
        rest: &[Step],
    ) -> Ending {
        let Some(group) = self.group(index, access) else { return Ok(None) };
        let Cursor { range, view, .. } = self.cursor(access);
        let index = &self.indexes[index];
        let rows = index.during(group, bounds.range(|var| self.time(var)));
        self.visit_each(rows.filter(|row| range.contains(row)), Some(view), access, repeat, rest)
    }

    #[inline(always)]
    fn visit_each(
        &mut self,
        rows: impl Iterator<Item = u32>,
        view: Option<View>,
        access: &Access,
        repeat: Repeat,
        rest: &[Step],
    ) -> Ending {
        for row in rows {
            if let Some(found) = self.visit(row, view, access, rest)?
                && repeat.is_done(found)
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Runs the rest for a row. `None` if the row does not match.
    #[inline(always)]
    fn visit(
        &mut self,
        index: u32,
        view: Option<View>,
        access: &Access,
        rest: &[Step],
    ) -> Result<Option<bool>, Box<Failure>> {
        let table = &self.tables[access.table];
        if view.is_some_and(|view| !table.signals.shows(view, index)) {
            return Ok(None);
        }
        let row = table.row(index);
        access.binds.iter().for_each(|&(column, var)| self.registers[var.index()] = row[column]);
        if !access.checks.iter().all(|&(column, var)| self.registers[var.index()] == row[column]) {
            self.meter.spend(1);
            return Ok(None);
        }
        if let Some(read) = access.read {
            self.cursors[read].row = index;
        }
        match &access.times {
            None => self.run(rest).map(Some),
            Some((var, bounds, repeat)) => self.times(*var, bounds, *repeat, rest),
        }
    }

    pub fn rows_ahead(&self, step: &Step) -> u32 {
        let Step::Scan(accesses, _) = step else { return 0 };
        let rows = |access: &Access| match access.method {
            Method::Chained(index) => self.group(index, access).map_or(0, |group| group.count),
            _ => self.tables[access.table].len(),
        };
        accesses.iter().map(rows).sum()
    }
}
