//! `explain` with `_` and with aggregates that fail, and `--ask` with queries.

use crate::folder::Folder;

const STAFF: &str = "exists P: runs(P, M) :- machine(M).\n?staff(P, M) :- runs(P, M).\n\
    machine(m1). machine(m2). @1 runs(ada, m1). @2.";

#[test]
fn a_blank_stands_for_the_first_match() {
    let folder = Folder::with(
        "q(X, V) :- p(X, V), V > 5.\n@1 p(b, 10). @1 p(b, 9). @1 p(\"_, \", 7). @2 p(a, 1).",
    );
    for (pattern, first, last) in [
        ("@1 q(b, _)", "@1 q(b, 9)\n", "\n1 other fact matches @1 q(b, _)\n"),
        ("@1 q(_,_).", "@1 q(\"_, \", 7)\n", "\n2 other facts match @1 q(_, _)\n"),
        ("@1 p(\"_, \", _)", "@1 p(\"_, \", 7)  (given)", "fact matches @1 p(\"_, \", _)\n"),
        ("q(a, _)", "@2 q(a, _) does not hold", "fails at 1 > 5\n"),
    ] {
        let text = folder.output(&format!("elarsc explain p.lars '{pattern}'"));
        assert!(text.starts_with(first) && text.ends_with(last), "{text}");
    }
    let json = folder.json("elarsc explain p.lars '@1 q(_, 10)' --format json");
    assert_eq!((&json["fact"], &json["other_matches"]), (&"@1 q(b, 10)".into(), &0.into()));
    folder.fails("elarsc explain p.lars '@_ q(b, 9)'", 2, &["one fact"]);
}

#[test]
fn a_blank_in_a_query_prefers_answers() {
    let explain = |fact| Folder::with(STAFF).output(&format!("elarsc explain p.lars '{fact}'"));
    let text = explain("@1 staff(_, _)");
    assert!(text.starts_with("@1 staff(ada, m1)") && text.contains("no other fact"), "{text}");
    assert!(explain("@1 staff(_, m2)").contains("no answer matches @1 staff(_, m2)"));
}

#[test]
fn an_aggregate_that_fails_shows_its_value() {
    let folder = Folder::with(
        "many :- N = count { X : p(X) }, N > 5.\ntotal(S) :- S = sum { X : p(X) }.\n\
         top(M) :- M = max { X : p(X), X > 9 }.\n\
         even :- A = min { X : p(X) }, B = max { X : p(X) }, A = B.\np(1). p(2).",
    );
    for (fact, account) in [
        ("many", "2 > 5  (N = 2 is the count over 2 tuples: (1), (2))"),
        ("total(4)", "(the sum is 3 over 2 tuples: (1), (2))"),
        ("top(_)", "(there is no max over 0 tuples)"),
        ("even", "(A = 1 is the min over 2 tuples; B = 2 is the max over 2 tuples)"),
    ] {
        let text = folder.output(&format!("elarsc explain p.lars '{fact}'"));
        assert!(text.contains(account), "{text}");
    }
}

#[test]
fn a_question_sees_only_the_answers_of_a_query() {
    let folder = Folder::with(STAFF);
    for (body, answer) in [
        ("staff(_, m1)", true),
        ("staff(_, m2)", false),
        ("runs(_, m2)", true),
        ("not staff(_, m2)", true),
        ("[1] always staff(_, m1)", false),
        ("N = count { P : staff(P, _) }, N = 1", true),
    ] {
        for rewriting in ["lean", "paper"] {
            let command = format!("elarsc p.lars --at 1 --rewrite {rewriting} --ask '{body}'");
            assert_eq!(folder.output(&command), format!("{answer}\n"), "{command}");
        }
    }
    folder.fails("elarsc p.lars --ask 'staff(_)'", 1, &["E0201"]);
}
