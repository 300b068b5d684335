//! Puts given facts into tables.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use elarsc_rules::{Batch, Rows};

use crate::engine::Engine;
use crate::store::{Block, Layer, TableId};

const ROWS_PER_PART: usize = 1 << 12;
/// The annex is used again for each so many rows.
const ROWS_PER_WAVE: usize = 1 << 18;

impl Engine {
    /// A predicate that only `#show` names learns its arity from its first fact.
    #[inline]
    pub fn fit(&mut self, batch: Batch<'_>, layer: Layer) {
        let table = self.tables.get_mut(batch.predicate, layer);
        if table.arity() != batch.rows.arity() && table.is_empty() {
            table.clear_for(batch.rows.arity());
        }
    }

    /// Adds given facts to a table without times and signals.
    pub fn load(&mut self, batch: Batch<'_>, layer: Layer) {
        self.fit(batch, layer);
        let Engine { tables, team, annex, .. } = self;
        let (table, rows) = (&mut tables[TableId::of(batch.predicate, layer)], batch.rows);
        table.expect(rows.len(), true, team);
        if !team.shares(rows.len()) {
            return table.insert_all(rows, team);
        }
        for first in (0..rows.len()).step_by(ROWS_PER_WAVE) {
            let end = rows.len().min(first + ROWS_PER_WAVE);
            annex.open(table, end - first, end - first, team);
            let next = AtomicUsize::new(first);
            let blocks = team.each(|| {
                let mut block = Block::default();
                while let Some(start) =
                    Some(next.fetch_add(ROWS_PER_PART, Relaxed)).filter(|&it| it < end)
                {
                    let count = ROWS_PER_PART.min(end - start);
                    let cells = &rows.cells()[start * rows.arity()..][..count * rows.arity()];
                    let taken = annex.offer(table, Rows::new(cells, count), &mut block);
                    assert_eq!(taken, count, "the annex has a place for each row");
                }
                block
            });
            annex.close(table, blocks.into_iter(), team);
        }
    }
}
