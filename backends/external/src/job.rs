use std::collections::BTreeMap;

use elarsc_rules::{PredicateId, Problem};

use crate::names::Names;
use crate::tokens::Tokens;

/// What a printer works from.
pub struct Job<'a> {
    pub problem: &'a Problem,
    pub names: Names,
    pub tokens: Tokens,
}

impl Job<'_> {
    /// The predicates that have facts and are used, each once, with their rows as CSV.
    pub fn tables(&self) -> Vec<(PredicateId, Vec<u8>)> {
        let is_needed = self.problem.rules.needed_predicates();
        let mut tables = BTreeMap::<PredicateId, Vec<u8>>::new();
        for batch in self.problem.facts.batches().filter(|batch| is_needed[batch.predicate.index()])
        {
            let text = tables.entry(batch.predicate).or_default();
            for row in batch.rows.iter() {
                for (column, &id) in row.iter().enumerate() {
                    self.tokens.write(id, text);
                    text.push(if column + 1 < row.len() { b',' } else { b'\n' });
                }
            }
        }
        tables.into_iter().collect()
    }

    /// The outputs that can have facts. An engine may refuse to export a predicate that it does not know.
    pub fn outputs(&self) -> impl Iterator<Item = PredicateId> {
        let rules = &self.problem.rules;
        let mut has_source = vec![false; rules.predicates.len()];
        let heads = rules.rules.iter().flat_map(|rule| &rule.head).map(|atom| atom.predicate);
        heads
            .chain(self.problem.facts.batches().map(|batch| batch.predicate))
            .for_each(|predicate| has_source[predicate.index()] = true);
        rules.outputs.iter().copied().filter(move |output| has_source[output.index()])
    }
}
