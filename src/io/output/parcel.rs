//! Answers with their own values, so that another thread can print them while the engine goes on.

use std::ops::Range;

use elarsc_rules::{
    Answers, Batch, Change, Copier, Dictionary, Effect, Failure, Id, PredicateId, Rows, Time,
};

use super::Printer;

#[derive(Default)]
pub(super) struct Parcel {
    points: Vec<Point>,
    parts: Vec<Part>,
    cells: Vec<Id>,
    dictionary: Dictionary,
    copier: Copier,
    /// All time points before this one have been handed over.
    reached: Option<Time>,
}

struct Point {
    time: Time,
    has_changes: bool,
    parts: Range<usize>,
}

struct Part {
    effect: Effect,
    predicate: PredicateId,
    cells: Range<usize>,
    rows: usize,
}

impl Parcel {
    pub fn is_empty(&self) -> bool {
        self.points.is_empty() && self.reached.is_none()
    }

    /// Roughly its memory, in words.
    pub fn weight(&self) -> usize {
        self.cells.len() + 4 * (self.parts.len() + self.dictionary.weight())
    }

    pub fn pack<'a>(
        &mut self,
        time: Time,
        has_changes: bool,
        parts: impl Iterator<Item = Change<'a>>,
        values: &Dictionary,
    ) {
        let first = self.parts.len();
        for Change { effect, predicate, rows } in parts {
            let start = self.cells.len();
            self.cells.extend(
                rows.cells().iter().map(|&id| self.copier.copy(id, values, &mut self.dictionary)),
            );
            self.parts.push(Part {
                effect,
                predicate,
                cells: start..self.cells.len(),
                rows: rows.len(),
            });
        }
        self.copier.forget();
        self.points.push(Point { time, has_changes, parts: first..self.parts.len() });
    }

    pub fn reach(&mut self, end: Time) {
        self.reached = Some(end);
    }

    /// Empties it, even if that fails.
    pub fn print(&mut self, printer: &mut Printer) -> Result<(), Failure> {
        let change = |part: &Part| {
            let rows = Rows::new(&self.cells[part.cells.clone()], part.rows);
            Change { effect: part.effect, predicate: part.predicate, rows }
        };
        let outcome = self.points.iter().try_for_each(|&Point { time, has_changes, ref parts }| {
            let changes = self.parts[parts.clone()].iter().map(change);
            if has_changes {
                return printer.change(time, &changes.collect::<Vec<_>>(), &self.dictionary);
            }
            let batch =
                |Change { predicate, rows, .. }| Batch { time: Some(time), predicate, rows };
            printer.accept(&changes.map(batch).collect::<Vec<_>>(), &self.dictionary)
        });
        self.points.clear();
        self.parts.clear();
        self.cells.clear();
        self.dictionary.clear();
        let reached = self.reached.take();
        outcome.and_then(|()| reached.map_or(Ok(()), |end| printer.print_before(end)))
    }
}
