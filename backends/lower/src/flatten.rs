//! Makes an atom's time its last argument. A predicate that is the same at all times gets none.

use elarsc_rules::{
    Atom, Batch, Id, Literal, Permanence, PredicateId, Problem, RuleSet, Sort, Term,
};

use crate::terms::{blank_rule, for_each_atom};

/// Returns the predicates that got a time, in order.
pub fn flatten(problem: &mut Problem) -> Vec<PredicateId> {
    let Problem { rules, facts, .. } = problem;
    let is_dynamic = Permanence::of(rules, facts.timed_predicates()).is_dynamic;
    let is_needed = rules.needed_predicates();
    for rule in &mut rules.rules {
        for_each_atom(rule, &mut |atom| {
            let time = atom.time.take().filter(|_| is_dynamic[atom.predicate.index()]);
            atom.args.extend(time.map(Term::Var));
        });
    }
    rules
        .predicates
        .iter_mut()
        .zip(&is_dynamic)
        .for_each(|(predicate, &is_dynamic)| predicate.arity += usize::from(is_dynamic));
    rules.flat = true;

    let mut backgrounds: Vec<Option<PredicateId>> = vec![None; is_dynamic.len()];
    let mut timed_row = Vec::new();
    for Batch { time, predicate, rows } in
        std::mem::take(facts).batches().filter(|batch| is_needed[batch.predicate.index()])
    {
        let Some(time) = time else {
            let table = match is_dynamic[predicate.index()] {
                true => *backgrounds[predicate.index()]
                    .get_or_insert_with(|| spread_over_time(rules, predicate)),
                false => predicate,
            };
            facts.extend(Batch { time, predicate: table, rows });
            continue;
        };
        for row in rows.iter() {
            timed_row.clear();
            timed_row.extend(row.iter().copied().chain([Id::natural(time)]));
            facts.push(None, predicate, &timed_row);
        }
    }
    (0..is_dynamic.len()).filter(|&index| is_dynamic[index]).map(PredicateId::new).collect()
}

/// A predicate for the timeless facts of a timed one, and the rule that gives them every time.
fn spread_over_time(rules: &mut RuleSet, predicate: PredicateId) -> PredicateId {
    let name = rules.predicate(predicate).name.clone();
    let arity = rules.predicate(predicate).arity - 1;
    let background = rules.add_predicate(format!("timeless_{name}"), arity);
    let (mut rule, mut args) =
        blank_rule(&format!("the timeless facts for {name} hold at every time point"), arity);
    let body = vec![Literal::from(Atom::over(background, &args, None))];
    args.push(rule.variable("Now", Sort::Time));
    rules.rules.push(rule.helper(vec![Atom::over(predicate, &args, None)], body));
    background
}
