//! Several live sources.

use std::io::Write;

use super::site::Site;

const BOTH: &str = "?both(X) :- p(X), q(X).";

pub fn a_time_point_waits_for_each_source() {
    let site = Site::with(BOTH);
    site.append("fast", "@0 p(a).\n@1 p(b). @2 p(c). @9 p(d).\n@10.\n");
    site.append("slow", "@0 q(a).\n@1.\n");
    let mut stream = site.start("--follow fast --follow slow --strict");
    stream.prints("@0 both(a).\n");
    site.append("slow", "@1 q(b).\n@2 q(c).\n@9 q(d).\n@11.\n");
    stream.prints("@0 both(a).\n@1 both(b).\n@2 both(c).\n@9 both(d).\n");
    assert_eq!(stream.stop(), "");
}

pub fn lateness_is_measured_in_each_source() {
    let lines = [
        ("one", "@5 p(a).\n@4 p(b).\n@3 p(late).\n@900 p(far).\n@6 p(c).\n@12.\n"),
        ("two", "@0 p(d).\n@3 p(e).\n@9 p(f).\n@7 p(late).\n@12.\n"),
    ];
    for [(early, first), (late, second)] in [lines, [lines[1], lines[0]]] {
        let site = Site::with("#show p.");
        site.append(early, first);
        let mut stream = site.start(
            "--follow one --follow two --lateness 1 --max-jump 20 --horizon 10 --rejects rejects",
        );
        stream.says("there is no file");
        site.append(late, second);
        stream.fails(0, &["3 lines rejected: 2 late, 0 unreadable, 1 too far ahead"]);
        assert_eq!(
            site.read("stdout"),
            "@0 p(d).\n@3 p(e).\n@4 p(b).\n@5 p(a).\n@6 p(c).\n@9 p(f).\n"
        );
        assert_eq!(site.read("rejects"), "@3 p(late).\n@900 p(far).\n@7 p(late).\n");
    }
}

pub fn an_idle_source_holds_no_other_back() {
    let site = Site::with("#show p.");
    site.append("busy", "@0 p(a).\n@5.\n");
    site.append("quiet", "");
    let mut stream = site.start("--follow busy --follow quiet --idle 100ms");
    stream.prints("@0 p(a).\n");
    site.append("quiet", "@1 p(late).\n@6 p(b).\n@7.\n");
    stream.prints("@0 p(a).\n@6 p(b).\n");
    assert!(stream.stop().contains("1 late"));
}

pub fn standard_input_is_read_only_if_it_is_named() {
    let site = Site::with("#input q(x) at t.\n#show p, q.");
    site.append("log", "@0 p(a).\n@2.\n");
    for (option, expected) in [("", "@0 p(a).\n"), ("--data q=-", "@0 p(a).\n@1 q(b).\n")] {
        let mut stream = site.start(&format!("--follow log --horizon 1 {option}"));
        // The stream that does not read it may have ended.
        drop(stream.input().write_all(b"[\n {\"t\": 1,\n  \"x\": \"b\"}\n]"));
        stream.ends(0);
        assert_eq!(site.read("stdout"), expected);
    }
}

pub fn tables_of_one_file_each_keep_their_place() {
    let site = Site::with(
        "#input p(x) at t from \"t.csv\".\n#input q(y) at t from \"t.csv\".\n#show p, q.",
    );
    site.append("t.csv", "t,x,y\n0,a,b\n3,c,d\n4,e,f\n");
    for (mark, expected) in [("@2.\n", "@0 p(a).\n@0 q(b).\n"), ("@4.\n", "@3 p(c).\n@3 q(d).\n")] {
        site.append("marks", mark);
        let mut stream = site.start("--follow marks --state state --strict");
        stream.prints(expected);
        stream.stop();
    }
}

pub fn mistakes_in_the_options_are_explained() {
    let site = Site::with("#input p(x).\n#input q(2) at 1.\n#show p, q.");
    for (options, code, words) in [
        ("--clock wall", 2, "needs `#tick`"),
        ("--follow p=log", 2, "the rows of log have no time"),
        ("--follow log --follow log", 2, "log is given twice"),
        ("--follow mqtt://127.0.0.1:1/t", 2, "pass a broker as `--data`"),
        ("--follow .", 1, "it is no regular file"),
        ("--data q=mqtt://127.0.0.1:1/t", 2, "no numbered columns"),
        ("--data mqtt://ada:hunter2@127.0.0.1:1/t", 2, "`ELARSC_MQTT_PASSWORD`"),
        ("--data mqtt://ada:hunter2/x@127.0.0.1:1/t", 2, "has no host, or a port that is none"),
        ("--data kafka://ada@127.0.0.1:1/t", 1, "there is no password for kafka://127.0.0.1:1/t"),
        ("--data kafka://127.0.0.1:1", 2, "names no topic"),
        ("--data 'mqtt://127.0.0.1:1/a/#/b'", 1, "no valid topic filter"),
        ("--data mqtts://127.0.0.1:1/t --ca-file p.lars", 1, "p.lars has no certificate"),
        ("--data http://127.0.0.1:1/hunter2", 1, "cannot be a source"),
        ("--out mqtt://127.0.0.1:1/+", 1, "names no single topic"),
        ("--out kafka://127.0.0.1:1/t --format csv", 2, "each answer by itself"),
        ("--out http://127.0.0.1:1/hunter2 --format intervals", 2, "JSON Lines"),
        ("--metrics 127.0.0.1", 1, "no metrics can be served at 127.0.0.1"),
    ] {
        assert!(!site.start(options).fails(code, &[words]).contains("hunter2"), "{options}");
    }
}
