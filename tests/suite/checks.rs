//! `elarsc check` on the cases under `termination` and `errors`.

use elarsc_test_support::case_files;
use serde_json::{Value, json};

use crate::folder::Folder;

#[test]
fn the_termination_cases_give_their_verdicts() {
    let folder = Folder::new();
    for path in case_files("termination") {
        let name = path.file_stem().unwrap().display();
        let expected: Value =
            serde_json::from_str(&folder.read(&format!("cases/termination/{name}.expected")))
                .unwrap();
        let found =
            folder.json(&format!("elarsc check cases/termination/{name}.lars --format json"));
        expected
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(field, verdict)| assert_eq!(found[field], *verdict, "{field} of {name}"));
    }
}

#[test]
fn the_error_cases_fail_as_their_comments_say() {
    let folder = Folder::new();
    for path in case_files("errors") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let ran = folder.run(&format!("elarsc cases/errors/{name}.lars"));
        assert_eq!((ran.code, &*ran.stdout), (1, ""));
        insta::assert_snapshot!(
            name,
            format!("{}\n{}", folder.read(&format!("cases/errors/{name}.lars")), ran.stderr)
        );
    }
}

#[test]
fn a_huge_horizon_is_decided_without_grounding_it() {
    let folder = Folder::new();
    for (name, tlwa) in [("paper-example-4", true), ("there-and-back", false)] {
        let report = folder.json(&format!(
            "elarsc check cases/termination/{name}.lars --horizon 1000000000000 --format json"
        ));
        assert_eq!([&report["tlwa"], &report["terminates"]], [tlwa, tlwa]);
    }
    // This cycle exists only on a timeline of more than a billion points.
    folder.write(
        "far.lars",
        "exists Z: @(now + 1) p(Y, Z) :- p(_, Y).\n@(now - 1000000000) p(X, Y) :- p(X, Y).",
    );
    assert_eq!(
        folder.json("elarsc check far.lars --horizon 1000000000000 --format json")["tlwa"],
        Value::Null
    );
    assert_eq!(folder.json("elarsc check far.lars --horizon 1000 --format json")["tlwa"], true);
    assert_eq!(folder.json("elarsc check far.lars --format json")["tlwa"], Value::Null);
}

#[test]
fn forwardness_and_lookback_follow_the_constraints() {
    let cases = [
        ("p :- q.", true, json!(0)),
        ("p :- [3] always q, @(now - 7) r.", true, json!(7)),
        ("@(now + 2) p :- [3] sometime q.", true, json!(5)),
        ("@T p :- [9] @T q.", true, json!(0)),
        ("p :- @T q, T <= now + 1, T != now + 1, now <= T + 4.", true, json!(4)),
        ("@V p :- @T q, @U r, V = T + U.", true, Value::Null),
        ("p :- @0 q.", true, Value::Null),
        ("p :- @1 q.", false, Value::Null),
        ("p :- not @(now + 1) q.", false, json!(0)),
        ("@T p :- [2] @T q, r.", false, json!(0)),
        ("p(N) :- N = count { T : [6] @T q }.", true, json!(6)),
    ];
    for (program, forward, lookback) in cases {
        let report = Folder::with(program).json("elarsc check p.lars --format json");
        assert_eq!(
            (&report["forward"], &report["lookback"]),
            (&json!(forward), &lookback),
            "{program}"
        );
    }
}

#[test]
fn calculated_values_count_as_new_ones() {
    let cases = [
        ("p(Y) :- p(X), Y = X + 1.", false, false),
        ("p(Y) :- p(X), Y = X.", true, true),
        ("p(Y) :- p(X), Y = X + 1, q(Y).", true, true),
        ("p(Y) :- p(_), Y = number(now).", true, true),
        ("p(Y) :- @(now - 1) p(X), Y = X + 1.", false, true),
        ("p(S) :- p(X), S = sum { V : q(V), V < X }.", false, false),
    ];
    for (program, lwa, terminates) in cases {
        let report = Folder::with(program).json("elarsc check p.lars --format json");
        assert_eq!([&report["lwa"], &report["terminates"]], [lwa, terminates], "{program}");
    }
}

#[test]
fn the_forms_and_the_graph_are_the_papers() {
    let folder = Folder::new();
    let show = |form| {
        folder.output(&format!("elarsc check cases/termination/paper-example-4.lars --show {form}"))
    };
    folder.output("elarsc check cases/termination/there-and-back.lars --graph g.dot");
    insta::assert_snapshot!(
        [show("strip"), show("wfree"), show("grounding"), folder.read("g.dot")].join("\n")
    );
}
