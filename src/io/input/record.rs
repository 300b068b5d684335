use elarsc_rules::{Extent, Facts, Id, Lasting, PredicateId, Time};

use crate::compiler::program::Point;

/// What one line or row says. It is taken whole or not at all.
#[derive(Debug, Default)]
pub(crate) struct Record {
    heads: Vec<Head>,
    /// The arguments of all its facts, and then those of the fact that is being read.
    pub ids: Vec<Id>,
}

/// An entry whose arguments end at an offset in the record's ids.
#[derive(Clone, Copy, Debug)]
struct Head {
    point: Option<Point>,
    extent: Option<Extent>,
    predicate: Option<PredicateId>,
    end: usize,
}

/// A fact, or without a predicate only a time: a bare `@T.`, or a fact that is not used.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry<'a> {
    /// `None` if it holds at every time point.
    pub point: Option<Point>,
    /// `None` if it holds at that point alone.
    pub extent: Option<Extent>,
    pub predicate: Option<PredicateId>,
    pub args: &'a [Id],
}

impl Entry<'_> {
    pub fn mark(point: Point) -> Entry<'static> {
        Entry { point: Some(point), extent: None, predicate: None, args: &[] }
    }

    /// Adds its fact, if it has one, at the time that its point stands for.
    #[inline(always)]
    pub fn push_to(self, facts: &mut Facts, time: Option<Time>) {
        match (self.predicate, time.zip(self.extent)) {
            (Some(predicate), None) => facts.push(time, predicate, self.args),
            (Some(predicate), Some((time, extent))) => {
                facts.push_lasting(Lasting { time, extent, predicate, row: self.args })
            }
            (None, _) => {}
        }
    }
}

impl Record {
    #[inline]
    pub fn clear(&mut self) {
        self.heads.clear();
        self.ids.clear();
    }

    /// The arguments that were pushed since the last entry.
    #[inline]
    pub fn pending(&self) -> &[Id] {
        &self.ids[self.heads.last().map_or(0, |head| head.end)..]
    }

    /// Makes an entry of the pending arguments.
    #[inline]
    pub fn finish(
        &mut self,
        point: Option<Point>,
        extent: Option<Extent>,
        predicate: Option<PredicateId>,
    ) {
        self.heads.push(Head { point, extent, predicate, end: self.ids.len() });
    }

    /// Keeps only the times, which count even where a row gives no fact.
    pub fn drop_facts(&mut self) {
        self.heads.iter_mut().for_each(|head| (head.extent, head.predicate) = (None, None));
    }

    /// Keeps only the times of some facts.
    pub fn retain(&mut self, mut keeps: impl FnMut(PredicateId, &[Id]) -> bool) {
        let mut start = 0;
        for head in &mut self.heads {
            let args = &self.ids[std::mem::replace(&mut start, head.end)..head.end];
            head.predicate = head.predicate.filter(|&predicate| keeps(predicate, args));
        }
    }

    /// Gives its facts that have no time this one.
    pub fn stamp(&mut self, point: Point) {
        let facts = self.heads.iter_mut().filter(|head| head.predicate.is_some());
        facts.for_each(|head| head.point = head.point.or(Some(point)));
    }

    /// Takes its first entries away, as a record of their own.
    pub fn split_off_front(&mut self, entries: usize) -> Record {
        let heads: Vec<Head> = self.heads.drain(..entries).collect();
        let end = heads.last().map_or(0, |head| head.end);
        self.heads.iter_mut().for_each(|head| head.end -= end);
        Record { heads, ids: self.ids.drain(..end).collect() }
    }

    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let mut start = 0;
        self.heads.iter().map(move |&Head { point, extent, predicate, end }| Entry {
            point,
            extent,
            predicate,
            args: &self.ids[std::mem::replace(&mut start, end)..end],
        })
    }
}
