use elarsc_rules::PredicateId;
use hashbrown::HashSet;

/// The predicates that have facts.
pub(crate) struct Given {
    pub predicates: HashSet<PredicateId>,
    /// Whether all data has been seen. If not, any predicate may yet get facts.
    pub is_complete: bool,
}
