//! Input that is too large, and programs that do not end, under a cap on memory.

use crate::folder::Folder;

const CAPPED: &str = "ulimit -v 4000000; elarsc";

#[test]
fn oversized_programs_are_refused() {
    let many = |part: &str, separator: &str| vec![part; 100_000].join(separator);
    let cases = [
        (
            format!("p(Y) :- q(X), Y = {}X{}.", many("(", ""), many(")", "")),
            "64 levels of brackets",
        ),
        (format!("p(Y) :- q(X), Y = {}.", many("X", " + ")), "500 operators"),
        (format!("p(Y) :- q(X), Y = {}X.", many("-", "")), "500 operators"),
        (format!("p({}).", many("a", ", ")), "1000 arguments"),
        (format!("p :- {}.", many("q", ", ")), "256 literals"),
        (format!("#show {}.", many("q", ", ")), "50000 tokens"),
        (format!("p({}).", many("9", "")), "28 digits"),
        (many("p(a", ".\n"), "expected"),
    ];
    for (program, words) in cases {
        let ran = Folder::with(&program).run(&format!("{CAPPED} p.lars"));
        ran.says(&[words]);
        assert!(ran.code == 1 && ran.stderr.len() < 10_000);
    }
}

#[test]
fn programs_at_the_limits_run() {
    let chain: Vec<String> = (0..255).map(|link| format!("e(X{link}, X{})", link + 1)).collect();
    let sum = format!(
        "s(Y) :- n(X), Y = {}{}{}.",
        "(".repeat(64),
        vec!["X"; 500].join(" + "),
        ")".repeat(64)
    );
    let folder =
        Folder::with(&format!("far(X255) :- {}.\n{sum}\ne(a, a). n(1).", chain.join(", ")));
    assert_eq!(folder.output("elarsc p.lars"), "@0 far(a).\n@0 s(500).\n");
}

#[test]
fn files_that_are_no_text_or_have_no_end_are_refused() {
    let folder = Folder::with("#input t(a).\n#show t.");
    let sources = [
        ("cat $(command -v elarsc)", "not a text file"),
        ("yes | tr -d '\\n'", "MiB"),
        ("cat /dev/zero", "not a text file"),
        ("yes \"$(printf %9999s)\" | gzip", "inflates"),
    ];
    for (source, words) in sources {
        for arguments in ["p.lars --data -", "p.lars --data t=-"] {
            folder.fails(&format!("{source} | ({CAPPED} {arguments})"), 1, &[words]);
        }
        folder.fails(&format!("{source} | ({CAPPED} /dev/stdin)"), 1, &["error"]);
    }
    folder.fails(
        "yes 't(a).' | head -n 99999 | gzip | head -c 300 | elarsc p.lars --data -",
        1,
        &["cannot be read"],
    );
}

#[test]
fn a_runaway_stops_with_its_rule_named() {
    let programs = [
        ("exists Z: p(Y, Z) :- p(_, Y).\n@0 p(a, b).", "E0503"),
        ("p(Y) :- p(X), Y = X + 1.\np(0).", "E0503"),
        (
            "exists Z: @(now + 2) q(Y, Z) :- p(_, Y).\n@(now - 2) p(X, Y) :- q(X, Y).\n@0 p(a, b). @5.",
            "E0503",
        ),
        ("exists Y, Z: p(X, Y), p(X, Z) :- p(_, X).\n@0 p(a, b).", "E0502"),
        ("exists Z: p(Y, Z) :- p(_, Y).\np(X, Z) :- p(X, Y), p(Y, Z).\n@0 p(a, b).", "E0502"),
    ];
    for (program, code) in programs {
        let ran = Folder::with(program).run(&format!("{CAPPED} p.lars"));
        let (warning, error) = ran.stderr.split_once("error[").unwrap();
        assert!(
            ran.code == 3
                && ran.stdout.is_empty()
                && warning.contains("W0107")
                && error.starts_with(code)
                && error.contains("p.lars:1:1"),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn a_run_that_outgrows_its_memory_stops_with_its_rule_named() {
    let forward = "one(X) :- n(X).\npair(X, Y) :- n(X), n(Y).";
    let backward = "one(X) :- n(X).\npair(X, Y) :- n(X), @(now + 1) n(Y).";
    let runs = [
        (forward, "elarsc p.lars --data - --max-memory 60M"),
        (forward, "elarsc stream p.lars --max-memory 60M"),
        (backward, "elarsc p.lars --data - --max-memory 60M"),
        #[cfg(target_os = "linux")]
        (forward, "(ulimit -v 2000000; elarsc p.lars --data - --threads 1)"),
    ];
    for (program, command) in runs {
        Folder::with(program).fails(
            &format!("seq -f '@0..1 n(%g).' 30000 | {command}"),
            3,
            &["E0506", "p.lars:2:1", "had grown to", "--max-memory"],
        );
    }
}

#[test]
fn a_calculation_overflows_only_in_an_instance_that_holds() {
    let folder = Folder::with("q(Y) :- p(X), Y = X * X, small(X).\np(1e20). p(3). small(3).");
    assert_eq!(folder.output("elarsc p.lars"), "@0 q(9).\n");
    folder.fails("echo 'small(1e20).' | elarsc p.lars --data -", 1, &["E0501", "p.lars:1:1"]);
}
