//! The commonest joins, many rows at a time: one atom alone, or two through an index.
//!
//! Nested loops wait for each look-up, and guess at how long each chain is. Here every step is a short loop
//! over a chunk of rows without a branch on their values, so the processor works on many rows at once.

use std::ops::Range;

use elarsc_rules::{Failure, Id, Var};

use crate::join::{Cursor, Join};
use crate::plan::{Access, Method, Repeat, Step};
use crate::store::{CHUNK, Index, NO_ROW, Table, View, hash};

/// Positions of rows. Each is written, and counted only if it is wanted.
struct Chunk {
    rows: [u32; CHUNK],
    len: usize,
}

impl Chunk {
    const EMPTY: Chunk = Chunk { rows: [0; CHUNK], len: 0 };

    #[inline(always)]
    fn push_if(&mut self, row: u32, is_wanted: bool) {
        self.rows[self.len % CHUNK] = row;
        self.len += usize::from(is_wanted);
    }

    #[inline(always)]
    fn rows(&self) -> &[u32] {
        &self.rows[..self.len]
    }
}

/// The rows of one atom that are in some matches.
#[derive(Clone, Copy)]
struct Side<'a> {
    access: &'a Access,
    table: &'a Table,
    rows: &'a [u32],
}

impl Access {
    fn is_plain(&self) -> bool {
        self.checks.is_empty() && self.times.is_none()
    }

    fn column_of(&self, var: Var) -> Option<usize> {
        self.binds.iter().find(|(_, bound)| *bound == var).map(|&(column, _)| column)
    }
}

impl Join<'_> {
    /// Runs the rest for each of the rows, and returns whether it was simple enough for that.
    #[inline]
    pub fn in_bulk(
        &mut self,
        outer: &Access,
        rows: Range<u32>,
        view: View,
        rest: &[Step],
    ) -> Result<bool, Box<Failure>> {
        let inner = match rest {
            _ if self.ranked.is_some() || !outer.is_plain() => return Ok(false),
            [Step::Derive] => None,
            [Step::Scan(accesses, Repeat::All), Step::Derive] => match &accesses[..] {
                [inner @ Access { method: Method::Chained(index), .. }] if inner.is_plain() => {
                    Some((inner, &self.store.indexes[*index]))
                }
                _ => return Ok(false),
            },
            _ => return Ok(false),
        };
        let (table, mut shown) = (&self.store.tables[outer.table], Chunk::EMPTY);
        for first in rows.clone().step_by(CHUNK) {
            let part = first..rows.end.min(first.saturating_add(CHUNK as u32));
            shown.len = 0;
            if table.signals.are_tracked() {
                part.for_each(|row| shown.push_if(row, table.signals.shows(view, row)));
            } else {
                shown.len = part.len();
                shown.rows.iter_mut().zip(part).for_each(|(place, row)| *place = row);
            }
            let outer = Side { access: outer, table, rows: shown.rows() };
            match inner {
                None => self.emit(&[outer])?,
                Some((inner, index)) => self.pair(outer, inner, index)?,
            }
        }
        Ok(true)
    }

    /// Follows the chains for all rows in step.
    #[inline(never)]
    fn pair(
        &mut self,
        outer: Side<'_>,
        access: &Access,
        index: &Index,
    ) -> Result<(), Box<Failure>> {
        let table = &self.store.tables[access.table];
        let Cursor { range, view, .. } = self.cursor(access);
        let has_all = !table.signals.are_tracked() && range.start == 0 && range.end >= table.len();
        let (mut lefts, mut rights, mut next) = (Chunk::EMPTY, Chunk::EMPTY, [NO_ROW; CHUNK]);
        let mut wanted = (Chunk::EMPTY, Chunk::EMPTY);
        lefts.len = outer.rows.len();
        lefts.rows[..lefts.len].copy_from_slice(outer.rows);
        self.find_groups(outer, access, index, &mut next[..lefts.len]);
        self.meter.spend(lefts.len as u64);
        loop {
            let mut going = 0;
            for (position, &row) in next[..lefts.len].iter().enumerate() {
                lefts.rows[going % CHUNK] = lefts.rows[position];
                rights.rows[going % CHUNK] = row;
                going += usize::from(row != NO_ROW);
            }
            if going == 0 {
                return Ok(());
            }
            (lefts.len, rights.len) = (going, going);
            index.each_older(table, rights.rows(), &mut next);
            let (lefts, rights) = if has_all {
                (lefts.rows(), rights.rows())
            } else {
                (wanted.0.len, wanted.1.len) = (0, 0);
                for (&left, &right) in lefts.rows().iter().zip(rights.rows()) {
                    let is_wanted = range.contains(&right) & table.signals.shows(view, right);
                    wanted.0.push_if(left, is_wanted);
                    wanted.1.push_if(right, is_wanted);
                }
                (wanted.0.rows(), wanted.1.rows())
            };
            self.emit(&[Side { rows: lefts, ..outer }, Side { access, table, rows: rights }])?;
        }
    }

    /// The first row of the chain for each outer row.
    #[inline(always)]
    fn find_groups(&mut self, outer: Side<'_>, inner: &Access, index: &Index, found: &mut [u32]) {
        let table = &self.store.tables[inner.table];
        let (keys, width) = (&mut self.scratch.row, inner.key.len());
        keys.resize(found.len() * width, Id::default());
        fill(keys, &inner.key, &[outer], self.registers);
        let mut hashes = [0; CHUNK];
        match width {
            1 => hashes.iter_mut().zip(&*keys).for_each(|(to, &id)| *to = hash([id].into_iter())),
            _ => (0..found.len()).for_each(|row| {
                hashes[row] = hash(keys[row * width..][..width].iter().copied());
            }),
        }
        index.each_group(table, keys, &hashes[..found.len()], found);
    }

    #[inline(always)]
    fn emit(&mut self, sides: &[Side<'_>]) -> Result<(), Box<Failure>> {
        let (count, emitted) = (sides[0].rows.len(), &self.query.emitted);
        fill(self.scratch.matches.grow(count, emitted.len()), emitted, sides, self.registers);
        self.meter.spend(count as u64);
        if self.scratch.matches.is_crowded() {
            self.complete_match()?;
        }
        self.meter.step()
    }
}

/// Writes a row of the variables' values for each match, a column at a time.
#[inline(never)]
fn fill(cells: &mut [Id], vars: &[Var], sides: &[Side<'_>], registers: &[Id]) {
    for (position, &var) in vars.iter().enumerate() {
        let places = cells.chunks_exact_mut(vars.len()).map(|row| &mut row[position]);
        match sides.iter().find_map(|side| Some((side, side.access.column_of(var)?))) {
            Some((side, column)) => {
                let (from, arity) = (side.table.all().cells(), side.table.arity());
                places
                    .zip(side.rows)
                    .for_each(|(to, &row)| *to = from[row as usize * arity + column]);
            }
            None => places.for_each(|to| *to = registers[var.index()]),
        }
    }
}
