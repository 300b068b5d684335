//! The programs under `tests/cases` that have an expected output.

use std::fs;
use std::path::Path;

use assert_cmd::Command;
use elarsc::{Options, Rewriting, TimeEncoding};
use elarsc_test_support::{Reference, assert_same, case_files, is_refusal, lines};
use libtest_mimic::Trial;

use crate::Target;

/// The cases beyond the core that every target can express.
const WITHOUT_ARITHMETIC: [&str; 7] = [
    "deadline",
    "interval-window",
    "look-ahead-chain",
    "missing-heartbeat",
    "one-id-per-incident",
    "since",
    "until",
];

/// Those that also need integers.
const WITH_INTEGERS: [&str; 6] = [
    "counting-nulls",
    "last-readings",
    "local-day",
    "sum-of-an-outer-value",
    "time-as-number",
    "tumbling",
];

pub fn trials(target: &Target) -> Vec<Trial> {
    let trials = ["core", "extended", "temporal"].into_iter().flat_map(|folder| {
        case_files(folder).into_iter().map(move |path| {
            let name = format!("{folder}::{}", path.file_stem().unwrap().display());
            target.trial(&name, move |target| check(target, &path, folder != "core"))
        })
    });
    trials.chain([target.trial("changes_and_intervals", changes_and_intervals)]).collect()
}

fn changes_and_intervals(target: &Target) {
    let folder = tempfile::tempdir().unwrap();
    let program = "#horizon 9. q(X) :- [1] sometime p(X). @1..2 p(a). @6 p(a). @9 p(b). p(c).";
    fs::write(folder.path().join("p.lars"), program).unwrap();
    let outputs = [
        ("--changes", "+@0 q(c).\n+@1 q(a).\n-@4 q(a).\n+@6 q(a).\n-@8 q(a).\n+@9 q(b).\n"),
        ("--format=intervals", "@1..3 q(a).\n@6..7 q(a).\n@9 q(b).\n@0..9 q(c).\n"),
    ];
    for (option, expected) in outputs {
        let mut command = Command::new(env!("CARGO_BIN_EXE_elarsc"));
        command.current_dir(&folder).args(["p.lars", option, "--target", &target.name]);
        if let Some(engine) = &target.engine {
            command.arg("--engine").arg(engine);
        }
        command.assert().success().stdout(expected);
    }
}

fn check(target: &Target, path: &Path, is_extended: bool) {
    let compiled = elarsc::compile_file(path).unwrap();
    let built_in = lines(&compiled.run(&[], &Options::default()).unwrap().facts);
    if target.name == "chase" {
        let expected = fs::read_to_string(path.with_extension("expected")).unwrap();
        assert_same(&built_in, &expected);
        let text = fs::read_to_string(path).unwrap();
        // The reference evaluator has no calendar.
        if !text.contains("#tick") {
            let mut reference = Reference::new(&text);
            reference.most_facts = 100_000;
            assert_same(&reference.output().unwrap(), &expected);
        }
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
        "nemo" | "rdfox" => WITHOUT_ARITHMETIC.contains(&name) || WITH_INTEGERS.contains(&name),
        _ => WITHOUT_ARITHMETIC.contains(&name),
    };
    let best: TimeEncoding = target.encodings[0];
    assert_eq!(refusals.contains(&(Rewriting::Lean, Some(best))), is_extended && !must_run);
}
