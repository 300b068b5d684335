//! Orders the goals of a query: tests as early as possible, then the atom with the fewest rows.

mod conjunction;
mod reads;
mod values;

use elarsc_rules::{Time, Var};

use super::query::Query;
use super::step::{Method, Plan, Step};
use crate::store::{Indexes, Tables};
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
    let mut wanted: Vec<Var> = query.heads.iter().flat_map(|head| head.columns.clone()).collect();
    if let Some(skolem) = &query.skolem {
        wanted.retain(|var| !skolem.existentials.contains(var));
        wanted.extend(&skolem.frontier);
    }
    let mut shared = Shared { query, tables, indexes, used: Vec::new(), horizon };
    let probes = if matches!(seed, Seed::News(_) | Seed::Changed(_)) { f64::INFINITY } else { 1.0 };
    let mut planner = Planner::new(&mut shared, &query.goals, bound, probes);
    match seed {
        Seed::Any | Seed::Each => {}
        Seed::Dynamic(read) | Seed::News(read) => planner.seed(read, Method::Full),
        Seed::Changed(read) => planner.seed(read, Method::Listed),
    }
    let steps =
        planner.finish(&wanted, Step::Derive, matches!(seed, Seed::Each | Seed::Changed(_)));
    let sizes = query.reads.iter().map(|read| read.table.map_or(0, |table| tables[table].len()));
    Plan { steps, indexes: shared.used, sizes: sizes.collect() }
}
