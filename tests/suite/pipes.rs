//! Inputs that can be read only once, and outputs that nothing reads.

use crate::folder::Folder;

const PROGRAM: &str = "#input t(x) from \"t.csv\".\nq(X) :- p(X).\nq(X) :- t(X).\n";

fn folder() -> Folder {
    let folder = Folder::with(PROGRAM);
    folder.write("t.csv", "x\nc\n").write("d.lars", "@0 p(a). @0 p(b).\n").write("tmp/.keep", "");
    folder.output("mkfifo pipe other");
    folder
}

/// A run that waits for a pipe that was read already is stopped.
const BENCH: &str = "TMPDIR=$PWD/tmp timeout -s KILL 60 elarsc bench --targets chase --time native,binary --runs 2 --format json";

#[test]
fn bench_gives_every_run_what_came_through_a_pipe() {
    let commands = [
        format!("{BENCH} p.lars --data d.lars"),
        format!("cat d.lars | {BENCH} p.lars --data -"),
        format!("cat d.lars | {BENCH} p.lars --data /dev/stdin"),
        format!("{BENCH} p.lars --data /dev/stdin < d.lars"),
        format!("gzip < d.lars | {BENCH} p.lars --data /dev/fd/3 3<&0 < /dev/null"),
        format!(
            "cat d.lars > pipe & cat t.csv > other & {BENCH} p.lars --data pipe --data t=other"
        ),
        format!("cat p.lars > pipe & {BENCH} pipe --data d.lars"),
        format!(
            "grep -v input p.lars | {BENCH} /dev/stdin --data d.lars --data /dev/fd/3 3<<E\nt(c).\nE"
        ),
        format!("mv t.csv kept; mv pipe t.csv; cat kept > t.csv & {BENCH} p.lars --data d.lars"),
    ];
    for command in commands {
        let folder = folder();
        let rows = folder.json(&command);
        assert!(
            rows[0]["facts"] == 3 && rows[1]["facts"] == 3 && rows[1]["agrees"] == true,
            "{command}\n{rows:#}"
        );
        assert_eq!(folder.output("ls tmp"), "");
    }
}

#[test]
fn bench_names_a_pipe_that_it_cannot_use() {
    let folder = folder();
    folder.fails(&format!("echo '@0 p(' | {BENCH} p.lars --data -"), 1, &["<stdin>:1"]);
    folder.fails(&format!("{BENCH} p.lars --data /dev/zero"), 1, &["not a text file"]);
    folder.write("p.lars", format!("#input t(y) from \"pipe\".\n{PROGRAM}"));
    folder.fails(&format!("{BENCH} p.lars"), 2, &["cannot hand pipe to each run"]);
}

/// The exit code, when standard output is a pipe that was closed before the start.
fn unread(folder: &Folder, command: &str) -> i32 {
    folder
        .run(&format!("mkfifo closed; exec 3<> closed 4> closed 3<&-; rm closed; {command} >&4"))
        .code
}

#[test]
fn a_plot_is_written_although_nothing_reads_the_answers() {
    let folder = Folder::with("#horizon 300000.\nq(X) :- p(X).\np(a_name_of_some_length).");
    folder.output("elarsc p.lars --format count --plot whole.svg");
    assert_eq!(folder.output("elarsc p.lars --plot head.svg | head -1").lines().count(), 1);
    assert_eq!(folder.read("head.svg"), folder.read("whole.svg"));
    for format in ["csv", "count", "timeline"] {
        assert_eq!(
            unread(&folder, &format!("elarsc p.lars --format {format} --plot {format}.svg")),
            0
        );
        assert_eq!(folder.read(&format!("{format}.svg")), folder.read("whole.svg"));
    }
}

#[test]
fn bench_plots_and_judges_although_nothing_reads_its_table() {
    let folder = Folder::with("q(X) :- p(X).\n@0 p(a).");
    folder.write("lazy.sh", "#!/bin/sh\nmkdir out; echo end,end > out/result_p_q");
    let command = "elarsc bench p.lars --targets chase,vlog --engine ./lazy.sh --plot b.svg";
    assert_eq!(unread(&folder, command), 5);
    assert!(folder.read("b.svg").contains("(disagrees)"));
}
