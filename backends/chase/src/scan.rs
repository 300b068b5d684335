//! The part of the join kernel that goes through the rows of an atom.

use std::ops::Range;

use elarsc_rules::{Bounds, Failure, Id};

use crate::join::{Cursor, Found, Join};
use crate::plan::{Access, Method, Repeat, Step};
use crate::store::{AT_ONCE, Table, View, hash};

/// What a scan has found, if that is enough, or `None` if it is to go on.
type Ending = Result<Option<bool>, Box<Failure>>;

/// What more rows than this bring into the cache would be gone before it is used.
const MOST_ANNOUNCED: usize = 4096;
const FEWEST_IN_BULK: usize = 4;

impl Join<'_> {
    /// Each method has a function of its own, so that a look-up does not pay for setting up the others.
    #[inline(always)]
    pub fn scan(&mut self, accesses: &[Access], repeat: Repeat, rest: &[Step]) -> Found {
        for access in accesses {
            let ending = match &access.method {
                Method::Chained(index) => match self.group(*index, access) {
                    Some(first) => self.scan_chain(*index, first, access, repeat, rest),
                    None => continue,
                },
                Method::Member => self.look_up(access, repeat, rest),
                _ => self.scan_many(access, repeat, rest),
            };
            if let Some(found) = ending? {
                return Ok(found);
            }
        }
        Ok(false)
    }

    #[inline(always)]
    pub fn cursor(&self, access: &Access) -> Cursor {
        access.read.map_or(Cursor::ALL, |read| self.cursors[read].clone())
    }

    #[inline(always)]
    fn key(&self, access: &Access) -> impl Iterator<Item = Id> + Clone {
        access.key.iter().map(|var| self.registers[var.index()])
    }

    #[inline(always)]
    fn group(&self, index: usize, access: &Access) -> Option<u32> {
        let (index, table) = (&self.store.indexes[index], &self.store.tables[access.table]);
        match access.key[..] {
            [only] => index.group_of_one(table, self.registers[only.index()]),
            _ => index.group(table, self.key(access)),
        }
    }

    #[inline(never)]
    fn scan_many(&mut self, access: &Access, repeat: Repeat, rest: &[Step]) -> Ending {
        match &access.method {
            Method::Ordered(index, bounds) => self.scan_times(*index, bounds, access, repeat, rest),
            Method::Listed => self.scan_listed(access, repeat, rest),
            _ => self.scan_all(access, repeat, rest),
        }
    }

    #[inline(never)]
    fn scan_all(&mut self, access: &Access, repeat: Repeat, rest: &[Step]) -> Ending {
        let Cursor { range, view, .. } = self.cursor(access);
        let table = &self.store.tables[access.table];
        let rows = range.start.max(table.signals.first_alive())..range.end.min(table.len());
        if rows.len() >= FEWEST_IN_BULK
            && repeat == Repeat::All
            && self.in_bulk(access, rows.clone(), view, rest)?
        {
            return Ok(None);
        }
        let view = Some(view).filter(|_| table.signals.are_tracked());
        if rows.len() > AT_ONCE / 4 {
            self.announce(table, rows.clone(), access, rest);
        }
        self.visit_each(table, rows, view, access, repeat, rest)
    }

    /// If the next step looks something up in a large table, lets the cache misses for all rows overlap.
    #[inline(never)]
    fn announce(&mut self, table: &Table, rows: Range<u32>, access: &Access, rest: &[Step]) {
        let next = match rest {
            [Step::Not(negated), ..] => &negated[..],
            _ => rest,
        };
        let Some(Step::Scan(accesses, _)) = next.first().filter(|_| rows.len() <= MOST_ANNOUNCED)
        else {
            return;
        };
        for next in accesses {
            let hashes = rows.clone().map(|index| {
                let row = table.row(index);
                access
                    .binds
                    .iter()
                    .for_each(|&(column, var)| self.registers[var.index()] = row[column]);
                hash(next.key.iter().map(|var| self.registers[var.index()]))
            });
            match next.method {
                Method::Member => self.store.tables[next.table].warm(hashes),
                Method::Chained(index) => {
                    self.store.indexes[index].warm(&self.store.tables[next.table], hashes)
                }
                _ => {}
            }
        }
    }

    #[inline(never)]
    fn scan_listed(&mut self, access: &Access, repeat: Repeat, rest: &[Step]) -> Ending {
        let (table, rows) = (&self.store.tables[access.table], self.listed);
        self.visit_each(table, rows.iter().copied(), None, access, repeat, rest)
    }

    #[inline(never)]
    fn look_up(&mut self, access: &Access, repeat: Repeat, rest: &[Step]) -> Ending {
        let table = &self.store.tables[access.table];
        let Some(row) = table.find_hashed(self.key(access)) else { return Ok(None) };
        let Cursor { range, view, .. } = self.cursor(access);
        if !range.contains(&row) {
            return Ok(None);
        }
        Ok(self.visit(table, row, Some(view), access, rest)?.filter(|&found| repeat.is_done(found)))
    }

    #[inline(never)]
    fn scan_chain(
        &mut self,
        index: usize,
        first: u32,
        access: &Access,
        repeat: Repeat,
        rest: &[Step],
    ) -> Ending {
        let Cursor { range, view, .. } = self.cursor(access);
        let (index, table) = (&self.store.indexes[index], &self.store.tables[access.table]);
        let mut next = Some(first);
        while let Some(row) = next {
            next = index.older(table, row);
            if range.contains(&row)
                && let Some(found) = self.visit(table, row, Some(view), access, rest)?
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
        let (index, table) = (&self.store.indexes[index], &self.store.tables[access.table]);
        let rows = index.during(group, bounds.range(|var| self.time(var)));
        self.visit_each(
            table,
            rows.filter(|row| range.contains(row)),
            Some(view),
            access,
            repeat,
            rest,
        )
    }

    #[inline(always)]
    fn visit_each(
        &mut self,
        table: &Table,
        rows: impl Iterator<Item = u32>,
        view: Option<View>,
        access: &Access,
        repeat: Repeat,
        rest: &[Step],
    ) -> Ending {
        for row in rows {
            if let Some(found) = self.visit(table, row, view, access, rest)?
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
        table: &Table,
        index: u32,
        view: Option<View>,
        access: &Access,
        rest: &[Step],
    ) -> Ending {
        if view.is_some_and(|view| !table.signals.shows(view, index)) {
            return Ok(None);
        }
        let row = table.row(index);
        match access.binds[..] {
            [(column, var)] => self.registers[var.index()] = row[column],
            [(column, var), (second, other)] => {
                self.registers[var.index()] = row[column];
                self.registers[other.index()] = row[second];
            }
            _ => access
                .binds
                .iter()
                .for_each(|&(column, var)| self.registers[var.index()] = row[column]),
        }
        if !access.checks.iter().all(|&(column, var)| self.registers[var.index()] == row[column]) {
            self.meter.spend(1);
            return Ok(None);
        }
        if let (Some(_), Some(read)) = (self.ranked, access.read) {
            self.cursors[read].row = index;
        }
        match &access.times {
            None => self.run(rest).map(Some),
            Some((var, bounds, repeat)) => self.times(*var, bounds, *repeat, rest),
        }
    }

    /// Walks the rows of two scans in step, which costs no more than the shorter is about to.
    pub fn has_fewer_rows(&self, one: &Step, other: &Step) -> bool {
        let mut others = self.rows_ahead(other);
        self.rows_ahead(one).all(|_| others.next().is_some()) && others.next().is_some()
    }

    fn rows_ahead(&self, step: &Step) -> impl Iterator<Item = u32> {
        let accesses = if let Step::Scan(accesses, _) = step { &accesses[..] } else { &[] };
        accesses.iter().flat_map(move |access| {
            let table = &self.store.tables[access.table];
            let index = if let Method::Chained(index) = access.method { Some(index) } else { None };
            let first = index.map_or(table.len().checked_sub(1), |index| self.group(index, access));
            std::iter::successors(first, move |&row| match index {
                Some(index) => self.store.indexes[index].older(table, row),
                None => row.checked_sub(1),
            })
        })
    }
}
