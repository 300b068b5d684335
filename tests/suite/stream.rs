//! `elarsc stream`, and sessions.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};

use elarsc::Options;
use elarsc_test_support::{case_files, lines};
use serde_json::Value;

use crate::folder::Folder;

fn spawn(folder: &Folder) -> (Child, BufReader<std::process::ChildStdout>) {
    let mut child = folder
        .shell("exec elarsc stream p.lars")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let answers = BufReader::new(child.stdout.take().unwrap());
    (child, answers)
}

#[test]
fn every_case_with_bounded_look_ahead_gives_the_bytes_of_the_batch_run() {
    let folder = Folder::new();
    let mut streamed = 0;
    for path in [case_files("core"), case_files("extended")].concat() {
        let program = path.strip_prefix("tests").unwrap().display();
        let report = folder.json(&format!("elarsc check {program} --format json"));
        let command = format!("elarsc stream {program} --horizon {}", report["horizon"]);
        if !report["lookahead"].is_null() {
            assert_eq!(
                folder.output(&command),
                folder.output(&format!("elarsc {program}")),
                "{program}"
            );
            streamed += 1;
        } else {
            folder.fails(&command, 1, &["E0404", "--history"]);
        }
    }
    assert!(streamed > 25);
}

#[test]
fn answers_come_while_the_pipe_is_open_and_a_signal_ends_it_cleanly() {
    for signal in ["INT", "TERM"] {
        let folder = Folder::with("q(X) :- [1] sometime p(X).");
        let (mut child, mut answers) = spawn(&folder);
        let mut line = String::new();
        for (input, expected) in
            [("@0 p(a).\n@1.\n", "@0 q(a).\n"), ("{\"time\":9}\n@9 p(b).\n@10 p(", "@1 q(a).\n")]
        {
            child.stdin.as_mut().unwrap().write_all(input.as_bytes()).unwrap();
            line.clear();
            answers.read_line(&mut line).unwrap();
            assert_eq!(line, expected);
        }
        let open_input = child.stdin.take();
        folder.output(&format!("kill -{signal} {}", child.id()));
        assert_eq!(
            (answers.read_to_string(&mut line).unwrap(), child.wait().unwrap().code()),
            (0, Some(0))
        );
        drop(open_input);
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_stream_quietly() {
    let ran = Folder::with("p :- true.")
        .run("echo @1000000000000000. | (elarsc stream p.lars; echo $? >&2) | head -n 1");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("@0 p.\n", "0\n"));
}

#[test]
fn bad_lines_are_reported_and_kept_and_the_stream_goes_on() {
    let folder = Folder::with("q(X) :- p(X).");
    let long = "x".repeat(17 << 20);
    folder.write(
        "in",
        [
            b"p(first).\n@2 p(a).\n@1 p(late).\n@2 p(b\n@2 p(\xff).\n",
            long.as_bytes(),
            b"\np(timeless).\n@1.\n@3 p(c).",
        ]
        .concat(),
    );
    let ran = folder.run("elarsc stream p.lars --at 3 --rejects rejects < in");
    assert_eq!((ran.code, &*ran.stdout), (0, "@3 q(c).\n@3 q(first).\n"));
    ran.says(&[
        "line 3:",
        "line 4:",
        "line 5:",
        "line 6:",
        "line 7:",
        "5 lines rejected: 2 late, 3 unreadable",
    ]);
    assert_eq!(
        folder.output("cut -b 1-12 rejects | tr -c '[:print:]\\n' '?'"),
        "@1 p(late).\n@2 p(b\n@2 p(?).\nxxxxxxxxxxxx\np(timeless).\n"
    );

    let strict = folder.run("elarsc stream p.lars --strict < in");
    assert_eq!((strict.code, &*strict.stdout), (1, "@0 q(first).\n@1 q(first).\n"));
}

#[test]
fn conclusions_expire_and_arrive_without_input() {
    let folder = Folder::with("q(X) :- [1] sometime p(X).\n@(now + 1000) r(X) :- p(X).");
    folder.write("in", "@5 p(a).\n@1700000000000 p(b).\n");
    let expected = "+@5 q(a).\n-@7 q(a).\n+@1005 r(a).\n-@1006 r(a).\n+@1700000000000 q(b).\n";
    assert_eq!(folder.output("elarsc stream p.lars --changes < in"), expected);
    assert_eq!(folder.output("elarsc stream p.lars --format count < in"), "q 3\nr 1\n");
    assert_eq!(
        folder.output("elarsc stream p.lars --history 2 < in"),
        "@5 q(a).\n@6 q(a).\n@1700000000000 q(b).\n"
    );
    assert!(
        folder
            .output("elarsc stream p.lars --changes --format jsonl < in")
            .starts_with("{\"change\":\"+\",\"time\":5,")
    );
}

#[test]
fn files_are_merged_in_by_time() {
    let folder = Folder::with(
        "#tick 1min.\n#input a(x) at t.\n#input b(x) at t from \"b.csv\".\nboth(X) :- a(X), [1] sometime b(X), k(X).",
    );
    folder
        .write("a.csv", "t,x\n2024-01-01 10:01,a_long_name\n2024-01-01 10:05,v\n")
        .write("k.lars", "k(a_long_name). k(v).");
    folder.write(
        "b.csv",
        "t,x\n2024-01-01 10:00,a_long_name\n2024-01-01 10:05,v\n2024-01-01 10:09,w\n",
    );
    let expected = "@2024-01-01T10:01:00Z both(a_long_name).\n@2024-01-01T10:05:00Z both(v).\n";
    for command in [
        "elarsc stream p.lars --data a=- --strict",
        "elarsc stream p.lars --data a=a.csv --strict < /dev/null",
        "elarsc p.lars --data a=-",
    ] {
        assert_eq!(
            folder.output(&format!("cat a.csv | {command} --data k.lars")),
            expected,
            "{command}"
        );
    }
}

#[test]
fn memory_stays_flat_although_keys_and_nulls_never_recur() {
    let folder = Folder::with(
        "exists I: ticket(I, K) :- event(K).\nopen(I) :- [10] sometime ticket(I, _).\nn(N) :- N = count { K : [5] sometime event(K) }, @(now - 3) event(_).",
    );
    let peak = |length: u64| {
        let ran = folder.run(&format!("seq {length} | sed 's/.*/@& event(a_key_that_never_recurs_&)./' | elarsc stream p.lars --format count --stats --message-format json"));
        assert_eq!(
            ran.stdout,
            format!("n {}\nopen {}\nticket {length}\n", length - 3, 11 * length - 55)
        );
        serde_json::from_str::<Value>(&ran.stderr).unwrap()["stats"]["peak_mb"].as_f64().unwrap()
    };
    assert!(peak(200_000) < 1.2 * peak(20_000));
}

/// The dictionary is swept many times here, and a value that is swept too early would come back as another.
#[test]
fn sweeping_keeps_every_value_that_is_still_needed() {
    let folder = Folder::with(
        "exists I: t(I, K) :- e(K).\nold(I, K) :- @(now - 700) t(I, K).\nn(K, S) :- e(K), S = sum { V : [900] sometime v(K, V) }.\n#show old, n.",
    );
    folder.output("seq 12000 | awk '{ print \"@\" $1 \" e(some_long_key_\" $1 % 5003 \"). @\" $1 + 2 \" v(some_long_key_\" ($1 + 300) % 5003 \", \" $1 \"000000000000000000001).\" }' > in");
    let batch = folder.output("elarsc p.lars --data in");
    assert!(
        batch.len() > 1 << 20
            && folder.output("elarsc stream p.lars --lateness 2 --strict < in") == batch
    );
}

#[test]
fn a_session_goes_on_after_a_bad_fact() {
    let mut session =
        elarsc::compile("p", "q(X) :- p(X).").unwrap().session(&[], &Options::default()).unwrap();
    assert_eq!(session.insert(2, "p", &["a".into()]).unwrap(), []);
    assert_eq!(session.insert(1, "p", &["b".into()]).unwrap_err().diagnostics()[0].code(), "E0306");
    assert_eq!(session.insert(2, "p", &[]).unwrap_err().diagnostics()[0].code(), "E0201");
    assert_eq!(lines(&session.insert(3, "r", &[]).unwrap()), "@2 q(a).\n");
    assert_eq!(session.warnings()[0].code(), "W0303");
    assert_eq!(session.finish().unwrap(), []);
}

#[test]
fn lengths_may_be_durations() {
    let folder = Folder::with("#tick 5min.\n#show p.");
    folder.write("in", "@2 p(a).\n@0 p(b).\n");
    assert_eq!(
        folder.output("elarsc stream p.lars --strict --lateness 10min < in"),
        "@0 p(b).\n@2 p(a).\n"
    );
    folder.fails("elarsc stream p.lars --lateness 7min < in", 2, &["whole number of 5min ticks"]);
    folder.fails("elarsc stream p.lars --history 0 < in", 2, &["at least 1"]);
}
