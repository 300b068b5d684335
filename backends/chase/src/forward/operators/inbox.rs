//! Edges that wait for their time.

use std::collections::VecDeque;

use elarsc_rules::{Edge, Id, Marks, Time};

use crate::forward::agenda::NEVER;

/// They must be added in the order in which they are due.
#[derive(Default)]
pub struct Inbox {
    edges: VecDeque<(Time, Edge)>,
    cells: VecDeque<Id>,
}

impl Inbox {
    #[inline]
    pub fn push(&mut self, due: Time, edge: Edge, row: &[Id]) {
        self.edges.push_back((due, edge));
        row.iter().for_each(|&id| self.cells.push_back(id));
    }

    pub fn len(&self) -> usize {
        self.edges.len()
    }

    #[inline]
    pub fn next_due(&self) -> Time {
        self.edges.front().map_or(NEVER, |&(due, _)| due)
    }

    /// Takes an edge that is due, and fills `row` with its values.
    #[inline]
    pub fn pop(&mut self, now: Time, row: &mut [Id]) -> Option<Edge> {
        let (_, edge) = self.edges.pop_front_if(|(due, _)| *due <= now)?;
        row.iter_mut().for_each(|id| *id = self.cells.pop_front().unwrap_or_default());
        Some(edge)
    }

    /// Visits the edges in order, each with when it is due.
    pub fn for_each(&self, arity: usize, mut visit: impl FnMut(Time, Edge, &[Id])) {
        let mut cells = self.cells.iter();
        let mut row = Vec::new();
        for &(due, edge) in &self.edges {
            row.clear();
            row.extend(cells.by_ref().take(arity));
            visit(due, edge, &row);
        }
    }

    pub fn mark(&self, marks: &mut Marks) -> usize {
        let (front, back) = self.cells.as_slices();
        marks.mark(front);
        marks.mark(back);
        self.cells.len()
    }
}
