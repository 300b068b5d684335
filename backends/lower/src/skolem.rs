//! Gives each rule with existential variables a table of its frontiers and nulls.
//!
//! Nothing else derives into such a table, so a restricted chase fills it just as the skolem chase
//! would. It also tells which null is which, whatever the engine calls them.

use elarsc_rules::{Atom, PredicateId, Problem, Rule, Skolem, Sort, Term, Var};

use crate::terms::for_each_rule;

#[derive(Clone, Debug)]
pub struct NullTable {
    pub predicate: PredicateId,
    pub skolem: Skolem,
    /// For each variable of the frontier, its column and its sort.
    pub frontier: Vec<(usize, Sort)>,
    /// For each existential variable, its column.
    pub nulls: Vec<usize>,
}

/// Returns the tables, which become outputs, if `are_read`.
pub fn tabulate(problem: &mut Problem, are_read: bool) -> Vec<NullTable> {
    let mut sources = vec![0; problem.rules.predicates.len()];
    let heads = problem.rules.rules.iter().flat_map(|rule| &rule.head).map(|atom| atom.predicate);
    heads
        .chain(problem.facts.batches().map(|batch| batch.predicate))
        .for_each(|predicate| sources[predicate.index()] += 1);

    let mut tables = Vec::new();
    for_each_rule(&mut problem.rules, |rules, rule| {
        let Some(skolem) = rule.skolem.clone() else { return };
        let table = match &rule.head[..] {
            [only] if sources[only.predicate.index()] == 1 => only.clone(),
            _ => {
                let columns = [&skolem.frontier[..], &skolem.existentials].concat();
                let name = format!("nulls_{}", rules.predicate(rule.head[0].predicate).name);
                let table = Atom::over(rules.add_predicate(name, columns.len()), &columns, None);
                let head = std::mem::replace(&mut rule.head, vec![table.clone()]);
                rules.rules.push(rule.helper(head, vec![table.clone().into()]));
                table
            }
        };
        tables.push(describe(&table, skolem, rule));
    });
    if !are_read {
        return Vec::new();
    }
    let outputs = &mut problem.rules.outputs;
    outputs.extend(tables.iter().map(|table| table.predicate));
    outputs.sort_unstable();
    outputs.dedup();
    tables
}

fn describe(table: &Atom, skolem: Skolem, rule: &Rule) -> NullTable {
    let column =
        |var: &Var| table.args.iter().position(|term| *term == Term::Var(*var)).unwrap_or_default();
    NullTable {
        predicate: table.predicate,
        frontier: skolem.frontier.iter().map(|var| (column(var), rule.sort(*var))).collect(),
        nulls: skolem.existentials.iter().map(column).collect(),
        skolem,
    }
}
