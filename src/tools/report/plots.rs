//! The numbers in the timed input: a plot for each column, and a series for each value of the other columns.

use std::collections::BTreeMap;

use elarsc_rules::{Batch, Dictionary, Id, Number, PredicateId, Time};
use hashbrown::HashMap;
use serde_json::{Value, json};

use super::share::fair_shares;
use crate::compiler::program::{Content, Program};
use crate::diagnostics::{count, printable};
use crate::runtime::batch::Job;
use crate::tools::columns::column_names;

const MOST_PLOTS: usize = 12;
const MOST_SERIES: usize = 16;
const MOST_POINTS: usize = 400_000;

#[derive(Default)]
struct Plot {
    /// In the order in which they first appear.
    series: Vec<Series>,
    /// For the arguments that are no numbers, their position in `series`, or past its end.
    positions: HashMap<Vec<Id>, usize>,
}

struct Series {
    label: String,
    points: Vec<(Time, f64)>,
}

pub(super) fn plots(job: &Job<'_>, notes: &mut Vec<String>) -> Vec<Value> {
    let problem = match job.problem.written_out() {
        Ok(problem) => problem,
        Err(refusal) => {
            notes.push(format!("Left out: all plots, since {}.", refusal.reason));
            return Vec::new();
        }
    };
    let mut plots: BTreeMap<(PredicateId, usize), Plot> = BTreeMap::new();
    for Batch { time, predicate, rows } in problem.facts.batches() {
        let Some(time) = time.filter(|time| job.times.contains(time)) else { continue };
        for column in
            (0..rows.arity()).filter(|&column| is_measure(&job.program, predicate, column))
        {
            for row in rows.iter() {
                let Some(number) = problem.dictionary.as_number(row[column]) else { continue };
                let plot = plots.entry((predicate, column)).or_default();
                plot.add(row, (time, as_float(number)), &problem.dictionary);
            }
        }
    }
    if plots.len() > MOST_PLOTS {
        notes.push(format!(
            "Left out: the plots of {}.",
            count(plots.len() - MOST_PLOTS, "more column")
        ));
    }

    let plots: Vec<_> = plots.into_iter().take(MOST_PLOTS).collect();
    let all_series = plots.iter().flat_map(|(_, plot)| &plot.series);
    let sizes: Vec<usize> = all_series.map(|series| series.points.len()).collect();
    let mut shares = fair_shares(&sizes, MOST_POINTS).into_iter();
    let as_json = |((predicate, column), plot): ((PredicateId, usize), Plot)| {
        let name = &job.program.predicate(predicate).name;
        let title = format!("{name}: {}", column_names(&job.program, predicate)[column]);
        plot.json(&title, &mut shares, notes)
    };
    plots.into_iter().map(as_json).collect()
}

/// The number of a row or of a time point measures nothing.
fn is_measure(program: &Program, predicate: PredicateId, column: usize) -> bool {
    let mut inputs = program.inputs.iter().filter(|input| input.predicate == predicate);
    !inputs.any(|input| matches!(input.columns[column].content, Content::Row | Content::Time))
}

fn as_float(number: Number) -> f64 {
    number.mantissa() as f64 / 10f64.powi(number.scale() as i32)
}

impl Plot {
    fn add(&mut self, row: &[Id], point: (Time, f64), dictionary: &Dictionary) {
        let key: Vec<Id> = row.iter().copied().filter(|id| id.is_text() || id.is_null()).collect();
        let next = self.positions.len();
        let position = *self.positions.entry(key).or_insert_with_key(|key| {
            let label = || {
                dictionary
                    .values(key)
                    .iter()
                    .map(ToString::to_string)
                    .collect::<Vec<_>>()
                    .join(", ")
            };
            self.series.extend(
                (next < MOST_SERIES).then(|| Series { label: label(), points: Vec::new() }),
            );
            next
        });
        if let Some(series) = self.series.get_mut(position) {
            series.points.push(point);
        }
    }

    fn json(
        &self,
        title: &str,
        shares: impl Iterator<Item = usize>,
        notes: &mut Vec<String>,
    ) -> Value {
        if self.positions.len() > self.series.len() {
            let rest = self.positions.len() - self.series.len();
            notes.push(format!(
                "Left out: {rest} of the {} series of `{title}`.",
                self.positions.len()
            ));
        }
        let mut left_out = 0;
        let mut all_series = Vec::new();
        for (series, share) in self.series.iter().zip(shares) {
            let (times, values): (Vec<Time>, Vec<f64>) =
                thinned(&series.points, share).into_iter().unzip();
            left_out += series.points.len() - times.len();
            all_series.push(
                json!({ "label": printable(&series.label), "times": times, "values": values }),
            );
        }
        if left_out > 0 {
            notes.push(format!(
                "Left out: {} of `{title}`. The lowest and the highest of each short stretch are kept.",
                count(left_out, "point")
            ));
        }
        json!({ "title": printable(title), "series": all_series })
    }
}

/// About `most` of the points, with every peak among them.
fn thinned(points: &[(Time, f64)], most: usize) -> Vec<(Time, f64)> {
    if points.len() <= most {
        return points.to_vec();
    }
    let extremes = |stretch: &[(Time, f64)]| {
        let by_value = |&a: &usize, &b: &usize| stretch[a].1.total_cmp(&stretch[b].1);
        let lowest = (0..stretch.len()).min_by(by_value);
        let highest = (0..stretch.len()).max_by(by_value);
        let is_kept = |at: &usize| [lowest, highest].contains(&Some(*at));
        (0..stretch.len()).filter(is_kept).map(|at| stretch[at]).collect::<Vec<_>>()
    };
    points.chunks((2 * points.len()).div_ceil(most.max(1))).flat_map(extremes).collect()
}
