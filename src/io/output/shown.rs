//! Which facts are answers, and their order.

use elarsc_rules::{Batch, Change, Dictionary, Effect, Id, PredicateId, Rows, Time};

use crate::compiler::program::{Clock, Program};

#[derive(Clone, Debug)]
pub(crate) struct Shown {
    /// Sorted by name.
    pub predicates: Vec<ShownPredicate>,
    pub clock: Clock,
    /// For each of the program's predicates, its position among the shown.
    ranks: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct ShownPredicate {
    pub name: String,
    pub arity: usize,
    /// Rows with a null are no answers.
    pub is_query: bool,
}

impl Shown {
    pub fn new(program: &Program, outputs: &[PredicateId]) -> Shown {
        let mut ranks = vec![0; program.predicates.len()];
        outputs.iter().enumerate().for_each(|(rank, output)| ranks[output.index()] = rank);
        let predicates = outputs.iter().map(|&output| program.predicate(output));
        let predicates = predicates.map(|predicate| ShownPredicate {
            name: predicate.name.clone(),
            arity: predicate.arity.unwrap_or(0),
            is_query: predicate.is_query,
        });
        Shown { predicates: predicates.collect(), clock: program.clock, ranks }
    }

    pub fn rank(&self, predicate: PredicateId) -> usize {
        self.ranks[predicate.index()]
    }

    /// The start of a time point in ISO 8601, if time points are named so.
    pub fn timestamp(&self, time: Time) -> Option<String> {
        self.clock.timestamp(time).map(|timestamp| timestamp.to_string())
    }

    /// The rows that are answers.
    pub fn answers<'a>(
        &self,
        predicate: PredicateId,
        rows: Rows<'a>,
    ) -> impl Iterator<Item = &'a [Id]> + use<'a> {
        let is_query = self.predicates[self.rank(predicate)].is_query;
        rows.iter().filter(move |row| !is_query || !row.iter().any(|id| id.is_null()))
    }

    /// How many they are.
    pub fn count(&self, predicate: PredicateId, rows: Rows<'_>) -> usize {
        let is_query = self.predicates[self.rank(predicate)].is_query;
        if is_query { self.answers(predicate, rows).count() } else { rows.len() }
    }
}

/// Visits the answers of one time point in order: by predicate, then by arguments.
pub(crate) fn for_each_sorted(
    shown: &Shown,
    batches: &[Batch<'_>],
    dictionary: &Dictionary,
    mut visit: impl FnMut(usize, &[Id]),
) {
    let parts = batches.iter().map(|batch| (batch.predicate, batch.rows, ()));
    in_order(shown, parts.collect(), dictionary, |rank, row, ()| visit(rank, row));
}

/// The same for its changes.
pub(crate) fn for_each_change(
    shown: &Shown,
    changes: &[Change<'_>],
    dictionary: &Dictionary,
    visit: impl FnMut(usize, &[Id], Effect),
) {
    let parts = changes.iter().map(|change| (change.predicate, change.rows, change.effect));
    in_order(shown, parts.collect(), dictionary, visit);
}

fn in_order<T: Copy>(
    shown: &Shown,
    mut parts: Vec<(PredicateId, Rows<'_>, T)>,
    dictionary: &Dictionary,
    mut visit: impl FnMut(usize, &[Id], T),
) {
    parts.sort_by_key(|&(predicate, ..)| shown.rank(predicate));
    let mut rows: Vec<(u64, &[Id], T)> = Vec::new();
    for group in parts.chunk_by(|a, b| a.0 == b.0) {
        rows.clear();
        rows.reserve(group.iter().map(|(_, part, _)| part.len()).sum());
        for &(predicate, part, tag) in group {
            rows.extend(shown.answers(predicate, part).map(|row| (0, row, tag)));
        }
        sort_from(&mut rows, 0, dictionary);
        let rank = shown.rank(group[0].0);
        rows.iter().for_each(|&(_, row, tag)| visit(rank, row, tag));
    }
}

/// Sorts rows that agree before `column`. Keys decide nearly all comparisons without the dictionary.
fn sort_from<T>(rows: &mut [(u64, &[Id], T)], column: usize, dictionary: &Dictionary) {
    if rows.len() < 2 || column == rows[0].1.len() {
        return;
    }
    rows.iter_mut().for_each(|(key, row, _)| *key = dictionary.sort_key(row[column]));
    rows.sort_unstable_by_key(|&(key, ..)| key);
    for tied in rows.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1) {
        tied.sort_unstable_by(|a, b| dictionary.output_order(a.1[column], b.1[column]));
        tied.chunk_by_mut(|a, b| a.1[column] == b.1[column])
            .for_each(|equal| sort_from(equal, column + 1, dictionary));
    }
}
