//! Messages beyond the one example for each code in the manual.

use serde_json::Value;

use crate::folder::Folder;

fn snapshot(programs: &[&str]) -> String {
    programs
        .iter()
        .map(|program| {
            format!("{program}\n\n{}", Folder::with(program).run("elarsc check p.lars").stderr)
        })
        .collect::<Vec<_>>()
        .join("────────\n")
}

#[test]
fn other_notations_are_respelt() {
    insta::assert_snapshot!(snapshot(&[
        "boss(?x, !y) :- employee(?x), ~ceo(?x) .",
        "⊞^5 ◇ speed(X, Y) ∧ slow(Y) → broken(X).",
        "@_T p(X) ∧ T ≤ 3 → q(X).",
        "warn(X) <- hot(X).",
        "// a comment\np(a).",
        "p(X) :- q(X, Y), Y == 'on'.",
        "p('on').",
    ]));
}

#[test]
fn syntax_errors_say_what_was_expected() {
    insta::assert_snapshot!(snapshot(&[
        "a(X) :- b(X)\nc(X) :- a(X)\nd(X) :- c(X)",
        "a(X) :- b(X)\n    c(X).",
        "a(X) :- b(X, .",
        "a(X :- b(X).",
        "a(X) :- .",
        "a(X) :- b(X),",
        "a() :- b.",
        "a :- @now - 1 b.",
        "a :- not(b).",
        "exists Y a(Y).",
        "a(X) :- exists Y: b(X, Y).",
        "a(_x) :- b(_x); c.",
        "a :- [5m] always b.",
        "#input t(a: text) at.",
        "#input t(a: string).",
        "a(X) :- b(X), !c(X).",
        "a(V) :- b(V), 0 = V % 2.",
        "a :- [2] always not b.",
        "#show a/1.",
    ]));
}

#[test]
fn no_error_merely_follows_from_another() {
    insta::assert_snapshot!(snapshot(&[
        "a(Z) :- Y = X + 1, Z = Y * 2.",
        "#tick 5 min.\na :- [10min] always b, @(now - 5min) c.",
        "a(X) :- b(X, f(Y)), c(Y).",
        "n(X, N) :- N = count { Y : p(X, Y) }.",
        "a(N) :- N = count { X : b(X), M = sum { Y : c(Y) } }.",
        "p(Belt).",
    ]));
}

#[test]
fn declared_types_reach_through_rules() {
    insta::assert_snapshot!(snapshot(&[
        "#input t(a: text, n: number).\nsame(X) :- t(X, _), t(_, X).",
        "#input t(a: text, n: number).\nu(A) :- t(A, _).\ntotal(S) :- S = sum { A : u(A) }.",
        "#input t(a: text, n: number).\nt(7, 7).",
    ]));
    // A predicate that mixes types has none.
    Folder::with(
        "#input t(a: text, n: number).\nu(A) :- t(A, _).\nu(N) :- t(_, N).\nbig(X) :- u(X), X > 3.",
    )
    .output("elarsc check p.lars --deny-warnings");
}

#[test]
fn columns_are_right_with_tabs_crlf_and_wide_characters() {
    let folder = Folder::with("a(b).\r\n\tp(\"東京\", X) :-\tq(Y), r(Y).\r\n");
    let ran = folder.run("elarsc p.lars --message-format json");
    let label = &serde_json::from_str::<Value>(&ran.stderr).unwrap()["labels"][0];
    assert_eq!([&label["line"], &label["column"], &label["end_column"]], [2, 10, 11]);
    insta::assert_snapshot!(folder.run("elarsc p.lars").stderr);
}

#[test]
fn colour_is_used_only_on_request_and_users_text_has_no_effect() {
    let folder = Folder::with("p(\"\u{1b}[31m\", X).");
    assert!(!folder.run("elarsc p.lars").stderr.contains('\u{1b}'));
    assert!(folder.run("elarsc p.lars --color always").stderr.contains("\u{1b}[0m"));
}

#[test]
fn warnings_can_be_denied() {
    let folder = Folder::with("p(X) :- q(X, Y).\n@0 q(a, b).");
    assert_eq!(folder.output("elarsc p.lars"), "@0 p(a).\n");
    folder.fails("elarsc p.lars --deny-warnings", 1, &["error[W0101]"]);
}

#[test]
fn only_data_shows_that_a_predicate_is_never_given() {
    let folder = Folder::with("p(X) :- temp(X).");
    folder.write("d.lars", "@0 tmep(a).").output("elarsc check p.lars --deny-warnings");
    folder.run("elarsc p.lars --data d.lars").says(&["W0102", "W0303", "did you mean `temp`?"]);
}

#[test]
fn many_bad_lines_give_a_few_messages_and_a_count() {
    let folder = Folder::with("#show p.");
    let ran = folder
        .write("d.lars", format!("@1 p(a).\n{}", "@1 p(a b).\n".repeat(50_000)))
        .run("elarsc p.lars --data d.lars");
    ran.says(&["d.lars:2:8", "50000 bad lines"]);
    assert_eq!((ran.code, ran.stderr.matches("error[").count()), (1, 6));
}

#[test]
fn a_head_past_the_end_of_the_data_is_pointed_out() {
    let folder = Folder::with("@1 order(a).\n@(now + 2) due(O) :- order(O).");
    folder.run("elarsc p.lars").says(&["W0104", "0 to 1"]);
    folder.output("elarsc check p.lars --deny-warnings");
    folder.write("d.lars", "").fails("elarsc p.lars d.lars", 2, &["--data FILE"]);
}
