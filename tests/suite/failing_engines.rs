//! Scripts that fail as engines can. None may lead to an answer, or leave anything behind.

use crate::folder::Folder;

fn with_engine(script: &str) -> Folder {
    let folder = Folder::with("exists Y: q(X, Y) :- p(X).\n@0 p(a).");
    folder.write("engine.sh", format!("#!/bin/sh\n{script}\n")).write("tmp/.keep", "");
    folder
}

fn assert_tidy(folder: &Folder) {
    assert_eq!(folder.output("ls tmp"), "");
}

#[test]
fn every_kind_of_failure_is_exit_4_with_the_engines_words() {
    let finished = "mkdir out; echo n0 > out/finished;";
    let cases = [
        ("nemo", "echo 'no such rule' >&2; exit 1".to_owned(), "no such rule"),
        ("nemo", "kill -SEGV $$".into(), "signal: 11"),
        ("nemo", "exit 0".into(), "could not be read"),
        ("nemo", "mkdir results; printf 'c_a,_:0,0\\nc_a,_:' > results/p_q.csv".into(), "cut off"),
        ("nemo", "mkdir results; echo c_a,_:0 > results/p_q.csv".into(), "2 columns instead of 3"),
        ("nemo", "mkdir results; echo 'c_a,\"x\",0' > results/p_q.csv".into(), "unknown value"),
        ("nemo", "mkdir results; echo c_a,_:0,7 > results/p_q.csv".into(), "not on the timeline"),
        (
            "vlog",
            format!("{finished} echo '[0x1] ERROR  Failed parsing rule' >&2"),
            "Failed parsing rule",
        ),
        ("vlog", "mkdir out".into(), "reported an error"),
        (
            "glog",
            format!("{finished} echo c_a,c_a,n0 > out/p_q"),
            "a constant stands where a null belongs",
        ),
        (
            "rdfox",
            "echo 'The license key file could not be opened' >&2; exit 1".into(),
            "license key",
        ),
        ("rdfox", "echo 'Error: bad rule'; echo '?a1' > p_q.tsv".into(), "bad rule"),
    ];
    for (target, script, words) in cases {
        let folder = with_engine(&script);
        folder.fails(
            &format!("TMPDIR=$PWD/tmp elarsc p.lars --target {target} --engine ./engine.sh"),
            4,
            &[words],
        );
        assert_tidy(&folder);
    }
}

#[test]
fn a_missing_engine_comes_with_advice() {
    with_engine("").fails(
        "env PATH=/nowhere $(command -v elarsc) p.lars --target nemo",
        4,
        &["pip install nemo-python", "--emit"],
    );
}

#[test]
fn a_timeout_or_a_signal_ends_the_engine_and_its_children() {
    for (signal, options, code) in [("", "--timeout 1s", 3), ("kill -TERM $PPID;", "", 130)] {
        let folder = with_engine(&format!("sleep 600 & echo $! > $CHILD; {signal} wait"));
        folder.fails(&format!("CHILD=$PWD/child TMPDIR=$PWD/tmp elarsc p.lars --target vlog --engine ./engine.sh {options}"), code, &[]);
        assert_tidy(&folder);
        // The child is gone, or a zombie that nothing has reaped yet.
        folder.output("for i in $(seq 100); do grep -qs 'State:.[^Z]' /proc/$(cat child)/status || exit 0; sleep 0.1; done; exit 1");
    }
}

#[test]
fn bench_has_a_row_for_a_failure_and_exits_with_5_on_a_wrong_answer() {
    let folder = with_engine("mkdir out; echo n0 > out/finished; echo c_b,1_1_1,n0 > out/p_q");
    let rows = folder.json("elarsc bench p.lars --targets chase,glog --engine /bin/false --rewrite lean,paper --runs 2 --format json --plot b.svg");
    assert_eq!(
        rows.as_array()
            .unwrap()
            .iter()
            .map(|row| (row["agrees"].as_bool(), row["facts"].as_u64()))
            .collect::<Vec<_>>(),
        [(Some(true), Some(1)), (Some(true), Some(1)), (None, None), (None, None)]
    );
    assert!(
        rows[0]["seconds"].is_number()
            && rows[0]["peak_mb"].is_number()
            && rows[2]["error"].is_string()
    );
    assert!(folder.read("b.svg").contains("glog paper facts"));

    let ran = folder
        .run("elarsc bench p.lars --targets chase,vlog --engine vlog=./engine.sh --format csv");
    assert_eq!(
        (
            ran.code,
            ran.stdout.lines().map(|line| line.split(',').nth(10).unwrap()).collect::<Vec<_>>()
        ),
        (5, vec!["agrees", "true", "false"])
    );
    ran.says(&["missing: @0 q(a, _:", "extra: @0 q(b, _:"]);
}
