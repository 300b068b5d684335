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
    ];
    for (file, text, words) in faults {
        let folder = scenario();
        folder.write(file, text).fails("elarsc import chasebench s --out o", 1, &[words]);
        assert!(!folder.path("o").exists());
    }
}
