//! Leaves out what feeds no answer.

use crate::{Literal, RuleSet};

impl RuleSet {
    /// For each predicate, whether an output depends on it.
    #[doc(hidden)]
    pub fn needed_predicates(&self) -> Vec<bool> {
        let mut derived_by = vec![Vec::new(); self.predicates.len()];
        for rule in &self.rules {
            rule.head.iter().for_each(|atom| derived_by[atom.predicate.index()].push(rule));
        }
        let mut needed = vec![false; self.predicates.len()];
        let mut pending = self.outputs.clone();
        while let Some(predicate) = pending.pop() {
            if !std::mem::replace(&mut needed[predicate.index()], true) {
                let bodies =
                    derived_by[predicate.index()].iter().flat_map(|rule| Literal::walk(&rule.body));
                pending.extend(bodies.filter_map(Literal::atom).map(|atom| atom.predicate));
            }
        }
        needed
    }

    /// Removes the rules that no output depends on. Heads stay whole, since all their variables and
    /// times decide whether a rule fires and which nulls it makes.
    #[doc(hidden)]
    pub fn prune(&mut self) {
        let needed = self.needed_predicates();
        self.rules.retain(|rule| rule.head.iter().any(|atom| needed[atom.predicate.index()]));
    }
}
