//! What the processes of a cluster must have in common.

use std::fs::File;
use std::hash::{Hash, Hasher};
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use elarsc_rules::{Lasting, Problem, Share};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::Options;
use crate::compiler::Checked;

/// For each thing, what a process that differs in it has, and a digest. `data` stands for the stored facts.
pub(crate) fn identity(
    checked: &Checked,
    options: &Options,
    hosts: &[String],
    is_stream: bool,
    data: u128,
) -> Vec<(&'static str, u128)> {
    let digest = |text: String| xxh3_128(text.as_bytes());
    let texts = checked.sources.files().iter().map(|file| xxh3_128(file.text.as_bytes()));
    let Options { from, horizon, at, zone, rewriting, time, chase, .. } = options;
    let Options { max_facts, max_depth, decimal, dates, .. } = options;
    let timeline =
        format!("{is_stream} {from:?} {horizon:?} {at:?} {zone:?} {decimal:?} {dates:?}");
    let engine = format!("{rewriting:?} {time:?} {chase:?} {max_facts:?} {max_depth:?}");
    vec![
        ("another version of elarsc", digest(env!("CARGO_PKG_VERSION").to_owned())),
        ("another program", texts.fold(0, |all: u128, text| all.rotate_left(1) ^ text)),
        ("other `--hosts`", digest(hosts.join(","))),
        ("another number of `--threads`", options.thread_count() as u128),
        ("other options", digest(timeline + &engine)),
        ("other stored data", data),
    ]
}

/// Stands for the facts and the timeline, in whatever order and dictionary they are.
pub(crate) fn digest_of_problem(problem: &Problem, origin: Option<i64>) -> u128 {
    fn hash(value: impl Hash) -> u128 {
        let mut hasher = Xxh3::new();
        value.hash(&mut hasher);
        hasher.finish().into()
    }
    let fact = |predicate, row| u128::from(Share::hash(predicate, row, &problem.dictionary));
    let plain = problem.facts.batches().map(|batch| {
        let rows = batch.rows.iter().map(|row| fact(batch.predicate, row));
        rows.sum::<u128>().wrapping_mul(hash(batch.time))
    });
    let lasting = problem.facts.lasting_from(0).map(|Lasting { time, extent, predicate, row }| {
        fact(predicate, row) * hash((time, extent))
    });
    plain.chain(lasting).fold(hash((problem.horizon, origin)), u128::wrapping_add)
}

pub(crate) fn digest_of_file(path: &Path) -> io::Result<u128> {
    let (mut file, mut hasher) = (BufReader::new(File::open(path)?), Xxh3::new());
    while let bytes @ [_, ..] = file.fill_buf()? {
        hasher.update(bytes);
        let length = bytes.len();
        file.consume(length);
    }
    Ok(hasher.digest128())
}
