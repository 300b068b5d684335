//! Writes the matches of a join to the heads of its rule.

use elarsc_rules::{Failure, Id, Rows};

use crate::engine::Engine;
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
