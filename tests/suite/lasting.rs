//! Intervals and changes as input.

use elarsc_test_support::Reference;

use crate::folder::Folder;

const PROGRAM: &str = "#show p, q. q(X) :- [1] always p(X).";

fn answers(program: &str, data: &str) -> String {
    Folder::with(program).write("data", data).output("elarsc p.lars --data data --deny-warnings")
}

#[test]
fn an_interval_is_a_fact_at_each_of_its_time_points() {
    let expected = answers(PROGRAM, "@3 p(a). @4 p(a). @5 p(a). @4 p(b).");
    assert_eq!(expected.lines().count(), 6);
    let intervals = "@3..5 p(a). @4..4 p(b).";
    let program = format!("{PROGRAM} {intervals}");
    assert_eq!(answers(&program, ""), expected);
    assert_eq!(Reference::new(&program).output().unwrap(), expected);
    for data in [intervals, "@3 .. 5  p( a ).\n@4..4\np(b).", "@3..4 p(a). @4..5 p(a). @4 p(b)."] {
        assert_eq!(answers(PROGRAM, data), expected, "{data}");
    }
}

#[test]
fn the_ends_of_an_interval_may_be_timestamps_or_durations() {
    let stamps = "@2024-01-01T10:00:00..2024-01-01T10:01:30Z p.";
    let stamped = "@2024-01-01T10:00:00Z p.\n@2024-01-01T10:01:00Z p.\n";
    for (fact, expected) in [(stamps, stamped), ("@1min..120s p.", "@1 p.\n@2 p.\n")] {
        assert_eq!(answers("#tick 1min. #show p.", fact), expected);
        assert_eq!(answers(&format!("#tick 1min. #show p. {fact}"), ""), expected);
    }
}

#[test]
fn a_change_holds_until_it_is_ended_or_the_timeline_is() {
    let expected = answers(PROGRAM, "@1..2 p(a). @2..4 p(b).");
    let json = r#"{"change":"+","time":1,"predicate":"p","args":["a"]}
        {"change":"+","time":2,"predicate":"p","args":["b"]}
        {"change":"-","time":3,"predicate":"p","args":["a"]}
        {"time":4}"#;
    let plain = "+@1 p(a).\n+@2 p(b).\n-@3 p(a).\n@4.";
    for data in [plain, "@4. - @3 p(a). + @2 p(b). + @1 p(a).", json] {
        assert_eq!(answers(PROGRAM, data), expected, "{data}");
    }
}

#[test]
fn an_interval_past_the_horizon_is_cut_with_a_warning() {
    let ran = Folder::with("#show p. #horizon 2. @1..1000000000000 p.").run("elarsc p.lars");
    assert_eq!(ran.stdout, "@1 p.\n@2 p.\n");
    ran.says(&["W0301"]);
}

#[test]
fn an_interval_in_a_stream_closes_only_what_is_before_its_start() {
    let folder = Folder::with("#show q. #input p.");
    folder.write("data", "@0..9 p.\n@0 q.\n@1..9 p.\n@1 q.\n@2 q.\n");
    assert_eq!(folder.output("elarsc stream p.lars --strict < data"), "@0 q.\n@1 q.\n@2 q.\n");
}

#[test]
fn a_faulty_interval_or_change_is_refused_with_its_cause() {
    let backwards = ("@7..3 p(a).", "ends before it starts");
    let mixed = ("@3..2024-01-01T10:00:00Z p(a).", "only one end");
    let in_programs = [
        ("@3..7 p(X).", "no variables"),
        ("@3..now p(a).", "no variables"),
        ("@3..7 p(a), p(b).", "a single fact"),
        ("p(b), @3..7 p(a).", "a single fact"),
        ("q :- @3..7 p(a).", "a single fact"),
        ("+@3 p(a).", "in a data file"),
        ("-@3 p(a).", "in a data file"),
        ("p(a)..\nq(a).", "two periods"),
    ];
    for (text, cause) in [backwards, mixed].into_iter().chain(in_programs) {
        Folder::with(&format!("#tick 1s. {text}")).fails("elarsc p.lars", 1, &[cause]);
    }
    let in_data = [
        ("+p(a).", "at one time point"),
        ("+@3..7 p(a).", "at one time point"),
        ("-@3.", "expected a predicate"),
        ("@3..7.", "expected a predicate"),
        (r#"{"change":"+","predicate":"p","args":["a"]}"#, "needs a `time`"),
        (r#"{"change":"on","time":1,"predicate":"p","args":["a"]}"#, "`change` is"),
        (r#"{"change":"-","time":1}"#, "no `predicate`"),
    ];
    for (text, cause) in [backwards, mixed].into_iter().chain(in_data) {
        let folder = Folder::with("#tick 1s. #show p. p(b).");
        folder.write("data", text).fails("elarsc p.lars --data data", 1, &[cause, "data:1"]);
    }
}
