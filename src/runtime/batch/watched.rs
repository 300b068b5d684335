//! Answers that show how far a run has come.

use elarsc_rules::{Answers, Batch, Change, Changes, Dictionary, Failure, Request, Time};

use crate::io::Progress;
use crate::io::output::time_of;

pub(super) struct Watched<'a> {
    answers: &'a mut dyn Answers,
    progress: &'a Progress,
    reached: Time,
    /// Absent if time points are handed over whole; otherwise whether replacements will do.
    replacements: Option<bool>,
}

impl<'a> Watched<'a> {
    pub fn new(
        answers: &'a mut dyn Answers,
        request: &Request,
        progress: &'a Progress,
    ) -> Watched<'a> {
        // One time point alone has no changes to tell.
        let changes = answers.changes().filter(|_| request.times.start() < request.times.end());
        let replacements = changes.map(|changes| changes.takes_replacements());
        Watched { answers, progress, reached: *request.times.start(), replacements }
    }

    fn reach(&mut self, time: Time) {
        self.progress.advance(time.saturating_sub(std::mem::replace(&mut self.reached, time)));
    }
}

impl Answers for Watched<'_> {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        self.reach(time_of(batches));
        self.answers.accept(batches, dictionary)
    }

    fn changes(&mut self) -> Option<&mut dyn Changes> {
        self.replacements.is_some().then_some(self)
    }
}

impl Changes for Watched<'_> {
    fn change(
        &mut self,
        time: Time,
        changes: &[Change<'_>],
        dictionary: &Dictionary,
    ) -> Result<(), Failure> {
        self.reach(time);
        self.answers.changes().map_or(Ok(()), |to| to.change(time, changes, dictionary))
    }

    fn takes_replacements(&self) -> bool {
        self.replacements == Some(true)
    }
}
