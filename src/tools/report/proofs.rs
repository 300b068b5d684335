//! Why each interval begins. A page cannot compute, so the proofs are found beforehand, within a budget.

use elarsc_rules::Chase;

use super::answers::{Group, Interval};
use crate::diagnostics::{count, printable};
use crate::runtime::batch::Job;
use crate::tools::explain::{Goal, explain_each};

const MOST_PROOFS: usize = 5000;
/// The size of the proofs before they are cut. Unlike a clock, it bounds the work alike on every run.
const MOST_BYTES: usize = 16 << 20;
const MOST_LINES: usize = 200;

pub(super) fn prove(job: &mut Job<'_>, groups: &mut [Group<'_>], notes: &mut Vec<String>) {
    if job.options.chase == Chase::Restricted {
        return notes
            .push("Left out: all proofs, since only the skolem chase is explained.".to_owned());
    }
    // The predicates take turns, so that a frequent one cannot crowd out a rare alert.
    let mut queue: Vec<(usize, Goal, &mut Interval)> = Vec::new();
    let total: usize = groups.iter().map(|group| group.intervals.len()).sum();
    for group in groups {
        for (turn, interval) in group.intervals.iter_mut().take(MOST_PROOFS).enumerate() {
            let args = interval.args.iter().cloned().map(Some).collect();
            queue.push((
                turn,
                Goal { time: interval.first, predicate: group.predicate, args },
                interval,
            ));
        }
    }
    queue.sort_by_key(|&(turn, ..)| turn);
    let (goals, mut intervals): (Vec<Goal>, Vec<&mut Interval>) =
        queue.into_iter().take(MOST_PROOFS).map(|(_, goal, interval)| (goal, interval)).unzip();

    let mut proven = 0;
    let mut bytes = 0;
    let outcome = explain_each(job, &goals, |explanation| {
        let text = explanation.text();
        intervals[proven].proof = Some(printable(&cut(&text)));
        proven += 1;
        bytes += text.len();
        bytes < MOST_BYTES
    });
    match outcome {
        Err(error) => notes.push(format!("Left out: all proofs, since {}.", error.diagnostics[0].message)),
        Ok(()) if proven < total => notes.push(format!(
            "Left out: the proofs of {}. The earliest of each predicate have theirs, {proven} in all.",
            count(total - proven, "interval")
        )),
        Ok(()) => {}
    }
}

fn cut(proof: &str) -> String {
    let mut lines = proof.split_inclusive('\n');
    let kept: String = lines.by_ref().take(MOST_LINES).collect();
    match lines.count() {
        0 => kept,
        rest => {
            format!("{kept}… and {}, which `elarsc explain` prints\n", count(rest, "more line"))
        }
    }
}
