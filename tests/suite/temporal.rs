//! The temporal operators and functions, from the command line.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use elarsc::Options;
use elarsc_test_support::{Reference, assert_same, case_files, lines};
use serde_json::Value;

use crate::folder::Folder;

#[test]
fn each_case_gives_its_answers_in_a_batch_run_and_in_a_stream() {
    let folder = Folder::new();
    for path in case_files("temporal") {
        let program = path.strip_prefix("tests").unwrap().display();
        let batch = folder.output(&format!("elarsc {program}"));
        assert_same(&batch, &fs::read_to_string(path.with_extension("expected")).unwrap());
        let report = folder.json(&format!("elarsc check {program} --format json"));
        let command = format!("elarsc stream {program} --horizon {}", report["horizon"]);
        assert_eq!(folder.output(&command), batch, "{program}");
    }
}

#[test]
fn a_time_point_is_answered_when_its_look_ahead_has_closed() {
    // Nothing is given for `p`, so `q(a)` holds at every time point.
    let programs: [(&str, u64); 8] = [
        ("r(X) :- [*] sometime p(X).", 0),
        ("r(X) :- [+3] sometime p(X).", 3),
        ("r(X) :- [+1..+4] unit(X) until p(X).", 4),
        ("r(X) :- @(now + 2) p(X).", 2),
        ("r(X) :- @T p(X), T <= now + 5.", 5),
        ("@(now - 4) r(X) :- p(X).", 4),
        ("[1..2] always r(X) :- p(X).", 2),
        ("s(X) :- [+1..+2] sometime p(X). r(X) :- [+1] always s(X).", 3),
    ];
    for (rules, lookahead) in programs {
        let program = format!("{rules} q(X) :- unit(X), not r(X). unit(a). #show q.");
        let report = Folder::with(&program).json("elarsc check p.lars --format json");
        assert_eq!(report["lookahead"], lookahead, "{rules}");

        let compiled = elarsc::compile("p", &program).unwrap();
        let mut session = compiled.session(&[], &Options::default()).unwrap();
        for mark in 1..=12u64 {
            let due = (mark - 1).checked_sub(lookahead).map(|time| format!("@{time} q(a).\n"));
            let answers = lines(&session.advance(mark).unwrap());
            assert_eq!(answers, due.unwrap_or_default(), "{rules} at {mark}");
        }
        let rest: String = (12 - lookahead..=12).map(|time| format!("@{time} q(a).\n")).collect();
        assert_eq!(lines(&session.finish().unwrap()), rest, "{rules}");
    }
}

#[test]
fn a_look_ahead_without_bound_is_refused_in_a_stream() {
    for rule in ["p(X) :- [+1] sometime p(X).", "q(X) :- @T p(X), T > now."] {
        let folder = Folder::with(rule);
        let report = folder.json("elarsc check p.lars --format json");
        assert_eq!(report.get("lookahead"), Some(&Value::Null), "{rule}");
        folder.fails("elarsc stream p.lars", 1, &["E0404", "--history"]);
    }
}

#[test]
fn a_signal_leaves_out_what_is_not_yet_certain() {
    let folder = Folder::with("unanswered(X) :- request(X), not [+3] sometime reply(X).");
    let input = "@0 request(a).\n@1 request(b).\n@4.\n";
    let mut child = folder
        .shell("exec elarsc stream p.lars")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut open_input = child.stdin.take().unwrap();
    open_input.write_all(input.as_bytes()).unwrap();
    let (mut answers, mut printed) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    answers.read_line(&mut printed).unwrap();
    folder.output(&format!("kill -TERM {}", child.id()));
    answers.read_to_string(&mut printed).unwrap();
    assert_eq!((&*printed, child.wait().unwrap().code()), ("@0 unanswered(a).\n", Some(0)));
    drop(open_input);

    // The end of the input is the horizon, so nothing can answer `b` any more.
    assert_eq!(
        folder.write("data", input).output("elarsc stream p.lars < data"),
        "@0 unanswered(a).\n@1 unanswered(b).\n"
    );
}

#[test]
fn the_words_of_operators_and_functions_are_still_names() {
    let programs = [
        (
            "W(W). a(X) :- W(X), X = W. b :- [1] always W(W), not W(other).
            c(X) :- [*] W(X) since W(X). d(X) :- [last 1 by X] sometime W(X).",
            "@0 a(W).\n@0 b.\n@0 c(W).\n@0 d(W).\n",
        ),
        (
            "W :- true. a :- W, [1] sometime W. b :- [+1] W until W. c :- not W. #show a, b, c.",
            "@0 a.\n@0 b.\n",
        ),
    ];
    for word in ["since", "until", "every", "this", "last", "by", "abs", "median", "hour"] {
        for (program, expected) in programs {
            let folder = Folder::with(&program.replace('W', word));
            assert_eq!(folder.output("elarsc p.lars --horizon 0"), expected.replace('W', word));
        }
    }
}

#[test]
fn each_operator_skips_a_quiet_timeline() {
    const N: u64 = 1_000_000_000;
    const MIDDLE: u64 = 500_000_000_000_000;
    const END: u64 = 2 * MIDDLE;
    let rules = [
        ("q(X) :- [N..M] sometime long(X).", 5 + N, MIDDLE - 1 + 2 * N),
        ("q(X) :- [N..M] always long(X).", 5 + 2 * N, MIDDLE - 1 + N),
        ("q(X) :- [N..M] @T early(X).", 7 + N, 7 + 2 * N),
        ("q(X) :- [*] sometime long(X).", 5, END),
        ("q(X) :- [N..*] sometime early(X).", 7 + N, END),
        ("q(X) :- [*] always first(X).", 0, MIDDLE),
        ("q(X) :- [+N] sometime late(X).", MIDDLE - N, MIDDLE),
        ("q(X) :- [+N..+M] always long(X).", 0, MIDDLE - 1 - 2 * N),
        ("q(X) :- [+N] @T late(X).", MIDDLE - N, MIDDLE),
        ("q(X) :- long(X), not [+N] sometime late(X).", 5, MIDDLE - N - 1),
        ("q(X) :- [*] long(X) since early(X).", 7, MIDDLE - 1),
        ("q(X) :- [*] not late(X) since early(X).", 7, MIDDLE - 1),
        ("q(X) :- [N..M] long(X) since early(X).", 7 + N, 7 + 2 * N),
        ("q(X) :- [+N] long(X) until late(X).", MIDDLE - N, MIDDLE),
        ("q(X) :- [+N..+M] not early(X) until late(X).", MIDDLE - 2 * N, MIDDLE - N),
        ("q(X) :- [this N] sometime early(X).", 7, N - 1),
        ("q(X) :- [this 400000000000000] always long(X).", 400_000_000_000_000, MIDDLE - 1),
        ("q(X) :- [this 10] sometime long(X).", 5, MIDDLE - 1),
        ("q(X) :- [this 10] always long(X).", 10, MIDDLE - 1),
        ("q(X) :- [last 1 by X] sometime long(X).", 5, END),
        ("q(X) :- [last 2 by X] always twice(X).", MIDDLE, END),
        ("q(X) :- every 300000000000000, long(X).", 299_999_999_999_999, 299_999_999_999_999),
        ("[+N..+M] always q(X) :- early(X).", 7 + N, 7 + 2 * N),
        ("[N] always q(X) :- late(X).", MIDDLE - N, MIDDLE),
    ];
    let data = format!(
        "@0..{MIDDLE} first(a).\n@5..{} long(a).\n@7 early(a).\n@7 twice(a).\n\
        @{MIDDLE} late(a).\n@{MIDDLE} twice(a).\n@{END}.\n",
        MIDDLE - 1
    );
    for (rule, first, last) in rules {
        let program = rule.replace('N', &N.to_string()).replace('M', &(2 * N).to_string());
        let folder = Folder::with(&program);
        folder.write("data", &data);
        let times = if first == last { first.to_string() } else { format!("{first}..{last}") };
        for command in ["p.lars --data data", "stream p.lars < data"] {
            assert_eq!(
                folder.output(&format!("elarsc {command} --format intervals")),
                format!("@{times} q(a).\n"),
                "{rule} in `{command}`"
            );
        }
    }
}

/// Asserts what a program in Berlin's zone prints, in a batch run and in a stream.
#[track_caller]
fn assert_in_berlin(program: &str, data: &str, expected: &str) {
    let folder = Folder::with(&format!("#zone \"Europe/Berlin\".\n{program}"));
    folder.write("data", data);
    assert_eq!(folder.output("elarsc p.lars --data data"), expected);
    assert_eq!(folder.output("elarsc stream p.lars --strict < data"), expected);
}

#[test]
fn the_calendar_follows_the_clocks_of_the_zone() {
    assert_in_berlin(
        "#tick 30min.
        clock(year(now), month(now), day(now), weekday(now), hour(now), minute(now)) :- ping.",
        "@2024-03-31T00:30:00Z ping.
@2024-03-31T01:00:00Z ping.
@2024-10-27T00:30:00Z ping.
@2024-10-27T01:30:00Z ping.
@2024-12-31T23:00:00Z ping.
",
        "@2024-03-31T00:30:00Z clock(2024, 3, 31, 7, 1, 30).
@2024-03-31T01:00:00Z clock(2024, 3, 31, 7, 3, 0).
@2024-10-27T00:30:00Z clock(2024, 10, 27, 7, 2, 30).
@2024-10-27T01:30:00Z clock(2024, 10, 27, 7, 2, 30).
@2024-12-31T23:00:00Z clock(2025, 1, 1, 3, 0, 0).
",
    );
}

#[test]
fn a_day_runs_from_midnight_to_midnight_when_the_clocks_change() {
    let program = "#tick 1h. hours(day(now), N) :- every 1d, N = count { T : [this 1d] @T on }.";
    assert_in_berlin(
        program,
        "@2024-03-29T23:00:00Z..2024-04-01T22:00:00Z on.\n@2024-04-01T22:00:00Z.\n",
        "@2024-03-30T22:00:00Z hours(30, 24).
@2024-03-31T21:00:00Z hours(31, 23).
@2024-04-01T21:00:00Z hours(1, 24).
",
    );
    assert_in_berlin(
        program,
        "@2024-10-25T22:00:00Z..2024-10-28T23:00:00Z on.\n@2024-10-28T23:00:00Z.\n",
        "@2024-10-26T21:00:00Z hours(26, 24).
@2024-10-27T22:00:00Z hours(27, 25).
@2024-10-28T22:00:00Z hours(28, 24).
",
    );
}

#[test]
fn functions_at_the_edges_of_their_domains() {
    let calls = [
        ("round(X * 1.25)", "2"),
        ("round(X * 1.75)", "4"),
        ("round(X * 125, -2)", "200"),
        ("round(X / 16, 2)", "0.12"),
        ("mod(7, -X)", "-1"),
        ("mod(5.5, X)", "1.5"),
        ("mod(7, X - 2)", ""),
        ("max(1, X, -3)", "2"),
        ("pow(3, -X)", "0.111111111"),
        ("pow(X - 2, -1)", ""),
        ("pow(4, 1 / X)", ""),
        ("sqrt(X + 3)", "2.236067977"),
        ("sqrt(X + 4)", "2.449489743"),
        ("sqrt(-X)", ""),
        ("substring(S, X, 99)", "\"É 12\""),
        ("substring(S, 9, X)", "\"\""),
        ("substring(S, X - 2, 1)", ""),
        ("substring(S, 1, -X)", ""),
        ("length(S)", "5"),
        ("length(X)", ""),
        ("concat(X / 4)", "\"0.5\""),
        ("concat(S, Z)", ""),
        ("extract(S, \"[0-9]+\")", "\"12\""),
        ("extract(S, \"z\")", ""),
        ("parse(S)", ""),
        ("median { V : n(V) } + X", "4.5"),
    ];
    for (call, value) in calls {
        let program =
            format!("q({call}) :- p(X, S, Z). @0 p(2, \"aÉ 12\", _:z). n(1). n(4). n(other).");
        let expected = if value.is_empty() { String::new() } else { format!("@0 q({value}).\n") };
        assert_eq!(Reference::new(&program).output().unwrap(), expected, "{call}");
        assert_eq!(Folder::with(&program).output("elarsc p.lars"), expected, "{call}");
    }
}

#[test]
fn why_not_says_what_is_in_the_window() {
    let data = "@0..1 ok. @1 up(g). @4 down(g). @2 at(g, lo). @3 at(g, hi). @5 at(g, hi). @6.";
    for (body, time, seen) in [
        (
            "[*] not down(g) since up(g)",
            6,
            "0 to 6; up(g) holds only at 1; down(g) holds only at 4",
        ),
        ("[+4] ok until down(g)", 0, "0 to 4; down(g) holds only at 4; ok holds only at 0 to 1"),
        ("[+2] always ok", 0, "the window is 0 to 2; ok holds only at 0 to 1"),
        ("[this 3] sometime up(_)", 4, "the window is 3 to 4; some up(_) does not hold there"),
        ("[5..6] sometime ok", 2, "the window is not on the timeline"),
        ("[last 3] always at(g, hi)", 6, "3 readings, at 2 to 3, 5; at(g, hi) holds only at 3, 5"),
        ("1 = median { N : N = 2 }", 0, "the median is 2"),
        ("at(g, sqrt(number(now) - 6))", 0, "sqrt(number(0) - 6)  (this has no value)"),
    ] {
        let folder = Folder::with(&format!("q :- {body}. {data}"));
        let ran = folder.run(&format!("elarsc explain p.lars '@{time} q'"));
        assert!(ran.stdout.contains(seen), "{body}: {}{}", ran.stdout, ran.stderr);
    }
}

#[test]
fn the_proof_of_the_last_readings_has_no_earlier_ones() {
    let folder =
        Folder::with("q :- [last 2] always at(hi). @1 at(hi). @2 at(lo). @3 at(hi). @5 at(hi).");
    let proof = folder.json("elarsc explain p.lars '@5 q' --format json");
    let facts =
        proof["steps"].as_array().unwrap().iter().map(|step| step["fact"].as_str().unwrap());
    assert_eq!(facts.collect::<Vec<_>>(), ["@5 q", "@3 at(hi)", "@5 at(hi)"]);
}
