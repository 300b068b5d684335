//! A model has each fact once for each time point, so a quick run can have one that no memory holds.

use elarsc_rules::{Answers, Batch, Dictionary, Failure, Span};

use super::model::Model;

pub(super) struct Bounded<'a> {
    pub model: &'a mut Model,
    /// How many more facts it takes; `None` once it has refused some.
    pub room: Option<usize>,
}

impl Answers for Bounded<'_> {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        let facts = batches.iter().map(|batch| batch.rows.len()).sum();
        self.room = self.room.and_then(|room| room.checked_sub(facts));
        self.room.ok_or(Failure::TooManyFacts(Span::default(), 0))?;
        self.model.accept(batches, dictionary)
    }
}
