//! From an engine's flat facts to answers: times from their columns, and nulls by their identity.

use std::cell::LazyCell;

use elarsc_rules::{
    Answers, Backend, Batch, Dictionary, Facts, Failure, Id, MAX_TIME, PredicateId, Problem,
    Refusal, Request, Rows, Sort, Span, Statistics,
};
use hashbrown::{HashMap, HashSet};

use crate::skolem::NullTable;
use crate::time::Layout;

/// How to understand the answers to a lowered problem.
pub struct ReadBack {
    /// The user's outputs, each with whether its last column is a time.
    pub(crate) outputs: Vec<(PredicateId, bool)>,
    pub(crate) tables: Vec<NullTable>,
    pub(crate) layout: Layout,
    /// The arities before times were encoded.
    pub(crate) arities: Vec<usize>,
    pub(crate) given_nulls: HashSet<Id>,
}

/// The rows of one predicate, with their original columns.
#[derive(Clone, Default)]
struct Decoded {
    cells: Vec<Id>,
    count: usize,
}

impl Decoded {
    fn rows(&self) -> Rows<'_> {
        Rows::new(&self.cells, self.count)
    }
}

fn garbled(what: &str) -> Failure {
    Failure::EngineFailed(format!("its answers cannot be right: {what}"))
}

impl ReadBack {
    /// Runs a back end, and hands over its answers as a temporal one would: nothing unless all went well.
    pub fn run(
        &self,
        backend: &dyn Backend,
        problem: &Problem,
        request: &Request,
        answers: &mut dyn Answers,
    ) -> Result<Statistics, Failure> {
        let mut decoded = vec![Decoded::default(); self.arities.len()];
        let mut engine_values = problem.dictionary.clone();
        let statistics = backend.run(
            problem,
            request,
            &mut |batches: &[Batch<'_>], dictionary: &Dictionary| {
                for &Batch { predicate, rows, .. } in batches {
                    let Some(Decoded { cells, count }) = decoded.get_mut(predicate.index()) else {
                        continue;
                    };
                    let start = cells.len();
                    for row in rows.iter() {
                        self.layout
                            .decode(predicate, self.arities[predicate.index()], row, cells)
                            .ok_or_else(|| garbled("a row does not fit its predicate"))?;
                    }
                    cells[start..]
                        .iter_mut()
                        .for_each(|id| *id = engine_values.adopt(*id, dictionary));
                    *count += rows.len();
                }
                Ok(())
            },
        )?;

        let mut names = Names {
            engine_values: &engine_values,
            dictionary: problem.dictionary.clone(),
            given: &self.given_nulls,
            labelled: HashMap::new(),
        };
        names.label(&self.tables, &decoded)?;
        let mut facts = Facts::default();
        for &(predicate, is_timed) in &self.outputs {
            let table = &mut decoded[predicate.index()];
            for id in &mut table.cells {
                *id = names.final_id(*id, !self.tables.is_empty())?;
            }
            add_distinct(&mut facts, predicate, table.rows(), is_timed, problem)?;
        }
        // An external engine cannot be stopped at a count, but what it hands back can be held to it.
        if let Some(limit) = request
            .max_facts
            .filter(|&limit| statistics.derived_facts.is_none() && facts.len() as u64 > limit)
        {
            return Err(Failure::TooManyFacts(Span::default(), limit));
        }
        facts.sort();
        let times = *request.times.start()..=problem.horizon.min(*request.times.end());
        facts.hand_over(times, &names.dictionary, answers)?;
        Ok(statistics)
    }
}

fn add_distinct(
    facts: &mut Facts,
    predicate: PredicateId,
    rows: Rows<'_>,
    is_timed: bool,
    problem: &Problem,
) -> Result<(), Failure> {
    let mut rows: Vec<&[Id]> = rows.iter().collect();
    rows.sort_unstable_by(|a, b| (a.last(), a).cmp(&(b.last(), b)));
    rows.dedup();
    for row in rows {
        match row.split_last().filter(|_| is_timed) {
            Some((time, args)) => {
                let time = time
                    .as_natural()
                    .filter(|&time| time <= problem.horizon)
                    .ok_or_else(|| garbled("a time is not on the timeline"))?;
                facts.push(Some(time), predicate, args);
            }
            None => facts.push(None, predicate, row),
        }
    }
    Ok(())
}

/// The nulls that the engine was given as constants.
pub fn given_nulls(problem: &mut Problem) -> HashSet<Id> {
    let in_rules: Vec<Id> = problem
        .rules
        .constants()
        .into_iter()
        .map(|value| problem.dictionary.intern(value))
        .collect();
    problem
        .facts
        .batches()
        .flat_map(|batch| batch.rows.cells())
        .copied()
        .chain(in_rules)
        .filter(|id| id.is_null())
        .collect()
}

/// Translates the engine's values. The built-in engine's nulls are as arbitrary here as any other's.
struct Names<'a> {
    engine_values: &'a Dictionary,
    dictionary: Dictionary,
    given: &'a HashSet<Id>,
    labelled: HashMap<Id, Id>,
}

impl Names<'_> {
    fn is_invented(&self, id: Id) -> bool {
        id.is_null() && !self.given.contains(&id)
    }

    fn final_id(&mut self, id: Id, has_labels: bool) -> Result<Id, Failure> {
        if !self.is_invented(id) {
            return Ok(self.dictionary.adopt(id, self.engine_values));
        }
        match self.labelled.get(&id) {
            Some(&labelled) => Ok(labelled),
            None if has_labels => Err(garbled("a null comes from no rule")),
            None => {
                let (arbitrary, _) = self
                    .dictionary
                    .skolem(0, [Id::natural(self.labelled.len() as u64)].into_iter());
                Ok(*self.labelled.entry(id).or_insert(arbitrary))
            }
        }
    }

    /// Labels each null after those in its frontier. Chains can be long, so this keeps its own stack.
    fn label(&mut self, tables: &[NullTable], decoded: &[Decoded]) -> Result<(), Failure> {
        let rows = || {
            tables.iter().flat_map(|table| {
                decoded[table.predicate.index()].rows().iter().map(move |row| (table, row))
            })
        };
        // Rules mostly come after those whose nulls they use, and then this large map is never built.
        let origins = LazyCell::new(|| -> HashMap<Id, (&NullTable, &[Id])> {
            rows()
                .flat_map(|(table, row)| {
                    table.nulls.iter().map(move |&column| (row[column], (table, row)))
                })
                .collect()
        });
        self.labelled.reserve(rows().map(|(table, _)| table.nulls.len()).sum());
        let (mut stack, mut frontier) = (Vec::new(), Vec::new());
        for start in rows() {
            stack.push(start);
            while let Some(&(table, row)) = stack.last() {
                let mut values = table.frontier.iter().map(|&(column, _)| row[column]);
                if let Some(waiting) =
                    values.find(|&id| self.is_invented(id) && !self.labelled.contains_key(&id))
                {
                    stack.push(
                        *origins
                            .get(&waiting)
                            .filter(|_| stack.len() <= origins.len())
                            .ok_or_else(|| garbled("a null comes from no rule"))?,
                    );
                    continue;
                }
                stack.pop();
                frontier.clear();
                for &(column, sort) in &table.frontier {
                    let time = row[column]
                        .as_natural()
                        .filter(|&time| sort == Sort::Time && time <= MAX_TIME);
                    frontier.push(time.map_or_else(
                        || self.final_id(row[column], true),
                        |time| Ok(Id::natural(time + table.skolem.time_offset)),
                    )?);
                }
                self.name_nulls(table, row, &frontier)?;
            }
        }
        Ok(())
    }

    fn name_nulls(
        &mut self,
        table: &NullTable,
        row: &[Id],
        frontier: &[Id],
    ) -> Result<(), Failure> {
        let (first, _) = self.dictionary.skolem(table.skolem.seed, frontier.iter().copied());
        for (position, &column) in table.nulls.iter().enumerate() {
            if self.given.contains(&first.sibling(position)) {
                return Err(Refusal::new(Span::default(), "the data holds a null that a rule makes as well, and the engine would keep the two apart").into());
            }
            if !self.is_invented(row[column]) {
                return Err(garbled("a constant stands where a null belongs"));
            }
            self.labelled.insert(row[column], first.sibling(position));
        }
        Ok(())
    }
}
