//! The rows of one predicate.

use std::hint::black_box;

use elarsc_rules::{Id, Marks, Rows, Slots, Team, Time, Var};

use super::row::{AT_ONCE, by_arity, hash, hash_of, row, same, width};
use super::signals::{Moves, Signals, View};
use super::support::Support;

/// Dead rows are dropped once they outnumber the others by this many.
const SLACK: u32 = 64;

/// Rows of one length, in the order in which they were added. Those that are not dead are distinct.
#[derive(Debug, Default)]
pub struct Table {
    arity: usize,
    pub(super) len: u32,
    pub(super) cells: Vec<Id>,
    /// The first `hashed` rows. The rest are known to be new, and wait until a row is looked for.
    pub(super) set: Slots,
    pub(super) hashed: u32,
    pub signals: Signals,
    /// For each row, while its derivations are counted.
    pub supports: Vec<Support>,
    /// Changes when rows are removed, which tells indexes to start over.
    epoch: u64,
}

impl Table {
    pub fn new(arity: usize) -> Table {
        Table { arity, ..Table::default() }
    }

    #[inline]
    pub fn arity(&self) -> usize {
        self.arity
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.len
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn is_large(&self) -> bool {
        self.set.is_large()
    }

    /// How many rows hold.
    #[inline]
    pub fn holding(&self) -> u32 {
        self.len - self.signals.off()
    }

    /// The positions of the rows in a view.
    pub fn in_view(&self, view: View) -> impl Iterator<Item = u32> + Clone + '_ {
        (self.signals.first_alive()..self.len).filter(move |&row| self.signals.shows(view, row))
    }

    #[inline]
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    #[inline]
    pub fn row(&self, index: u32) -> &[Id] {
        row(&self.cells, self.arity, index)
    }

    /// The last cell of a row, in tables whose rows end in their time.
    #[inline]
    pub fn time(&self, index: u32) -> Time {
        self.cells[(index as usize + 1) * self.arity - 1].bits()
    }

    /// All rows, whether they hold or not.
    #[inline]
    pub fn all(&self) -> Rows<'_> {
        Rows::new(&self.cells, self.len as usize)
    }

    /// Adds a row that is not in the table.
    #[inline]
    pub fn push(&mut self, row: impl IntoIterator<Item = Id>) {
        // Rows are too short for a call to `memcpy` to pay.
        row.into_iter().for_each(|id| self.cells.push(id));
        self.len += 1;
    }

    /// The same for the values of some registers.
    #[inline(always)]
    pub fn push_from(&mut self, registers: &[Id], columns: &[Var]) {
        self.cells.extend(columns.iter().map(|var| registers[var.index()]));
        self.len += 1;
    }

    /// The same for many.
    #[inline]
    pub fn push_all(&mut self, rows: Rows<'_>, team: &Team) {
        let cells = rows.cells();
        if team.shares(cells.len()) {
            team.reserve(&mut self.cells, cells.len());
            team.extend(&mut self.cells, cells.len(), |cell| cells[cell]);
        } else {
            self.cells.extend_from_slice(cells);
        }
        self.len += rows.len() as u32;
    }

    /// Adds so many rows, and returns their cells. Those must be filled with rows that are not in the table.
    #[inline]
    pub fn grow(&mut self, rows: usize) -> &mut [Id] {
        let start = self.cells.len();
        self.cells.resize(start + rows * self.arity, Id::default());
        self.len += rows as u32;
        &mut self.cells[start..]
    }

    /// Makes room for so many more rows, and if they `are_looked_up` for finding them. That spares
    /// growing step by step.
    pub fn expect(&mut self, rows: usize, are_looked_up: bool, team: &Team) {
        team.reserve(&mut self.cells, rows * self.arity);
        if are_looked_up {
            self.set.reserve(rows + (self.len - self.hashed) as usize, team);
        }
    }

    /// The position of the row, and whether it had to be added.
    #[inline]
    pub fn insert(&mut self, new: &[Id]) -> (u32, bool) {
        self.catch_up(Team::alone());
        self.set.reserve(1, Team::alone());
        self.insert_hashed::<0>(new, hash_of::<0>(new))
    }

    #[inline(always)]
    fn insert_hashed<const N: usize>(&mut self, new: &[Id], hash: u64) -> (u32, bool) {
        let new = &new[..width::<N>(self.arity)];
        let slot = self.set.seek(hash, |index| same(row(&self.cells, new.len(), index), new));
        if let Some(index) = slot.item {
            return (index, false);
        }
        self.set.put(slot, hash, self.len);
        self.hashed += 1;
        if N == 0 {
            new.iter().for_each(|&id| self.cells.push(id))
        } else {
            self.cells.extend_from_slice(new)
        }
        self.len += 1;
        (self.len - 1, true)
    }

    /// Adds those of the rows that are new.
    #[inline]
    pub fn insert_all(&mut self, rows: Rows<'_>, team: &Team) {
        self.catch_up(team);
        by_arity!(self.arity, self.insert_each(rows, team))
    }

    fn insert_each<const N: usize>(&mut self, rows: Rows<'_>, team: &Team) {
        let arity = width::<N>(self.arity);
        let new = |index: usize| row(rows.cells(), arity, index as u32);
        let mut hashes = [0; AT_ONCE];
        for first in (0..rows.len()).step_by(AT_ONCE) {
            let hashes = &mut hashes[..AT_ONCE.min(rows.len() - first)];
            hashes.iter_mut().zip(first..).for_each(|(to, index)| *to = hash_of::<N>(new(index)));
            self.set.reserve(hashes.len(), team);
            self.warm(hashes.iter().copied());
            let mut len = self.len;
            self.cells.resize((len as usize + hashes.len()) * arity, Id::default());
            let cells = &mut self.cells[..];
            self.set.fill(|set| {
                for (&hash, index) in hashes.iter().zip(first..) {
                    let new = new(index);
                    if set.add(hash, len, |other| same(row(cells, arity, other), new)) {
                        let place = &mut cells[len as usize * arity..][..arity];
                        place.iter_mut().zip(new).for_each(|(cell, &id)| *cell = id);
                        len += 1;
                    }
                }
            });
            self.cells.truncate(len as usize * arity);
            (self.len, self.hashed) = (len, len);
        }
    }

    /// The position of a row in a table with signals, and whether it had to be added. A new one does not hold yet.
    #[inline(always)]
    pub fn entry(&mut self, new: &[Id]) -> (u32, bool) {
        match new.len() {
            1 => self.entry_of::<1>(new),
            2 => self.entry_of::<2>(new),
            _ => self.entry_of::<0>(new),
        }
    }

    #[inline]
    fn entry_of<const N: usize>(&mut self, new: &[Id]) -> (u32, bool) {
        self.catch_up(Team::alone());
        self.set.reserve(1, Team::alone());
        let (new, hash) = (&new[..width::<N>(new.len())], hash_of::<N>(new));
        let slot = self.set.seek(hash, |index| same(row(&self.cells, new.len(), index), new));
        if let Some(index) = slot.item.filter(|&index| !self.signals.is_dead(index)) {
            return (index, false);
        }
        self.set.put(slot, hash, self.len);
        self.hashed += 1;
        self.push(new.iter().copied());
        self.signals.add();
        (self.len - 1, true)
    }

    /// The newest row with these values, which may be dead.
    #[inline]
    pub fn find(&mut self, wanted: &[Id]) -> Option<u32> {
        self.catch_up(Team::alone());
        self.find_hashed(wanted.iter().copied())
    }

    /// The same among the rows that were there when it last [caught up](Table::catch_up).
    #[inline(always)]
    pub fn find_hashed(&self, wanted: impl Iterator<Item = Id> + Clone) -> Option<u32> {
        // Threads may be adding rows that have no cells here yet.
        let is_wanted = |index| {
            index < self.len && self.row(index).iter().zip(wanted.clone()).all(|(a, b)| *a == b)
        };
        self.set.seek(hash(wanted.clone()), is_wanted).item
    }

    /// Whether a row without its last value is among those.
    #[inline]
    pub fn has_start_of(&self, row: &[Id]) -> bool {
        self.find_hashed(row[..self.arity].iter().copied()).is_some()
    }

    /// Touches what the look-ups of these hashes will need, so that their cache misses overlap. Where
    /// each look-up is followed by more work, they come one after the other.
    #[inline(always)]
    pub fn warm(&self, hashes: impl ExactSizeIterator<Item = u64>) {
        if self.set.is_large() && hashes.len() > 1 {
            self.warm_through(&self.set, hashes);
        }
    }

    /// The same for any table of its rows' positions.
    #[inline(always)]
    pub(super) fn warm_through(
        &self,
        slots: &Slots,
        mut hashes: impl ExactSizeIterator<Item = u64>,
    ) {
        while hashes.len() > 0 {
            let mut rows = [0; AT_ONCE];
            let rows = &mut rows[..hashes.len().min(AT_ONCE)];
            rows.iter_mut().zip(&mut hashes).for_each(|(row, hash)| *row = slots.glance(hash));
            let first =
                |&row: &u32| self.cells.get(row as usize * self.arity).map_or(0, |id| id.bits());
            black_box(rows.iter().map(first).fold(0, |all, word| all ^ word));
        }
    }

    /// Makes all its rows ready to be found.
    #[inline(always)]
    pub fn catch_up(&mut self, team: &Team) {
        if self.hashed < self.len {
            self.hash_waiting(team);
        }
    }

    #[inline(never)]
    fn hash_waiting(&mut self, team: &Team) {
        let waiting = self.hashed as usize..self.len as usize;
        self.set.reserve(waiting.len(), team);
        self.hashed = self.len;
        if self.signals.dead() == 0 && team.shares(waiting.len()) {
            let hash = |index: usize| hash_of::<0>(self.row(index as u32));
            team.sum(waiting.clone(), |part| {
                for first in part.clone().step_by(AT_ONCE) {
                    let part = first..part.end.min(first + AT_ONCE);
                    self.warm(part.clone().map(hash));
                    part.for_each(|index| {
                        _ = self.set.claim(hash(index), index as u32, false, |_| false)
                    });
                }
                0
            });
            return self.set.count_claims(waiting.len());
        }
        by_arity!(self.arity, self.hash_each(waiting))
    }

    fn hash_each<const N: usize>(&mut self, waiting: std::ops::Range<usize>) {
        let arity = width::<N>(self.arity);
        for first in waiting.clone().step_by(AT_ONCE) {
            let part = first as u32..waiting.end.min(first + AT_ONCE) as u32;
            let row = |index| row(&self.cells, arity, index);
            self.warm(part.clone().map(|index| hash_of::<N>(row(index))));
            for index in part.filter(|&index| !self.signals.is_dead(index)) {
                let hash = hash_of::<N>(row(index));
                // It takes the place of a dead row with its values.
                self.set.put(
                    self.set.seek(hash, |other| same(row(other), row(index))),
                    hash,
                    index,
                );
            }
        }
    }

    /// Makes the present the past. If that was the time to drop the dead rows, returns where the others went.
    #[inline]
    pub fn commit<'m>(&mut self, moves: &'m mut Moves) -> Option<&'m Moves> {
        self.signals.commit();
        (self.signals.dead() > self.len / 2 + SLACK).then(|| self.drop_dead(moves))
    }

    #[inline(never)]
    fn drop_dead<'m>(&mut self, moves: &'m mut Moves) -> &'m Moves {
        moves.record(&self.signals);
        let mut kept = 0;
        let rows = self.signals.first_alive()..self.len;
        for index in rows.filter(|&index| !self.signals.is_dead(index)) {
            let start = index as usize * self.arity;
            (0..self.arity).for_each(|column| {
                self.cells[kept * self.arity + column] = self.cells[start + column]
            });
            kept += 1;
        }
        self.signals.drop_dead();
        moves.apply(&mut self.supports);
        self.truncate(kept);
        moves
    }

    /// Empties the table, and keeps in `before` the rows that held at the last visit.
    pub fn retire(&mut self, before: &mut Table) {
        before.clear_for(self.arity);
        if self.signals.off() == 0 && self.signals.touched.is_empty() {
            std::mem::swap(&mut before.cells, &mut self.cells);
            before.len = self.len;
        } else {
            self.in_view(View::BEFORE)
                .for_each(|index| before.push(self.row(index).iter().copied()));
        }
        self.clear();
    }

    /// Finds the changes of a table that was written anew.
    pub fn compare(&mut self, before: &Table) {
        let written = self.len;
        self.signals.track(written);
        (0..written).for_each(|index| self.signals.set_held(index, false));
        for row in before.all().iter() {
            let (index, _) = self.entry(row);
            self.signals.set_held(index, true);
        }
        self.signals.seal();
    }

    /// Marks the values that it needs, and returns how much work that was.
    pub fn mark(&self, marks: &mut Marks) -> usize {
        if self.signals.dead() == 0 {
            marks.mark(&self.cells);
        } else {
            let alive = (0..self.len).filter(|&index| !self.signals.is_dead(index));
            alive.for_each(|index| marks.mark(self.row(index)));
        }
        1 + self.cells.len()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.signals.clear();
        self.supports.clear();
        self.truncate(0);
    }

    /// Empties the table for rows of another length.
    pub fn clear_for(&mut self, arity: usize) {
        self.clear();
        self.arity = arity;
    }

    fn truncate(&mut self, len: usize) {
        self.cells.truncate(len * self.arity);
        match (self.hashed, len) {
            (0, _) => {}
            (_, 0) => self.set.clear_for_rewriting(),
            _ => self.set.clear(),
        }
        self.len = len as u32;
        self.hashed = 0;
        self.epoch += 1;
    }
}
