//! Notices rows that give the same fact, which an aggregate then counts once.

use elarsc_rules::{Dictionary, Id, Span};
use hashbrown::HashSet;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::row::Row;
use crate::compiler::program::Point;
use crate::diagnostics::{Diagnostic, codes};

/// Past this many, the facts of other time points are forgotten, so that a stream's memory stays flat.
const REMEMBERED_FACTS: usize = 1 << 14;

pub(super) struct Merges {
    aggregate: Span,
    hashes: HashSet<u64>,
    latest: Option<Point>,
}

impl Merges {
    pub fn new(aggregate: Span) -> Merges {
        Merges { aggregate, hashes: HashSet::new(), latest: None }
    }

    /// Takes a fact, and says whether an earlier row gave it too.
    pub fn repeats(&mut self, point: Option<Point>, args: &[Id], dictionary: &Dictionary) -> bool {
        if std::mem::replace(&mut self.latest, point) != point
            && self.hashes.len() > REMEMBERED_FACTS
        {
            self.hashes.clear();
        }
        let time = match point {
            Some(Point::Index(time)) => time,
            Some(Point::Tick(tick)) => tick as u64,
            None => 0,
        };
        // Each row of a stream has a dictionary of its own, so only an inline id stands for its value.
        let hash = args.iter().fold(time, |hash, &id| match id.is_inline() {
            true => xxh3_64_with_seed(&id.bits().to_le_bytes(), hash),
            false => dictionary.with_text(id, |text| xxh3_64_with_seed(text, hash)),
        });
        !self.hashes.insert(hash)
    }

    pub fn warning(self, predicate: &str, row: &Row<'_>) -> Diagnostic {
        let message = format!("several rows give the same fact of `{predicate}`, and count as one");
        Diagnostic::new(codes::MERGED_ROWS, message)
            .label(row.whole(), "an earlier row has the same values and time point")
            .label(self.aggregate, "this sees only one of them")
            .help("to keep them apart, add `id: row` to the columns of `#input`, and its variable to the aggregate's terms")
    }
}
