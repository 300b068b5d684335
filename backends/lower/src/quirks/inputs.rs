//! Loads facts under names of their own, and copies them to the predicates that rules use.

use elarsc_rules::{Atom, Batch, PredicateId, Problem};

use crate::terms::blank_rule;

pub fn copy(problem: &mut Problem) {
    let Problem { rules, facts, .. } = problem;
    let mut tables: Vec<Option<PredicateId>> = vec![None; rules.predicates.len()];
    for batch in std::mem::take(facts).batches() {
        let table = *tables[batch.predicate.index()].get_or_insert_with(|| {
            let name = rules.predicate(batch.predicate).name.clone();
            let arity = batch.rows.arity();
            let table = rules.add_predicate(format!("given_{name}"), arity);
            let (scheme, args) = blank_rule("the given facts", arity);
            rules.rules.push(scheme.helper(
                vec![Atom::over(batch.predicate, &args, None)],
                vec![Atom::over(table, &args, None).into()],
            ));
            table
        });
        facts.extend(Batch { predicate: table, ..batch });
    }
}
