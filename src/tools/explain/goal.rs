use elarsc_rules::{PredicateId, Time, Value};

/// What is to be explained.
pub(crate) struct Goal {
    pub time: Time,
    pub predicate: PredicateId,
    /// `None` stands for any value.
    pub args: Vec<Option<Value>>,
}
