//! Time as facts: a table of the true instances of each constraint that a rule can use.

use std::ops::ControlFlow;

use elarsc_rules::{Id, PredicateId, Problem, Refusal, Rows, Solutions};
use hashbrown::HashMap;

use super::tables::{Group, replace_constraints};
use crate::terms::add_table;

/// The most rows that all tables of times may have.
pub const MAX_ROWS: u64 = 10_000_000;

pub fn encode(problem: &mut Problem) -> Result<(), Refusal> {
    let mut known: HashMap<(usize, usize, Vec<Id>), PredicateId> = HashMap::new();
    let mut rows_left = MAX_ROWS;
    replace_constraints(problem, &mut |problem, group: &Group| {
        let mut cells = Vec::new();
        let mut count = 0;
        let mut tries = 4 * MAX_ROWS;
        let search = Solutions::new(group.context, &group.vars, problem.horizon).for_each(
            &mut tries,
            &mut |times| {
                cells.extend(times.iter().copied().map(Id::natural));
                count += 1;
                if count as u64 > rows_left {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            },
        );
        if search.is_err() || count as u64 > rows_left {
            return Err(Refusal::new(group.span, format!("listing the arithmetic on time would take more than {MAX_ROWS} facts"))
                .advise("shorten the timeline, use `--time native` on a target that has it, or write the program with `--time binary --emit`"));
        }
        Ok(*known.entry((group.vars.len(), count, cells)).or_insert_with_key(
            |(arity, count, cells)| {
                rows_left -= *count as u64;
                add_table(problem, group.name(), *arity, Rows::new(cells, *count).iter())
            },
        ))
    })
}
