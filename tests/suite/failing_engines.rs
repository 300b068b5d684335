//! Scripts that fail as engines can. None may lead to an answer, or leave anything behind.

use std::io::Read;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Stdio;

use crate::folder::Folder;

fn with_engine(script: &str) -> Folder {
    let folder = Folder::with("exists Y: q(X, Y) :- p(X).\n@0 p(a).");
    folder.write("engine.sh", format!("#!/bin/sh\n{script}\n")).write("tmp/.keep", "");
    folder
}

/// A script that leaves a complete result with these rows.
fn vlog_writes(rows: &str) -> String {
    format!("mkdir out; printf '%s\\n' {rows} end,end,end > out/result_p_q;")
}

fn assert_tidy(folder: &Folder) {
    assert_eq!(folder.output("ls tmp"), "");
}

#[test]
fn every_kind_of_failure_is_exit_4_with_the_engines_words() {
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
            format!("{} echo '[0x1] ERROR  Failed parsing rule' >&2", vlog_writes("")),
            "Failed parsing rule",
        ),
        ("vlog", "mkdir out".into(), "could not be read"),
        ("glog", vlog_writes("c_a,c_a,n0"), "a constant stands where a null belongs"),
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
fn a_result_that_is_cut_off_anywhere_gives_no_answers() {
    let null = "<urn:elarsc:null_1>";
    let results = [
        ("vlog", "out/result_p_q", "c_a,1_1_1,n0\nend,end,end\n".to_owned()),
        ("rdfox", "p_q.tsv", format!("?a1\t?a2\t?a3\n<urn:elarsc:c_a>\t{null}\t0\n?end\n")),
    ];
    for (target, file, whole) in results {
        let folder = with_engine(&format!("mkdir out; cp \"$RESULT\" {file}"));
        let command =
            format!("RESULT=$PWD/result elarsc p.lars --target {target} --engine ./engine.sh");
        for length in 0..whole.len() {
            folder.write("result", &whole[..length]).fails(&command, 4, &["cut off"]);
        }
        assert!(folder.write("result", &whole).output(&command).starts_with("@0 q(a, _:"));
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

/// Runs elarsc as the leader of a process group, as a terminal does. The engine starts a child, and then runs `signal`.
fn assert_nothing_outlives(command: &str, signal: &str, code: i32) {
    let folder = with_engine(&format!("sleep 60 & echo $! > $CHILD; {signal}\nwait"));
    let command = format!(
        "export LEADER=$$ CHILD=$PWD/child TMPDIR=$PWD/tmp; exec {command} --engine ./engine.sh"
    );
    let output = folder.shell(&command).process_group(0).output().unwrap();
    assert_eq!(output.status.code(), Some(code), "{command}\n{signal}\n{output:?}");
    assert_tidy(&folder);
    // The child is gone, or a zombie that nothing has reaped yet.
    folder.output("for i in $(seq 100); do grep -qs 'State:.[^Z]' /proc/$(cat child)/status || exit 0; sleep 0.1; done; exit 1");
}

#[test]
fn a_timeout_ends_the_engine_and_its_children() {
    assert_nothing_outlives("elarsc p.lars --target vlog --timeout 1s", "", 3);
}

#[test]
fn a_signal_ends_the_engine_and_its_children() {
    let commands = [
        ("elarsc p.lars --target vlog", 130),
        ("elarsc p.lars --target nemo", 130),
        ("elarsc bench p.lars --targets vlog", 130),
        ("elarsc stream p.lars --history 2 --target vlog", 0),
    ];
    // Under `nohup` the tests hand down a SIGHUP that is ignored.
    let hangs_up = !Folder::new().shell("kill -HUP $$").status().unwrap().success();
    for (command, code) in commands {
        for signal in ["INT", "TERM"].into_iter().chain(hangs_up.then_some("HUP")) {
            let to_group = format!("kill -s {signal} -- -$LEADER");
            assert_nothing_outlives(command, &format!("kill -s {signal} $LEADER"), code);
            assert_nothing_outlives(command, &to_group, code);
            assert_nothing_outlives(command, &format!("{to_group}; sleep 0.001; {to_group}"), code);
        }
    }
}

#[test]
fn a_signal_while_engines_are_listed_leaves_nothing_behind() {
    let folder = with_engine("kill -INT $PPID");
    folder.fails("cp engine.sh nmo; PATH=$PWD:$PATH TMPDIR=$PWD/tmp exec elarsc targets", 130, &[]);
    assert_tidy(&folder);
}

#[test]
fn a_run_under_nohup_outlives_a_hangup() {
    let folder =
        with_engine(&format!("kill -HUP $PPID; sleep 0.2; {}", vlog_writes("c_a,1_1_1,n0")));
    let answers = folder.output("nohup elarsc p.lars --target vlog --engine ./engine.sh");
    assert!(answers.starts_with("@0 q(a, _:"));
}

#[test]
fn a_later_signal_ends_a_process_that_is_stuck() {
    // It cannot finish, since the pipe is full.
    let folder = with_engine(&vlog_writes("$(seq -f c_a%g,1_1_1,n0 20000)"));
    let mut shell = folder.shell("exec elarsc p.lars --target vlog --engine ./engine.sh");
    let mut child = shell.stdout(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let status = (0..300).find_map(|_| {
        folder.output(&format!("kill -TERM {}; sleep 0.1", child.id()));
        child.try_wait().unwrap()
    });
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(status.and_then(|status| status.signal()), Some(15));
}

#[test]
fn bench_has_a_row_for_a_failure_and_exits_with_5_on_a_wrong_answer() {
    let folder = with_engine(&vlog_writes("c_b,1_1_1,n0"));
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
