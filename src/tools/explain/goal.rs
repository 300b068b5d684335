use elarsc_rules::{PredicateId, Time, Value};

/// What is to be explained.
pub(crate) struct Goal {
    pub time: Time,
    pub predicate: PredicateId,
    /// `None` stands for any value. A goal has one only if no fact matches it.
    pub args: Vec<Option<Value>>,
}
