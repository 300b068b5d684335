//! Keeps as much of the past as the rules can read, and no more.

use std::collections::BTreeMap;

use elarsc_rules::{Failure, Id, Marks, PredicateId, Time};

use crate::engine::Engine;
use crate::plan::{Query, Source};
use crate::schedule::Watcher;
use crate::store::{Layer, TableId, Tables};

/// Below this many rows, a table is not worth compacting for its size alone.
const FEW_ROWS: u32 = 256;

/// A layer that is kept from one time point to the next.
struct Kept {
    predicate: PredicateId,
    layer: Layer,
    /// How far back it is read.
    reach: Time,
    /// It is compacted when it has doubled, or when all that it held has expired.
    rows_at_compaction: u32,
    compacted_at: Time,
}

#[derive(Clone, Default)]
struct Relation {
    /// How many present rows have been passed on.
    passed_on: u32,
    is_logged: bool,
    sliding: Option<usize>,
}

pub struct History {
    relations: Vec<Relation>,
    kept: Vec<Kept>,
    /// The predicates that have present facts.
    pub present: Vec<PredicateId>,
}

impl History {
    pub fn new<'q>(
        predicates: usize,
        queries: impl Iterator<Item = &'q Query>,
        sliding: impl Iterator<Item = (PredicateId, usize)>,
        tables: &mut Tables,
    ) -> History {
        let mut relations = vec![Relation::default(); predicates];
        let mut reaches = BTreeMap::<(PredicateId, bool), Time>::new();
        for read in queries.flat_map(|query| &query.reads) {
            let (is_logged, reach) = match read.source {
                Some(Source::Always(_)) => (false, 1),
                Some(Source::Sometime(size)) => (false, size),
                Some(Source::Timed { reach, .. }) => (true, reach.unwrap_or(Time::MAX)),
                _ => continue,
            };
            let furthest = reaches.entry((read.predicate, is_logged)).or_default();
            *furthest = reach.max(*furthest);
        }
        sliding.for_each(|(predicate, state)| relations[predicate.index()].sliding = Some(state));
        let keep = |((predicate, is_logged), reach): ((PredicateId, bool), Time)| {
            match is_logged {
                true => relations[predicate.index()].is_logged = true,
                false => tables.track_recent(predicate),
            }
            Kept {
                predicate,
                layer: if is_logged { Layer::Timed } else { Layer::Recent },
                reach,
                rows_at_compaction: 0,
                compacted_at: 0,
            }
        };
        let kept = reaches.into_iter().map(keep).collect();
        History { relations, kept, present: Vec::new() }
    }

    /// Empties the present.
    pub fn close(&mut self, tables: &mut Tables) {
        for predicate in self.present.drain(..) {
            self.relations[predicate.index()].passed_on = 0;
            tables.get_mut(predicate, Layer::Present).clear();
        }
    }

    /// Forgets what nothing can read from the present on. Joins skip such rows anyway, so this can wait.
    pub fn forget(&mut self, engine: &mut Engine) {
        let now = engine.now;
        engine.sliding.iter_mut().for_each(|sliding| sliding.advance(now, &engine.dictionary));
        for kept in &mut self.kept {
            let table = TableId::of(kept.predicate, kept.layer);
            let has_doubled =
                engine.tables[table].len() / 2 > kept.rows_at_compaction.max(FEW_ROWS);
            if has_doubled || now - kept.compacted_at > kept.reach.max(FEW_ROWS.into()) {
                let first = now.saturating_sub(kept.reach);
                match kept.layer {
                    Layer::Timed => {
                        engine.tables[table].retain(|table, row| table.time(row) >= first)
                    }
                    _ => engine.tables.forget_recent(kept.predicate, first),
                }
                (kept.rows_at_compaction, kept.compacted_at) = (engine.tables[table].len(), now);
            }
        }
    }

    pub fn mark(&self, tables: &Tables, marks: &mut Marks) {
        self.kept
            .iter()
            .for_each(|kept| marks.mark(tables.get(kept.predicate, kept.layer).all().cells()));
    }

    /// The cells that marking has to read.
    pub fn cells(&self, tables: &Tables) -> usize {
        self.kept
            .iter()
            .map(|kept| tables.get(kept.predicate, kept.layer).all().cells().len())
            .sum()
    }
}

impl Watcher for History {
    fn grew(
        &mut self,
        predicate: PredicateId,
        engine: &mut Engine,
        _: &mut Vec<PredicateId>,
    ) -> Result<(), Box<Failure>> {
        let relation = &mut self.relations[predicate.index()];
        let length = engine.tables.get(predicate, Layer::Present).len();
        let news = std::mem::replace(&mut relation.passed_on, length)..length;
        if news.is_empty() {
            return Ok(());
        }
        if news.start == 0 {
            self.present.push(predicate);
        }
        if let Some(state) = relation.sliding {
            engine.sliding[state].enter(
                engine.now,
                engine.tables.get(predicate, Layer::Present).rows(news.clone()),
                &engine.dictionary,
            );
        }
        if relation.is_logged {
            let (present, timed) = engine.tables.present_and_timed(predicate);
            present
                .rows(news)
                .iter()
                .for_each(|row| timed.push(row.iter().copied().chain([Id::natural(engine.now)])));
        }
        Ok(())
    }
}
