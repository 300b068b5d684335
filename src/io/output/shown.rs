//! Which facts are answers, and their order.

use elarsc_rules::{Batch, Dictionary, Id, PredicateId};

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

    /// The rows of a batch that are answers.
    pub fn answers<'a>(&self, batch: &Batch<'a>) -> impl Iterator<Item = &'a [Id]> + use<'a> {
        let is_query = self.predicates[self.rank(batch.predicate)].is_query;
        batch.rows.iter().filter(move |row| !is_query || !row.iter().any(|id| id.is_null()))
    }
}

/// Visits the answers of one time point in order: by predicate, then by arguments.
pub(crate) fn for_each_sorted(
    shown: &Shown,
    batches: &[Batch<'_>],
    dictionary: &Dictionary,
    mut visit: impl FnMut(usize, &[Id]),
) {
    let mut batches = batches.to_vec();
    batches.sort_by_key(|batch| shown.rank(batch.predicate));
    let mut rows: Vec<(u64, &[Id])> = Vec::new();
    for group in batches.chunk_by(|a, b| a.predicate == b.predicate) {
        rows.clear();
        rows.extend(group.iter().flat_map(|batch| shown.answers(batch)).map(|row| (0, row)));
        sort_from(&mut rows, 0, dictionary);
        let rank = shown.rank(group[0].predicate);
        rows.iter().for_each(|&(_, row)| visit(rank, row));
    }
}

/// Sorts rows that agree before `column`. Keys decide nearly all comparisons without the dictionary.
fn sort_from(rows: &mut [(u64, &[Id])], column: usize, dictionary: &Dictionary) {
    if rows.len() < 2 || column == rows[0].1.len() {
        return;
    }
    rows.iter_mut().for_each(|(key, row)| *key = dictionary.sort_key(row[column]));
    rows.sort_unstable_by_key(|&(key, _)| key);
    for tied in rows.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1) {
        tied.sort_unstable_by(|a, b| dictionary.output_order(a.1[column], b.1[column]));
        tied.chunk_by_mut(|a, b| a.1[column] == b.1[column])
            .for_each(|equal| sort_from(equal, column + 1, dictionary));
    }
}
