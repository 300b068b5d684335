//! The programs under `tests/cases` that have an expected output.

use std::fs;
use std::path::Path;

use elarsc::{Options, Rewriting, TimeEncoding};
use elarsc_test_support::{Reference, assert_same, case_files, is_refusal, lines};
use libtest_mimic::Trial;

use crate::Target;

pub fn trials(target: &Target) -> Vec<Trial> {
    let trials = ["core", "extended"].into_iter().flat_map(|folder| {
        case_files(folder).into_iter().map(move |path| {
            let name = format!("{folder}::{}", path.file_stem().unwrap().display());
            target.trial(&name, move |target| check(target, &path, folder == "extended"))
        })
    });
    trials.collect()
}

fn check(target: &Target, path: &Path, is_extended: bool) {
    let compiled = elarsc::compile_file(path).unwrap();
    let built_in = lines(&compiled.run(&[], &Options::default()).unwrap().facts);
    if target.name == "chase" {
        let expected = fs::read_to_string(path.with_extension("expected")).unwrap();
        assert_same(&built_in, &expected);
        let text = fs::read_to_string(path).unwrap();
        let mut reference = Reference::new(&text);
        reference.most_facts = 100_000;
        assert_same(&reference.output().unwrap(), &expected);
    }
    let mut refusals = Vec::new();
    for options in target.modes() {
        match compiled.run(&[], &options) {
            Err(error) if is_extended && is_refusal(&error) => {
                refusals.push((options.rewriting, options.time))
            }
            outcome => assert_eq!(
                lines(&outcome.unwrap().facts),
                built_in,
                "{:?}, {:?}",
                options.rewriting,
                options.time
            ),
        }
    }
    // A refusal is no way to pass: what a target can express, it must run.
    let name = path.file_stem().unwrap().to_str().unwrap();
    let must_run = match &*target.name {
        "chase" => true,
        "nemo" | "rdfox" => [
            "missing-heartbeat",
            "one-id-per-incident",
            "counting-nulls",
            "time-as-number",
            "sum-of-an-outer-value",
        ]
        .contains(&name),
        _ => ["missing-heartbeat", "one-id-per-incident"].contains(&name),
    };
    let best: TimeEncoding = target.encodings[0];
    assert_eq!(refusals.contains(&(Rewriting::Lean, Some(best))), is_extended && !must_run);
}
