//! Makes the nulls for the matches of a rule, and writes its heads.

use elarsc_rules::{Dictionary, Id, Rows, Skolem, Sort, Var};

use crate::engine::Engine;
use crate::join::gather;
use crate::plan::Query;
use crate::store::TableId;

/// From so many matches on, a head is filled a column at a time.
const WORTH_COLUMNS: usize = 4;

impl Query {
    /// The digest of each match's trigger.
    #[inline]
    pub fn digests(&self, rows: Rows<'_>, dictionary: &Dictionary, digests: &mut Vec<u128>) {
        let Some(Skolem { seed, frontier, time_offset, .. }) = &self.skolem else { return };
        let shifted = |(&id, var): (&Id, &Var)| match self.sorts[var.index()] {
            Sort::Time => Id::natural(id.bits() + time_offset),
            Sort::Value => id,
        };
        digests.extend(rows.iter().map(|row| match time_offset {
            0 => dictionary.digest(*seed, row[..frontier.len()].iter().copied()),
            _ => dictionary.digest(*seed, row.iter().zip(frontier).map(shifted)),
        }));
    }

    /// For the only maker of its nulls: the first null of a trigger, unless that has fired. Going forward
    /// the present is part of each trigger, so only this fixpoint can have met it.
    #[inline(always)]
    fn first_firing(&self, digest: u128, dictionary: &mut Dictionary) -> Option<Id> {
        if self.has_distinct_matches {
            Some(dictionary.new_trigger(digest))
        } else if self.present.is_some() {
            dictionary.young_trigger(digest)
        } else {
            let (first, is_new) = dictionary.trigger(digest);
            is_new.then_some(first)
        }
    }
}

impl Engine {
    /// For a rule with nulls, or with several heads. Returns the new facts, and the matches that were written.
    #[inline(never)]
    pub fn fire(
        &mut self,
        query: &Query,
        registers: &mut [Id],
        rows: Rows<'_>,
        digests: &[u128],
    ) -> (u32, usize) {
        // If no other rule makes these nulls and none was given, a trigger that is known has fired.
        let is_sole_maker = query.owns_nulls && !self.dictionary.has_given_triggers();
        if let Some(skolem) = query.skolem.as_ref().filter(|_| is_sole_maker)
            && rows.len() >= WORTH_COLUMNS
            && query.heads.iter().all(|head| head.is_fresh)
        {
            let fired = self.fire_by_columns(query, &skolem.existentials, registers, rows, digests);
            return ((fired * query.heads.len()) as u32, fired);
        }
        let Engine { tables, dictionary, scratch, .. } = self;
        let (mut facts, mut written) = (0, 0);
        for (position, row) in rows.iter().enumerate() {
            query.emitted.iter().zip(row).for_each(|(var, &id)| registers[var.index()] = id);
            let mut has_new_nulls = false;
            if let Some(skolem) = &query.skolem {
                let first;
                (first, has_new_nulls) = if is_sole_maker {
                    let Some(first) = query.first_firing(digests[position], dictionary) else {
                        continue;
                    };
                    (first, true)
                } else {
                    dictionary.trigger(digests[position])
                };
                for (position, var) in skolem.existentials.iter().enumerate() {
                    registers[var.index()] = first.sibling(position);
                }
            }
            written += 1;
            for head in &query.heads {
                let table = TableId::of(head.predicate, head.layer);
                if has_new_nulls && head.is_fresh {
                    tables[table].push_from(registers, &head.columns);
                    facts += 1;
                } else {
                    gather(&mut scratch.row, registers, &head.columns);
                    facts += u32::from(tables.insert(table, &scratch.row));
                }
            }
        }
        (facts, written)
    }

    /// Where each head has a new null, no fact is looked up. Returns how many triggers have fired.
    fn fire_by_columns(
        &mut self,
        query: &Query,
        existentials: &[Var],
        registers: &[Id],
        rows: Rows<'_>,
        digests: &[u128],
    ) -> usize {
        let Engine { tables, dictionary, firings, .. } = self;
        let (cells, width) = (rows.cells(), query.emitted.len());
        firings.clear();
        firings.extend(digests.iter().enumerate().filter_map(|(position, &digest)| {
            Some((position * width, query.first_firing(digest, dictionary)?))
        }));
        for head in &query.heads {
            let new = tables[TableId::of(head.predicate, head.layer)].grow(firings.len());
            for (column, var) in head.columns.iter().enumerate() {
                let among = |vars: &[Var]| vars.iter().position(|other| other == var);
                let rows = new.chunks_exact_mut(head.columns.len()).zip(&*firings);
                if let Some(null) = among(existentials) {
                    rows.for_each(|(row, (_, first))| row[column] = first.sibling(null));
                } else if let Some(offset) = among(&query.emitted) {
                    rows.for_each(|(row, (start, _))| row[column] = cells[start + offset]);
                } else {
                    rows.for_each(|(row, _)| row[column] = registers[var.index()]);
                }
            }
        }
        firings.len()
    }
}
