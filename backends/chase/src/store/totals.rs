//! The results of an aggregate that is kept up to date.

use elarsc_rules::{Id, Marks};

use super::signals::View;

/// What an aggregate gives for one group.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tally {
    Value(Id),
    /// The literal is false.
    #[default]
    Nothing,
    /// An error, but only if a rule asks for this group.
    Overflow,
}

/// For each row of a table of groups, its result at the last visit and now.
#[derive(Debug, Default)]
pub struct Totals {
    pub results: Vec<[Tally; 2]>,
    /// The result of a group without tuples.
    pub empty: Tally,
}

impl Totals {
    /// In [`View::BOTH`], a result that has changed is none.
    #[inline]
    pub fn result(&self, group: Option<u32>, view: View) -> Tally {
        let [before, now] = group.map_or([self.empty; 2], |row| self.results[row as usize]);
        match view {
            View::BEFORE => before,
            View::BOTH if before != now => Tally::Nothing,
            _ => now,
        }
    }

    /// Marks its values, and returns how much work that was.
    pub fn mark(&self, marks: &mut Marks) -> usize {
        for [_, result] in &self.results {
            if let Tally::Value(id) = *result {
                marks.mark(&[id]);
            }
        }
        self.results.len()
    }
}
