//! `elarsc import chasebench`, on a scenario of our own.

use crate::folder::Folder;

fn scenario() -> Folder {
    let folder = Folder::new();
    folder
        .write("s/schema/s.s-schema.txt", "Staff {\n name : STRING,\n age : INTEGER\n}\n")
        .write("s/dependencies/a.t-tgds.txt", "staff(?x) -> not (?x, ?X), not(?X, ?y) .\n")
        .write(
            "s/dependencies/z.st-tgds.txt",
            "Staff(?n,?a)-> staff(?n) .\nStaff(?n, 41) -> senior(?n).",
        )
        .write("s/queries/q1.txt", "q1(?n) <-\n  not(?n, ?m), senior(?n), staff(Ann-1) .")
        .write("s/data/Staff.csv", "\"Ann-1\",41\n\"Bo, \"\"B\"\"\",007\n");
    folder
}

#[test]
fn names_are_adapted_and_kept_apart() {
    let folder = scenario();
    assert_eq!(folder.output("elarsc import chasebench s --out o && elarsc o/program.lars --data o/data.lars --deny-warnings"), "@0 q1(\"Ann-1\").\n");
    insta::assert_snapshot!(folder.read("o/program.lars") + &folder.read("o/data.lars"));
}

#[test]
fn nothing_is_dropped() {
    let faults = [
        (
            "s/dependencies/k.t-egds.txt",
            "not(?a,?b), not(?a,?c) -> ?b = ?c .",
            "k.t-egds.txt has an equality-generating dependency",
        ),
        ("s/queries/q2.txt", "q2(?n) <- staff(?n", "q2.txt:1:19"),
        ("s/data/Staff.csv", "Ann,old\n", "line 1: `old` in column 2"),
        ("s/data/Staff.csv", "Ann\n", "the schema has 2"),
        ("s/data/other.csv", "a,b\nc\n", "line 2: the row has 1 cell, and the first row has 2"),
        ("s/data/other.csv", "\"a,b\", c\nd, e\n", "each comma is followed by a space"),
        ("s/data/other.csv", "a,b\nc,\"d\ne,f\n", "other.csv:2:3"),
        ("s/data/other.csv", "\"a,b\n\"c\",d\n", "other.csv:1:1"),
        ("s/data/other.csv", "a,\"b\"\"\nc,d", "other.csv:1:3"),
        (
            "s/queries/q2.txt",
            "q2(?n) <- not(?n, \"a) .\nq3(?n) <- not(?n, b\") .",
            "a closing quote",
        ),
        ("s/schema/t.txt", "a { x : STRING }\nb { x : STRING\nc { x : INTEGER }", "t.txt:2:3"),
    ];
    for (file, text, words) in faults {
        let folder = scenario();
        folder.write(file, text).fails("elarsc import chasebench s --out o", 1, &[words]);
        assert!(!folder.path("o").exists());
    }
}

const ANSWERS: &str = "--out o && elarsc o/program.lars --data o/data.lars";

fn with_sizes() -> Folder {
    let folder = Folder::new();
    for rules in ["s", "s/ST-ONLY"] {
        folder.write(&format!("{rules}/dependencies/s.st-tgds.txt"), "p(?x) -> t(?x) .");
    }
    for size in ["10k", "1m"] {
        folder.write(&format!("s/data/{size}/p.csv"), format!("in{size}\n"));
        folder.write(&format!("s/queries/{size}/q.txt"), format!("q{size}(?x) <- t(?x) ."));
    }
    folder
}

#[test]
fn a_size_chooses_data_and_queries() {
    let folder = with_sizes();
    folder.fails("elarsc import chasebench s --out o", 1, &["--size", "10k", "1m"]);
    folder.fails("elarsc import chasebench s --size 2k --out o", 1, &["no size `2k`", "10k"]);
    for size in ["10k", "1m"] {
        let answers = folder.output(&format!("elarsc import chasebench s --size {size} {ANSWERS}"));
        assert_eq!(answers, format!("@0 q{size}(in{size}).\n"));
    }
    folder.write("s/data/p.csv", "a\n");
    folder.fails("elarsc import chasebench s --size 1m --out o", 1, &["p.csv lies beside folders"]);
    scenario().fails("elarsc import chasebench s --size 1m --out o", 1, &["leave out `--size`"]);
}

#[test]
fn a_variant_has_the_data_of_its_scenario() {
    let folder = scenario();
    folder.write("s/ST-ONLY/dependencies/s.st-tgds.txt", "Staff(?n,?a) -> t(?n) .");
    let expected = "@0 t(\"Ann-1\").\n@0 t(\"Bo, \\\"B\\\"\").\n";
    assert_eq!(folder.output(&format!("elarsc import chasebench s/ST-ONLY {ANSWERS}")), expected);
    assert_eq!(
        folder.output(&format!("cd s/ST-ONLY; elarsc import chasebench . {ANSWERS}")),
        expected
    );
    folder.fails("rm -r s/data; elarsc import chasebench s/ST-ONLY --out o", 1, &["data"]);

    let command = format!("elarsc import chasebench s/ST-ONLY --size 1m {ANSWERS}");
    assert_eq!(with_sizes().output(&command), "@0 t(in1m).\n");
}

#[test]
fn gzip_is_read_and_zip_must_be_unpacked() {
    let folder = scenario();
    folder.write("s/data/data.zip.001", "PK\u{3}\u{4}");
    let command = format!("gzip s/data/Staff.csv; elarsc import chasebench s {ANSWERS}");
    assert_eq!(folder.output(&command), "@0 q1(\"Ann-1\").\n");
    folder.fails("rm s/data/*.gz; elarsc import chasebench s --out o", 1, &["unpack data.zip.001"]);
    folder.fails("rm s/data/*; elarsc import chasebench s --out o", 1, &["no CSV files"]);
}

#[test]
fn quotes_may_hold_anything() {
    let folder = with_sizes();
    folder.write("s/data/1m/p.csv", "\"a\nb\"\r\n\"\"\"\"\n5\" pipe\n\",\"");
    let answers =
        folder.output(&format!("elarsc import chasebench s --size 1m {ANSWERS} --format count"));
    assert_eq!(answers, "q1m 4\n");
}
