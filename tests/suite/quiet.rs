//! Answers as intervals and changes, on timelines that are far too long to walk.

use elarsc::Options;
use elarsc_test_support::{case_files, lines};
use serde_json::Value;

use crate::folder::Folder;

const LATCH: &str = "on(D) :- up(D).
on(D) :- @(now - 1) on(D), not down(D).
long(D) :- [1000000000] always on(D).";
const SWITCHES: &str = "@5 up(a).\n@500000000000000 down(a).\n@1000000000000000 up(b).\n";
const CHANGES: &str = "+@5 on(a).
+@1000000005 long(a).
-@500000000000000 long(a).
-@500000000000000 on(a).
+@1000000000000000 on(b).
";

/// What a batch run prints, which a stream must print too.
#[track_caller]
fn either_way(folder: &Folder, options: &str) -> String {
    let batch = folder.output(&format!("elarsc p.lars --data data {options}"));
    assert_eq!(folder.output(&format!("elarsc stream p.lars --strict {options} < data")), batch);
    batch
}

#[test]
fn a_latch_costs_nothing_while_it_holds() {
    let folder = Folder::with(LATCH);
    folder.write("data", SWITCHES);
    assert_eq!(
        either_way(&folder, "--format intervals"),
        "@1000000005..499999999999999 long(a).\n@5..499999999999999 on(a).\n@1000000000000000 on(b).\n"
    );
    assert_eq!(either_way(&folder, "--format count"), "long 499998999999995\non 499999999999996\n");
    assert_eq!(either_way(&folder, "--changes"), CHANGES);
    assert_eq!(either_way(&folder, "--at 1000000004"), "@1000000004 on(a).\n");
    assert_eq!(
        either_way(&folder, "--at 499999999999999"),
        "@499999999999999 long(a).\n@499999999999999 on(a).\n"
    );
    let batch = |options: &str| folder.output(&format!("elarsc p.lars --data data {options}"));
    assert_eq!(batch("--ask 'on(b), not long(_)'"), "true\n");
    assert_eq!(batch("--ask 'long(a)' --at 500000000000000"), "false\n");
    let timeline = batch("--format timeline");
    let row = |fact: &str| timeline.lines().find(|line| line.starts_with(fact)).unwrap();
    assert!(row("long(a)").contains("██") && row("long(a)").ends_with("··"), "{timeline}");
    assert!(row("on(b)").ends_with("··▒"), "{timeline}");
}

#[test]
fn a_constraint_on_now_waits_for_its_time() {
    let folder = Folder::with("late(X) :- [2000000000] @T p(X), now - T > 1000000000.");
    folder.write("data", "@5 p(a).\n@500000000000000 p(b).\n@1000000000000000 p(c).\n");
    assert_eq!(
        either_way(&folder, "--format intervals"),
        "@1000000006..2000000005 late(a).\n@500001000000001..500002000000000 late(b).\n"
    );
    assert_eq!(either_way(&folder, "--format count"), "late 2000000000\n");
    assert_eq!(either_way(&folder, "--at 500001000000000"), "");
    assert_eq!(either_way(&folder, "--at 500001000000001"), "@500001000000001 late(b).\n");
}

/// The cases include programs that are not forward, whose answers come whole.
#[test]
fn intervals_and_changes_read_back_as_the_answers() {
    let folder = Folder::new();
    let mut compared = 0;
    for path in [case_files("core"), case_files("extended")].concat() {
        let program = path.strip_prefix("tests").unwrap().display();
        let report = folder.json(&format!("elarsc check {program} --format json"));
        let horizon = format!("--horizon {}", report["horizon"]);
        let answers = folder.output(&format!("elarsc {program}"));
        let counts = folder.output(&format!("elarsc {program} --format count"));
        let shown: Vec<&str> = counts.lines().filter_map(|line| line.split(' ').next()).collect();
        folder.write("echo.lars", format!("#show {}.", shown.join(", ")));
        for options in ["--format intervals", "--changes", "--changes --format jsonl"] {
            let printed = folder.output(&format!("elarsc {program} {options}"));
            if report["forward"] == true {
                let live = folder.output(&format!("elarsc stream {program} {horizon} {options}"));
                assert_eq!(live, printed, "{program} {options}");
            }
            folder.write("data", printed);
            let echo = folder.output(&format!("elarsc echo.lars --data data {horizon}"));
            assert_eq!(echo, answers, "{program} {options}");
            compared += 1;
        }
    }
    assert!(compared > 100);
}

#[test]
fn a_session_takes_intervals_and_returns_changes() {
    let compiled = elarsc::compile("p", LATCH).unwrap();
    let mut session = compiled.session_of_changes(&[], &Options::default()).unwrap();
    let mut changes = session.insert_during(5, 400_000_000_000_000, "up", &["a".into()]).unwrap();
    assert_eq!(changes, []);
    let backwards = session.insert_during(7, 6, "down", &["a".into()]).unwrap_err();
    assert!(backwards.to_string().contains("ends before it starts"));
    changes.extend(session.insert(500_000_000_000_000, "down", &["a".into()]).unwrap());
    assert_eq!(changes.len(), 2);
    changes.extend(session.insert(1_000_000_000_000_000, "up", &["b".into()]).unwrap());
    changes.extend(session.finish().unwrap());
    assert_eq!(lines(&changes), CHANGES);
}

#[test]
fn check_says_why_a_rule_runs_at_every_time_point() {
    let check = |rule: &str| {
        let program = format!("{LATCH}\n@1 up(a). @9 down(a).\n{rule}");
        let ran = Folder::with(&program).run("elarsc check p.lars --deny-warnings");
        assert_eq!(ran.code, 0, "{rule}\n{}", ran.stderr);
        ran
    };
    let restless = [
        ("exists Z: id(Z, D) :- on(D).", "one id for each incident"),
        ("age(D, N) :- on(D), N = number(now).", "this number is another one"),
        ("n(D, N) :- up(D), N = count { T : [9] @T on(D) }.", "a fact that lasts"),
    ];
    for (rule, cause) in restless {
        check(rule).says(&["W0109", "p.lars:5:", cause]);
    }
    let calm = [
        "exists Z: id(Z, D) :- on(D), not @(now - 1) on(D).",
        "at(D, N) :- on(D), not @(now - 1) on(D), N = number(now).",
        "old(D) :- [99] @T up(D), now - T > 9.",
    ];
    for rule in calm {
        assert_eq!(check(rule).stderr, "", "{rule}");
    }
}

#[test]
fn statistics_name_the_rule_that_costs_most() {
    let folder = Folder::with("one(X) :- n(X).\npair(X, Y) :- n(X), n(Y).");
    for command in ["p.lars --data -", "stream p.lars"] {
        let ran = folder.run(&format!(
            "seq -f '@1 n(%g).' 100 | elarsc {command} --format count --stats --message-format json"
        ));
        let report: Value = serde_json::from_str(&ran.stderr).unwrap();
        let costliest = &report["stats"]["costliest_rules"][0];
        assert_eq!(costliest["line"], 2, "{report}");
        assert_eq!(costliest["rule"], "pair(X, Y) :- n(X), n(Y).");
        assert!(costliest["percent"].as_f64().unwrap() > 90.0, "{report}");
    }
}
