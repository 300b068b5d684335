//! Batch runs from the command line.

use crate::folder::Folder;

const FAR: u64 = 1_700_000_000_000;

/// A test cannot wait for 1.7 trillion time points, so these pass only if the gap is skipped.
#[test]
fn time_points_at_which_nothing_holds_cost_nothing() {
    let cases = [
        ("a(X) :- [1] sometime p(X), k(X).", format!("@5 a(x).\n@6 a(x).\n@{FAR} a(x).\n")),
        (
            "a(X) :- [1000000000000000] sometime p(X), [1000000000000000] sometime q(X).",
            format!("@{FAR} a(x).\n"),
        ),
        ("@(now + 1000000000000) a(X) :- p(X).", "@1000000000005 a(x).\n".into()),
        ("a :- now = 999999999999.", "@999999999999 a.\n".into()),
        (
            "a(X) :- k(X), now > 5, now < 1000000000008, not [1000000000000] sometime p(X).",
            "@1000000000006 a(x).\n@1000000000007 a(x).\n".into(),
        ),
        ("a :- N = count { T : [1] @T p(_) }, N > 0.", format!("@5 a.\n@6 a.\n@{FAR} a.\n")),
        (
            "a(D) :- [1] @T p(_), D = number(now - T).",
            format!("@5 a(0).\n@6 a(1).\n@{FAR} a(0).\n"),
        ),
        ("@V a :- @T p(_), @U p(_), V = T + U.", "@10 a.\n".into()),
        ("a(X) :- @(now + 2) p(X).", format!("@3 a(x).\n@{} a(x).\n", FAR - 2)),
        (
            "@(now - 1) a(X) :- q(X), [1000000000000000] sometime p(X).",
            format!("@{} a(x).\n", FAR - 1),
        ),
    ];
    for (rule, expected) in cases {
        let folder = Folder::with(&format!("{rule}\nk(x). @5 p(x). @{FAR} p(x). @{FAR} q(x)."));
        assert_eq!(folder.output("elarsc p.lars --timeout 60s"), expected, "{rule}");
    }
}

#[test]
fn a_label_depends_on_the_nulls_identity_alone() {
    let run = |program: &str| Folder::with(&format!("{program}\n#show q.")).output("elarsc p.lars");
    let facts = "@1 p(a). @1 p(a_rather_long_name). @1 p(-1.5). @1 p(1e27). @1 p(_:given).";
    let labels = run(&format!(
        "exists Y, Z: q(X, Y, Z) :- [2] always p(X).\nexists Y, Z: q(X, Y, Z) :- p(X).\n{facts}"
    ));
    assert_eq!(
        labels,
        run(&format!(
            "r(zzzzzzzzzz). {facts}\nexists W: s(W).\nexists A,B:q(C,A,B):-\n p(C). % moved and renamed"
        ))
    );
    // Stored outputs rely on labels staying the same from one release to the next.
    insta::assert_snapshot!(labels);
}

#[test]
fn the_output_is_valid_input_in_both_formats() {
    let folder = Folder::with("#show out, matched, literal, boss.");
    for case in ["awkward-values", "skolem-not-restricted"] {
        let facts = folder.output(&format!("elarsc cases/core/{case}.lars"));
        for format in ["facts", "jsonl"] {
            assert_eq!(
                folder.output(&format!(
                    "elarsc cases/core/{case}.lars --format {format} | elarsc p.lars --data -"
                )),
                facts
            );
        }
    }
}

#[test]
fn a_null_that_is_read_back_is_the_null_that_the_rule_makes() {
    let folder = Folder::with("exists Y: q(X, Y), r(Y) :- p(X).\n@0 p(a).");
    let first = folder.output("elarsc p.lars");
    assert_eq!(folder.output("elarsc p.lars | head -n 1 | elarsc p.lars --data -"), first);
    folder.fails("elarsc p.lars | elarsc p.lars --data - --time facts", 1, &["E0401"]);
}

#[test]
fn fact_files_are_read_as_programs_are() {
    let facts = "% a comment\n@ 2  p( a ,-0.50 ) . @1.@2 p(\"é\\t\",1e2).\n\n@3\n  p(straße,\n    _:x1). p(b, 007). % more\n@3 p(c,123456789012345678901234).";
    let expected = Folder::with(&format!("#show p.\n{facts}")).output("elarsc p.lars");
    assert_eq!(expected.lines().count(), 8);
    let utf16 = |text: &str| {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()
    };
    for bytes in [
        facts.into(),
        format!("\u{feff}{facts}").into(),
        facts.replace('\n', "\r\n").into(),
        facts.replace('\n', "\r").into(),
        utf16(facts),
    ] {
        let folder = Folder::with("#show p.");
        assert_eq!(folder.write("d.lars", &bytes).output("elarsc p.lars --data d.lars"), expected);
        assert_eq!(folder.output("gzip d.lars && elarsc p.lars --data d.lars.gz"), expected);
        assert_eq!(
            folder
                .write("q.lars", &bytes)
                .write("p.lars", utf16("#show p.\r\n"))
                .output("elarsc p.lars --data q.lars && elarsc check q.lars > /dev/null"),
            expected
        );
    }
}

#[test]
fn bad_facts_are_errors_at_their_place() {
    let folder = Folder::with("#input t(n: number).\n?q(X) :- p(X), t(X).");
    let cases = [
        ("@1 p(a)\n@2 p(b).", "d:1:8"),
        ("@1 p(a, b).", "E0201"),
        ("@1 q(a).", "E0212"),
        ("@1 t(a).", "E0214"),
        ("@1.5 p(a).", "natural number"),
        ("@1 p(now).", "write \"now\""),
        ("r(X) :- p(X).", "d:1:3"),
        ("@2024-01-01T00:00Z p(a).", "#tick"),
        ("{\"time\":1,\"predicate\":\"p\",\"args\":[true]}", "d:1:35"),
        ("{\"tiem\":1,\"predicate\":\"p\",\"args\":[1]}", "no field `tiem`"),
        ("{\"time\":null,\"predicate\":\"p\",\"args\":[1]}", "time is missing"),
    ];
    for (data, words) in cases {
        folder.write("d", data).fails("elarsc p.lars --data d", 1, &[words]);
    }
}

#[test]
fn questions_are_asked_at_a_time_point() {
    let folder = Folder::new();
    let ask = |body: &str, at: &str| {
        folder.output(&format!("elarsc cases/core/paper-example-1.lars --ask '{body}' {at}"))
    };
    assert_eq!(
        [
            ask("warn(b1), beltOperator(b1, _)", "--at 4"),
            ask("warn(_)", ""),
            ask("[5] @T warn(X), belt(X), T < 5", "")
        ],
        ["true\n", "false\n", "true\n"]
    );
    folder.fails(
        "elarsc cases/core/paper-example-1.lars --ask 'warn(X, Y)'",
        1,
        &["--ask:1:1", "E0201"],
    );
    folder.fails("elarsc cases/core/paper-example-1.lars --at 10", 2, &["--horizon"]);
}

#[test]
fn csv_keeps_text_from_running_or_turning_into_a_number() {
    let folder = Folder::with(
        "#show p, z.\nz. p(-1). p(\"-1\"). p(\"7\"). p(\"@x\"). p(\" =1\"). p(\"a,\\\"b\\n\"). p(\"_:x\"). p(_:x). p(\"\"). p(plain).",
    );
    insta::assert_snapshot!(folder.output("elarsc p.lars --format csv"));
}

#[test]
fn a_timeline_fits_its_width_and_a_plot_keeps_text_as_text() {
    let folder = Folder::with(
        "#show p.\n@0 p(\"東京 </text><script>&\"). @1 p(a). @2 p(a). @3 p(a). @199 p(a).",
    );
    insta::assert_snapshot!(
        folder.output("COLUMNS=60 elarsc p.lars --format timeline --plot p.svg")
    );
    assert!(folder.read("p.svg").contains("東京 &lt;/text&gt;&lt;script&gt;&amp;"));
}

#[test]
fn emitted_rules_show_both_rewritings() {
    let folder = Folder::with("exists Y: q(X, Y) :- [3] sometime p(X).\n#horizon 9.\n@1 p(a).");
    for (name, options) in [
        ("lean", ""),
        ("paper", "--rewrite paper"),
        ("nemo", "--target nemo"),
        ("vlog", "--target vlog"),
        ("rdfox", "--target rdfox"),
    ] {
        assert_eq!(folder.output(&format!("elarsc p.lars --emit {name} {options}")), "");
    }
    insta::assert_snapshot!(
        [
            "lean/rules.txt",
            "paper/rules.txt",
            "nemo/README.txt",
            "nemo/program.rls",
            "vlog/rules.dlog",
            "rdfox/program.dlog"
        ]
        .map(|file| folder.read(file))
        .join("\n")
    );
}

#[test]
fn the_binary_encoding_is_polynomial_and_listing_time_is_not() {
    let folder = Folder::new();
    for case in ["paper-conveyor", "time-sums", "order-in-window", "paper-example-3"] {
        let bytes = |horizon: u64| -> u64 {
            let command = format!(
                "rm -rf out; elarsc cases/core/{case}.lars --target vlog --time binary --horizon {horizon} --emit out && cat out/*.* out/data/* | wc -c"
            );
            folder.output(&command).trim().parse().unwrap()
        };
        assert!(bytes((1 << 30) - 1) <= 12 * bytes(1023), "{case}");
    }
    folder.fails(
        "elarsc cases/core/paper-example-3.lars --target vlog --horizon 1073741823 --emit out",
        1,
        &["E0401", "--time binary"],
    );
}

#[test]
fn a_window_takes_no_more_facts_than_it_has_pairs() {
    let folder = Folder::with("q :- [3] @T p, [3] @U p, T < U.\n@0 p.");
    let rows: u64 = folder
        .output("elarsc p.lars --target vlog --horizon 1000 --emit out && cat out/data/* | wc -l")
        .trim()
        .parse()
        .unwrap();
    assert!((3000..=3 * 3 * 1001).contains(&rows), "{rows}");
}

#[test]
fn calculations_that_could_be_inexact_are_refused_at_the_construct() {
    let cases = [
        ("q(Y) :- p(X), Y = X + 1.\np(1.5).", "64-bit integers only"),
        ("q(Y) :- p(X), Y = X * X.\np(4000000000).", "could overflow"),
        ("p(Y) :- @(now - 1) p(X), Y = X + X.\n@0 p(1). @99.", "could overflow"),
        ("q(A) :- A = avg { X : p(X) }.\np(1).", "no exact average"),
        ("q :- p, not @(now - 1) q.\n@1 p.", "time point by time point"),
    ];
    for (program, reason) in cases {
        Folder::with(program).fails(
            "elarsc p.lars --target nemo",
            1,
            &["p.lars:1:", reason, "`chase` and `dataflow` can run it"],
        );
    }
    Folder::new().fails(
        "elarsc cases/extended/counting-nulls.lars --chase restricted",
        1,
        &["aggregate can tell"],
    );
}

#[test]
fn the_restricted_chase_applies_datalog_rules_first() {
    let folder = Folder::with(
        "exists Y: boss(X, Y) :- works(X).\nboss(X, bea) :- works(X), senior(X).\n@0 works(ann). @0 senior(ann).",
    );
    assert_eq!(folder.output("elarsc p.lars --chase restricted"), "@0 boss(ann, bea).\n");
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_harms_nothing() {
    let folder = Folder::with("p :- true.\n#horizon 1000000000000.");
    let ran = folder.run("(elarsc p.lars; echo $? >&2) | head -n 1");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("@0 p.\n", "0\n"));
    folder.fails("elarsc p.lars --horizon 1 > /dev/full", 1, &["cannot be written"]);

    folder.write("out/program.rls", "kept").write("out/data", "a file where a folder must go");
    folder.fails(
        "elarsc examples/conveyor.lars --target nemo --emit out",
        1,
        &["cannot be written"],
    );
    assert_eq!(folder.output("ls -A out; cat out/program.rls"), "data\nprogram.rls\nkept");
}

#[test]
fn usage_is_explained() {
    let folder = Folder::with("p.");
    folder.fails("elarsc p.lars --format fats", 2, &["facts"]);
    folder.fails("elarsc strem p.lars", 2, &["elarsc stream"]);
    folder.fails("elarsc examples/conveyer.lars", 1, &["examples/conveyor.lars"]);
    for subcommand in ["", "check", "stream", "bench", "explain", "import chasebench", "targets"] {
        assert!(folder.output(&format!("elarsc {subcommand} --help")).contains("Example"));
    }
    assert!(folder.output("elarsc completions bash").contains("--lateness"));
    assert!(folder.output("elarsc man").contains(".SH ELARSC STREAM"));
    assert!(folder.output("elarsc targets").contains("has not been run on RDFox itself"));
}
