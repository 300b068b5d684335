//! What the processes of a cluster must have in common.

use std::fmt::Debug;
use std::fs::File;
use std::hash::{Hash, Hasher};
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use elarsc_rules::{Lasting, Problem, Share};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::Options;
use crate::compiler::Checked;

/// What a stream does beyond its [`Options`].
#[derive(Clone, Copy)]
pub(crate) struct Streaming<'a> {
    pub max_jump: Option<&'a str>,
}

/// For each thing, what a process that differs in it has, and a digest. `data` stands for the stored facts.
pub(crate) fn identity(
    checked: &Checked,
    options: &Options,
    hosts: &[String],
    streaming: Option<Streaming<'_>>,
    data: u128,
) -> Vec<(&'static str, u128)> {
    let digest = |value: &dyn Debug| xxh3_128(format!("{value:?}").as_bytes());
    let texts = checked.sources.files().iter().map(|file| xxh3_128(file.text.as_bytes()));
    vec![
        ("another version of elarsc", digest(&env!("CARGO_PKG_VERSION"))),
        ("another program", texts.fold(0, |all: u128, text| all.rotate_left(1) ^ text)),
        ("another subcommand", streaming.is_some().into()),
        ("other `--hosts`", digest(&hosts)),
        ("another number of `--threads`", options.thread_count() as u128),
        ("another `--from`", digest(&options.from)),
        ("another `--horizon`", digest(&options.horizon)),
        ("another `--at`", digest(&options.at)),
        ("another `--zone`", digest(&options.zone)),
        ("another `--decimal`", digest(&options.decimal)),
        ("other `--dates`", digest(&options.dates)),
        ("another `--rewrite`", digest(&options.rewriting)),
        ("another `--time`", digest(&options.time)),
        ("another `--chase`", digest(&options.chase)),
        ("other `--max-facts`", digest(&options.max_facts)),
        ("another `--max-depth`", digest(&options.max_depth)),
        // These decide which rows of a table are used, and each process takes only its share of those.
        ("another `--lateness`", digest(&options.lateness)),
        ("another `--max-jump`", digest(&streaming.and_then(|it| it.max_jump))),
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
