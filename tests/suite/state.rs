//! `--state` and `--out`: pauses, signals, and all that can go wrong with a checkpoint.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::folder::Folder;

const PROGRAM: &str = "on(D) :- up(D).\non(D) :- @(now - 1) on(D), not down(D).\n";
const RUN: &str = "elarsc stream p.lars --changes --state s --out out";
const ALL: &str = "+@1 on(a).\n+@3 on(b).\n-@5 on(a).\n-@7 on(b).\n";
const REST: &str = "printf '@3 up(b).\\n@5 down(a).\\n@7 down(b).\\n'";

/// Two runs have been, and the second has begun with the checkpoint of the first.
fn paused() -> Folder {
    let folder = Folder::with(PROGRAM);
    folder.output(&format!("printf '@1 up(a).\\n@2.\\n' | {RUN}"));
    folder.output(&format!("printf '@3 up(b).\\n@4.\\n' | {RUN}"));
    assert_eq!(folder.read("out"), "+@1 on(a).\n+@3 on(b).\n");
    folder
}

fn everything(folder: &Folder) -> String {
    folder.output("cksum s/* out")
}

#[track_caller]
fn assert_goes_on(folder: &Folder) {
    folder.output(&format!("{REST} | {RUN} --finish"));
    assert_eq!(folder.read("out"), ALL);
}

/// A stream whose input stays open, once it has printed its first line.
fn running(folder: &Folder, options: &str) -> Child {
    let mut command = folder.shell(&format!("exec elarsc stream p.lars --changes {options}"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"@1 up(a).\n@3 up(b).\n").unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert_eq!(line, "+@1 on(a).\n");
    child
}

fn wait_until(is_so: impl Fn() -> bool) {
    let patience = Instant::now() + Duration::from_secs(60);
    while !is_so() {
        assert!(Instant::now() < patience);
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn pieces_give_the_answers_of_the_whole() {
    let lines = [
        "up(z).",
        "@1 up(a).",
        "+@2 up(b).",
        "@1 up(c).",
        "@4..6 down(c).",
        "-@5 up(b).",
        "@90 down(a).",
        "@6 down(b).",
        "@9 down(a).",
    ];
    let folder = Folder::with(&format!("{PROGRAM}soon(D) :- [+2] sometime down(D).\n"));
    folder.write("in", lines.join("\n"));
    for manner in [
        "--format csv",
        "--format csv --changes",
        "--format intervals",
        "--format count",
        "--history 3",
    ] {
        let stream = format!("elarsc stream p.lars --lateness 1 --max-jump 9 {manner}");
        let pieces =
            lines.map(|line| folder.output(&format!("echo '{line}' | {stream} --state s")));
        let end = folder.output(&format!("{stream} --state s --finish"));
        assert_eq!(pieces.concat() + &end, folder.output(&format!("{stream} < in")), "{manner}");
        assert_eq!(folder.output("ls s; rm -r s"), "checkpoint\ncheckpoint.previous\nlock\n");
    }
}

#[test]
fn lines_that_come_again_are_skipped_and_counted() {
    let folder = Folder::with(PROGRAM);
    folder.write("in", "down(z).\n@1 up(a).\n@3 up(b).\n@5 down(a).\n@7 down(b).\n");
    folder.output(&format!("head -4 in | {RUN}"));
    let ran = folder.run(&format!("{RUN} --strict < in"));
    assert_eq!(ran.stderr, "note: 3 lines skipped, for time points that an earlier run closed\n");
    // What no run has had is late all the same.
    let ran = folder.run(&format!("printf 'down(y).\\n@9.\\n@8 up(c).\\n' | {RUN}"));
    ran.says(&["2 late"]);
    assert_eq!(folder.read("out"), ALL);
}

#[test]
fn tables_wait_for_standard_input_only_if_that_has_times() {
    let folder = Folder::with(&format!("#input down(door) at time.\n{PROGRAM}"));
    folder.write("down.csv", "time,door\n5,a\n7,b\n");
    let run = format!("{RUN} --data down=down.csv");
    folder.run(&format!("echo '@1 up(a).' | {run}")).says(&["later rows of down.csv wait"]);
    folder.output(&run);
    folder.output(&format!("echo '@3 up(b).' | {run} --finish"));
    assert_eq!(folder.read("out"), ALL);

    let folder = Folder::with(&format!("#input up(door) at time.\n{PROGRAM}"));
    for (rows, printed) in [("1,a\n3,b\n", "+@1 on(a).\n"), ("4,c\n", "+@1 on(a).\n+@3 on(b).\n")] {
        folder.write("up.csv", format!("time,door\n{rows}"));
        folder.output(&format!("{RUN} --data up=up.csv"));
        assert_eq!(folder.read("out"), printed);
    }
}

#[test]
fn a_stream_that_has_ended_reads_no_more() {
    for end in ["--finish", "--horizon 7"] {
        let folder = Folder::with(PROGRAM);
        let run = format!("(echo '@1 up(a).'; {REST}; echo '@8.') | {RUN} {end}");
        folder.output(&run);
        let before = everything(&folder);
        folder.fails(&run, 0, &["[W0704]", "has ended"]);
        assert_eq!((everything(&folder), &*folder.read("out")), (before, ALL));
    }
}

#[test]
fn a_signal_saves_the_open_time_points_and_a_second_process_is_kept_out() {
    let folder = Folder::with(PROGRAM);
    let mut child = running(&folder, "--state s --checkpoint-every 1h");
    folder.write("out", "mine").fails(RUN, 1, &["[E0703]", "another process"]);
    assert_eq!(folder.read("out"), "mine");
    let _input = child.stdin.take();
    folder.output(&format!("kill -TERM {}", child.id()));
    assert!(child.wait().unwrap().success());
    let rest =
        folder.output("echo '@5 down(a).' | elarsc stream p.lars --changes --state s --finish");
    assert_eq!(rest, "+@3 on(b).\n-@5 on(a).\n");
}

#[test]
fn a_quiet_stream_is_saved_in_time() {
    let folder = Folder::with(PROGRAM);
    let mut child = running(&folder, "--state s --checkpoint-every 20ms");
    let latest = || fs::read_to_string(folder.path("s/checkpoint")).unwrap_or_default();
    wait_until(|| latest().contains("[3,3,\"b\"]"));
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(folder.output("elarsc stream p.lars --changes --state s --finish"), "+@3 on(b).\n");
}

#[test]
fn a_damaged_checkpoint_gives_way_to_the_one_before() {
    let damages = [
        ("truncate -s -50 s/checkpoint", "its end is missing"),
        ("truncate -s 0 s/checkpoint", "its end is missing"),
        ("sed -i 's/\"b\"/\"c\"/' s/checkpoint", "its checksum is wrong"),
        ("sed -i '1s/1/2/' s/checkpoint", "its checksum is wrong"),
        ("cp p.lars s/checkpoint", "does not begin as a checkpoint"),
        ("rm s/checkpoint", "is missing"),
    ];
    for (damage, reason) in damages {
        let folder = paused();
        let previous = folder.read("s/checkpoint.previous");
        folder.output(damage);
        folder.fails(RUN, 0, &["[W0701]", reason, "answers go on at 2"]);
        assert_eq!(folder.read("s/checkpoint.previous"), previous);
        assert_goes_on(&folder);
    }
}

#[test]
fn with_no_checkpoint_that_it_can_read_nothing_is_touched() {
    let folder = paused();
    let later = "elarsc checkpoint 2\n";
    let checksum = xxhash_rust::xxh3::xxh3_128(later.as_bytes());
    for (latest, words) in [
        (format!("{later}xxh3 {checksum:032x}\n"), ["[E0702]", "has format 2"]),
        ("elarsc check".to_owned(), ["[E0701]", "checkpoint.previous"]),
    ] {
        folder.write("s/checkpoint", latest);
        let before = everything(&folder);
        folder.fails(RUN, 1, &words);
        assert_eq!(everything(&folder), before);
        folder.output("truncate -s 100 s/checkpoint.previous");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_loses_no_state() {
    let folder = paused();
    let before = folder.output("cksum s/checkpoint*");
    folder.output("ln -s /dev/full s/checkpoint.new");
    folder.fails(&format!("{REST} | {RUN}"), 1, &["[E0704]", "No space left"]);
    assert_eq!(folder.output("rm s/checkpoint.new; cksum s/checkpoint*"), before);
    assert_goes_on(&folder);

    // A running stream outlasts it.
    let mut child = running(&folder, "--state t --checkpoint-every 20ms");
    let latest = || fs::read_to_string(folder.path("t/checkpoint")).unwrap_or_default();
    wait_until(|| latest().contains("[3,3,\"b\"]"));
    folder.output("ln -s /dev/full t/checkpoint.new");
    child.stdin.as_mut().unwrap().write_all(b"@3 up(c).\n").unwrap();
    let mut warning = String::new();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut warning).unwrap();
    assert!(warning.contains("[W0702]") && warning.contains("No space left"), "{warning}");
    folder.output("rm t/checkpoint.new");
    wait_until(|| latest().contains("[3,3,\"c\"]"));
    assert!(child.wait().unwrap().success());

    let full = "echo '@1 up(a). @2.' | elarsc stream p.lars --state u";
    folder.fails(&format!("{full} --out /dev/full"), 1, &["No space left"]);
    assert_eq!(folder.output(full), "@1 on(a).\n");
}

#[test]
fn only_comments_layout_and_order_may_change() {
    let folder = paused();
    let before = everything(&folder);
    folder.write("more.lars", "up(c).");
    for (program, options, words) in [
        (
            PROGRAM.replace("- 1", "- 2"),
            "",
            &["p.lars:2", "it had `on(D) :- @(now - 1) on(D), not down(D).`"][..],
        ),
        (format!("{PROGRAM}up(c)."), "", &["p.lars:3", "this was not in it"]),
        (PROGRAM.replace("on(D) :- up(D).", ""), "", &["it had `on(D) :- up(D).`"]),
        (PROGRAM.to_owned(), "--format csv", &["without `--format`", "with `--format csv`"]),
        (PROGRAM.to_owned(), "--history 4", &["with `--history 4`"]),
        (PROGRAM.to_owned(), "--data more.lars", &["data files"]),
    ] {
        folder.write("p.lars", program).fails(&format!("{RUN} {options}"), 1, words);
        assert_eq!(everything(&folder), before);
    }
    folder.write("p.lars", "% A latch.\non( D ):-@(now-1)on(D),\n  not down(D). on(D) :- up(D).");
    assert_goes_on(&folder);
}

#[test]
fn an_output_file_is_cut_only_if_it_is_the_same() {
    let folder = paused();
    folder.output("echo 'half a li' >> out; cp out kept");
    for other in ["+@1 on(a).\n", "something else that is longer than the answers\n"] {
        folder.write("out", other).fails(RUN, 1, &["[E0705]", "that had 22 bytes"]);
        assert_eq!(folder.read("out"), other);
    }
    folder.output("cp -r s t; mv kept out");
    assert_goes_on(&folder);

    folder.output("rm -r s out; mv t s");
    folder.fails(&format!("{REST} | {RUN} --finish"), 0, &["[W0703]"]);
    assert_eq!(folder.read("out"), "-@5 on(a).\n-@7 on(b).\n");
}

#[test]
fn out_takes_what_standard_output_would() {
    let folder = Folder::with(PROGRAM);
    folder.write("in", "@1 up(a).\n@3 down(a).\n");
    for run in [
        "p.lars --data in",
        "p.lars --data in --format count",
        "p.lars --data in --ask 'on(a)'",
        "stream p.lars --format csv < in",
    ] {
        folder.write("out", "older and longer than any of the answers that will be printed here");
        assert_eq!(folder.output(&format!("elarsc {run} --out out")), "");
        assert_eq!(folder.read("out"), folder.output(&format!("elarsc {run}")));
        folder.fails(&format!("elarsc {run} --out ./p.lars"), 2, &["would overwrite"]);
        folder.fails(&format!("elarsc {run} --out no/out"), 1, &["no/out cannot be written"]);
    }
    folder.fails("elarsc stream p.lars --finish", 2, &["--state"]);
    folder.fails("elarsc stream p.lars --state in", 1, &["in cannot hold the state"]);
}

/// A checkpoint here is never written again: `ELARSC_BLESS` only adds one to a case that has none.
#[test]
fn the_checkpoints_of_every_version_are_opened() {
    let versions = fs::read_dir("tests/checkpoints").unwrap();
    let cases = versions.flat_map(|version| version.unwrap().path().read_dir().unwrap());
    let cases: Vec<_> = cases.map(|case| case.unwrap().path().canonicalize().unwrap()).collect();
    assert!(cases.len() >= 4);
    for case in cases {
        let (folder, name) = (Folder::new(), case.display());
        folder.output(&format!("cp '{name}'/* . && mkdir s"));
        let stream = format!("elarsc stream p.lars {}", folder.read("options").trim());
        if !case.join("checkpoint").exists() && std::env::var_os("ELARSC_BLESS").is_some() {
            folder.output(&format!("{stream} --state t --out out < before.log"));
            folder.output(&format!("mv t/checkpoint . && cp checkpoint out '{name}'"));
        }
        folder.output(&format!(
            "mv checkpoint s && {stream} --state s --out out --finish < after.log"
        ));
        let whole = folder.output(&format!("cat before.log after.log | {stream}"));
        assert_eq!(folder.read("out"), whole, "{name}");
    }
}
