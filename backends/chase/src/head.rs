//! Writes the matches of a join to the heads of its rule.

use elarsc_rules::{Dictionary, Failure, Id, Rows, Skolem, Sort, Var};

use crate::engine::Engine;
use crate::join::gather;
use crate::matches::Matches;
use crate::plan::Query;
use crate::store::{Support, TableId, hash};

type Outcome = Result<(), Box<Failure>>;

/// What a match does to its head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Insert,
    /// It is known to give a fact that is not there yet.
    Append,
    /// It counts as one more derivation.
    Gain,
    Lose,
}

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
}

impl Engine {
    /// `digests` are those of the matches, if a thread has worked them out already. Both are emptied.
    #[inline]
    pub fn write(
        &mut self,
        query: &Query,
        effect: Effect,
        registers: &mut [Id],
        (matches, digests): (&mut Matches, &mut Vec<u128>),
    ) -> Outcome {
        let mut written = matches.found();
        let new = match (effect, query.only_head()) {
            (Effect::Gain | Effect::Lose, _) => self.count(query, effect, matches.rows()),
            (_, Some(head)) => self.insert(head, effect, matches),
            (_, None) => {
                if digests.is_empty() {
                    query.digests(matches.rows(), &self.dictionary, digests);
                }
                let facts;
                (facts, written) = self.fire(query, registers, matches.rows(), digests);
                facts
            }
        };
        matches.clear();
        digests.clear();
        self.meter.count_in_cycle(query, written)?;
        self.meter.count_facts(if query.is_helper { 0 } else { new.into() }, query.span)
    }

    #[inline]
    fn insert(&mut self, head: TableId, effect: Effect, matches: &mut Matches) -> u32 {
        if let Some(background) = self.tables.background_of(head) {
            self.tables[background].catch_up(&self.team);
            matches.retain(|row| !self.tables[background].has_start_of(row));
        }
        let table = &mut self.tables[head];
        let before = table.len();
        match effect {
            Effect::Append => table.push_all(matches.rows(), &self.team),
            _ => table.insert_all(matches.rows(), &self.team),
        }
        table.len() - before
    }

    /// For a rule with nulls, or with several heads. Returns the new facts, and the matches that were written.
    #[inline(never)]
    fn fire(
        &mut self,
        query: &Query,
        registers: &mut [Id],
        rows: Rows<'_>,
        digests: &[u128],
    ) -> (u32, usize) {
        let Engine { tables, dictionary, scratch, .. } = self;
        // If no other rule makes these nulls and none was given, a trigger that is known has fired.
        // Going forward the present is part of each trigger, so only this fixpoint can have met it.
        let is_sole_maker = query.owns_nulls && !dictionary.has_given_triggers();
        let (mut facts, mut written) = (0, 0);
        for (position, row) in rows.iter().enumerate() {
            query.emitted.iter().zip(row).for_each(|(var, &id)| registers[var.index()] = id);
            let mut has_new_nulls = false;
            if let Some(skolem) = &query.skolem {
                let digest = digests[position];
                let first = match is_sole_maker {
                    true if query.has_distinct_matches => Some(dictionary.new_trigger(digest)),
                    true if query.present.is_some() => dictionary.young_trigger(digest),
                    _ => {
                        let first;
                        (first, has_new_nulls) = dictionary.trigger(digest);
                        (has_new_nulls || !is_sole_maker).then_some(first)
                    }
                };
                let Some(first) = first else { continue };
                has_new_nulls |= is_sole_maker;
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

    /// A rule whose matches are counted has one head atom, and no nulls.
    #[inline]
    fn count(&mut self, query: &Query, effect: Effect, rows: Rows<'_>) -> u32 {
        let predicate = query.heads[0].predicate;
        let table = &mut self.tables[predicate];
        let (before, arity) = (table.len(), query.emitted.len());
        table.warm(rows.iter().map(|row| hash(row[..arity].iter().copied())));
        for row in rows.iter() {
            let (index, is_new) = table.entry(&row[..arity]);
            if is_new {
                table.supports.push(Support::default());
            }
            let (support, rank) = (&mut table.supports[index as usize], row[arity].bits() as u32);
            if if effect == Effect::Gain { support.gain(rank) } else { support.lose(rank) } {
                self.shaken.push((predicate, index));
            }
        }
        table.len() - before
    }
}
