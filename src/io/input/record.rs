use elarsc_rules::{Id, PredicateId};

use crate::compiler::program::Point;

/// What one line or row says. It is taken whole or not at all.
#[derive(Debug, Default)]
pub(crate) struct Record {
    entries: Vec<Entry>,
    /// The arguments of all its facts, and then those of the fact that is being read.
    pub ids: Vec<Id>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    point: Option<Point>,
    predicate: Option<PredicateId>,
    end: usize,
}

impl Record {
    #[inline]
    pub fn clear(&mut self) {
        self.entries.clear();
        self.ids.clear();
    }

    /// The arguments that were pushed since the last entry.
    #[inline]
    pub fn pending(&self) -> &[Id] {
        &self.ids[self.entries.last().map_or(0, |entry| entry.end)..]
    }

    /// Ends a fact. Without a predicate it only names its time: a bare `@T.`, or a fact that is not used.
    #[inline]
    pub fn finish(&mut self, point: Option<Point>, predicate: Option<PredicateId>) {
        self.entries.push(Entry { point, predicate, end: self.ids.len() });
    }

    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = (Option<Point>, Option<PredicateId>, &[Id])> {
        let mut start = 0;
        self.entries.iter().map(move |entry| {
            (
                entry.point,
                entry.predicate,
                &self.ids[std::mem::replace(&mut start, entry.end)..entry.end],
            )
        })
    }
}
