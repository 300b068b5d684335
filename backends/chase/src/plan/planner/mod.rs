//! Orders the goals of a query: tests as early as possible, then the atom with the fewest rows.

mod conjunction;
mod reads;
mod values;

use elarsc_rules::Time;

use super::query::{Query, Role};
use super::step::{Method, Plan, Repeat, Step};
use crate::store::{Indexes, TableId, Tables};
use conjunction::{Planner, Shared};

/// The read that a plan starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seed {
    /// The planner's choice. The plan derives all there is.
    Any,
    /// This read, without its background.
    Dynamic(usize),
    /// This read's new rows.
    News(usize),
    /// The planner's choice. The plan finds each match once, so that they can be counted.
    Each,
    /// The rows of this read that the join is handed. The plan finds each of their matches once.
    Changed(usize),
}

pub fn plan(
    query: &Query,
    seed: Seed,
    tables: &Tables,
    indexes: &mut Indexes,
    horizon: Time,
) -> Plan {
    let mut bound: Vec<bool> =
        (0..query.registers.len()).map(|register| register >= query.sorts.len()).collect();
    query.present.into_iter().for_each(|present| bound[present.index()] = true);
    let totals = query.reads.iter().filter(|read| read.role == Role::Total);
    let sets = totals.filter_map(|read| read.table).collect();
    let mut shared = Shared { query, tables, indexes, used: Vec::new(), sets, horizon };
    let probes = if matches!(seed, Seed::News(_) | Seed::Changed(_)) { f64::INFINITY } else { 1.0 };
    let mut planner = Planner::new(&mut shared, &query.goals, bound, probes);
    match seed {
        Seed::Any | Seed::Each => {}
        Seed::Dynamic(read) | Seed::News(read) => planner.seed(read, Method::Full),
        Seed::Changed(read) => planner.seed(read, Method::Listed),
    }
    let steps =
        planner.finish(&query.emitted, Step::Derive, matches!(seed, Seed::Each | Seed::Changed(_)));
    let sizes = query.reads.iter().map(|read| read.table.map_or(0, |table| tables[table].len()));
    let divided = divisible(&steps, tables);
    Plan { steps, indexes: shared.used, sets: shared.sets, divided, sizes: sizes.collect() }
}

/// A scan of a whole table. What comes before it is done again for each part, and so must be little.
fn divisible(steps: &[Step], tables: &Tables) -> Option<(usize, TableId)> {
    const FEW_ROWS: u32 = 4;
    let mut found = None;
    for step in steps {
        match step {
            Step::Scan(accesses, repeat) => match (&accesses[..], repeat) {
                (_, Repeat::Once) => {}
                ([only], _) if matches!(only.method, Method::Member) => {}
                ([only], Repeat::All) if matches!(only.method, Method::Full) => {
                    found = only.read.map(|read| (read, only.table));
                    if tables[only.table].len() > FEW_ROWS {
                        break;
                    }
                }
                _ => break,
            },
            Step::Check(_) | Step::Compare(..) | Step::Assign(..) | Step::Total { .. } => {}
            _ => break,
        }
    }
    found
}
