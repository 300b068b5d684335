//! Keeps as much of the past as the rules can read, and no more.

use elarsc_rules::{Failure, Id, Marks, PredicateId, Time};

use crate::engine::Engine;
use crate::plan::{Query, Read, Source};
use crate::schedule::Watcher;
use crate::store::{Layer, Tables};

/// A table is not compacted for its size below this many rows, nor for its age within this many time points.
const FEW: u32 = 256;

/// A layer that is kept from one time point to the next.
#[derive(Clone)]
struct Kept {
    layer: Layer,
    /// How far back it is read.
    reach: Time,
    /// It is compacted when it has doubled, or when all that it held has expired.
    rows_at_compaction: u32,
    compacted_at: Time,
}

#[derive(Clone, Default)]
struct Relation {
    /// How many present rows have been passed on to the timed layer and to the sliding aggregate.
    passed_on: u32,
    kept: Vec<Kept>,
    sliding: Option<usize>,
    /// When it last had a fact, as long as any is kept.
    last_seen: Option<Time>,
}

pub struct History {
    relations: Vec<Relation>,
    /// The predicates that have facts in a kept layer. The others cost nothing at a time point.
    remembered: Vec<PredicateId>,
    /// The predicates that have present facts.
    pub present: Vec<PredicateId>,
}

/// The kept layer that a read needs, and how far back.
fn reach(read: &Read) -> Option<(Layer, Time)> {
    match read.source? {
        Source::Always(_) => Some((Layer::Recent, 1)),
        Source::Sometime(size) => Some((Layer::Recent, size)),
        Source::Timed { reach, .. } => Some((Layer::Timed, reach.unwrap_or(Time::MAX))),
        Source::Background | Source::Present => None,
    }
}

impl History {
    pub fn new<'q>(
        predicates: usize,
        queries: impl Iterator<Item = &'q Query>,
        sliding: impl Iterator<Item = (PredicateId, usize)>,
        tables: &mut Tables,
    ) -> History {
        let mut relations = vec![Relation::default(); predicates];
        for (read, (layer, reach)) in
            queries.flat_map(|query| &query.reads).filter_map(|read| Some((read, reach(read)?)))
        {
            let kept = &mut relations[read.predicate.index()].kept;
            match kept.iter_mut().find(|kept| kept.layer == layer) {
                Some(kept) => kept.reach = kept.reach.max(reach),
                None => kept.push(Kept { layer, reach, rows_at_compaction: 0, compacted_at: 0 }),
            }
            if layer == Layer::Recent {
                tables.track_recent(read.predicate);
            }
        }
        sliding.for_each(|(predicate, state)| relations[predicate.index()].sliding = Some(state));
        History { relations, remembered: Vec::new(), present: Vec::new() }
    }

    /// Whether a read of the past will find nothing after `now`, unless its predicate gets a new fact.
    pub fn is_exhausted(&self, read: &Read, now: Time) -> bool {
        let last_seen = self.relations[read.predicate.index()].last_seen;
        !read.has_background
            && reach(read).zip(last_seen).is_none_or(|((_, reach), last)| now - last >= reach)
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
        let Engine { now, tables, sliding, dictionary, .. } = engine;
        sliding.iter_mut().for_each(|sliding| sliding.advance(*now, dictionary));
        self.remembered.retain(|&predicate| {
            let relation = &mut self.relations[predicate.index()];
            for kept in &mut relation.kept {
                let has_doubled =
                    tables.get(predicate, kept.layer).len() / 2 > kept.rows_at_compaction.max(FEW);
                if has_doubled || *now - kept.compacted_at > kept.reach.max(FEW.into()) {
                    tables.forget(predicate, kept.layer, now.saturating_sub(kept.reach));
                    (kept.rows_at_compaction, kept.compacted_at) =
                        (tables.get(predicate, kept.layer).len(), *now);
                }
            }
            relation
                .last_seen
                .take_if(|_| {
                    relation.kept.iter().all(|kept| tables.get(predicate, kept.layer).is_empty())
                })
                .is_none()
        });
    }

    /// Forgets everything.
    pub fn clear(&mut self, tables: &mut Tables) {
        self.close(tables);
        for predicate in self.remembered.drain(..) {
            let relation = &mut self.relations[predicate.index()];
            relation.kept.iter().for_each(|kept| tables.forget(predicate, kept.layer, Time::MAX));
            relation.last_seen = None;
        }
    }

    /// Marks the values that it keeps, and returns how many cells that took.
    pub fn mark(&self, tables: &Tables, marks: &mut Marks) -> usize {
        let layers = self.remembered.iter().flat_map(|&predicate| {
            self.relations[predicate.index()]
                .kept
                .iter()
                .map(move |kept| tables.get(predicate, kept.layer))
        });
        layers
            .map(|table| table.all().cells())
            .inspect(|cells| marks.mark(cells))
            .map(<[Id]>::len)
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
        if !relation.kept.is_empty() && relation.last_seen.replace(engine.now).is_none() {
            relation.kept.iter_mut().for_each(|kept| kept.compacted_at = engine.now);
            self.remembered.push(predicate);
        }
        if let Some(state) = relation.sliding {
            engine.sliding[state].enter(
                engine.now,
                engine.tables.get(predicate, Layer::Present).rows(news.clone()),
                &engine.dictionary,
            );
        }
        if relation.kept.iter().any(|kept| kept.layer == Layer::Timed) {
            let (present, timed) = engine.tables.present_and_timed(predicate);
            present
                .rows(news)
                .iter()
                .for_each(|row| timed.push(row.iter().copied().chain([Id::natural(engine.now)])));
        }
        Ok(())
    }
}
