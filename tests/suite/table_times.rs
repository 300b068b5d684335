//! Times in tables: patterns, zones, doubts, and the ends of the timeline.

use elarsc_test_support::Reference;

use crate::folder::Folder;
use crate::table_shapes::{assert_gives, assert_refuses, run};

const TEN: &str = "@2024-03-05T10:00:00Z r.";
const BERLIN: &str = "#tick 30min. #zone \"Europe/Berlin\". #input r(n: row) at t.";

fn declaration(clauses: &str) -> String {
    format!("#tick 1min. #input r at t {clauses}.")
}

fn table(cell: &str) -> String {
    format!("t;other\n{cell};x\n")
}

#[test]
fn patterns_and_counts() {
    for (format, cell) in [
        ("\"%d|%m|%Y %Hh%M\"", "05|03|2024 10h00"),
        ("\"%Y-%j %I %p\"", "2024-065 10 AM"),
        ("\"%Y-%m-%dT%H:%M:%S.%f%z\"", "2024-03-05T11:00:00.123456+01:00"),
        ("\"%Y-%m-%dT%H:%M%z\"", "2024-03-05T10:00Z"),
        ("\"%a %b %e %H:%M:%S %Z %Y\"", "Tue Mar  5 11:00:00 CET 2024"),
        ("\"[%d/%b/%Y:%T %z]\"", "[05/Mar/2024:05:00:00 -0500]"),
        ("\"%F %T %z %Z\"", "2024-03-05 15:30:00 +0530 IST"),
        ("\"/Date(%s)/\"", "/Date(1709632800)/"),
        ("unix", "1709632800,5"),
        ("unix_ms", "1.7096328e12"),
        ("unix_us", "1709632800000000"),
        ("unix_ns", "1709632800000000000"),
        ("excel", "45356.4166666"),
    ] {
        assert_gives(&declaration(&format!("as {format}")), &table(cell), TEN, &[]);
    }
    let pattern = declaration("as \"%Y-%m-%d %H:%M\"");
    assert_refuses(&pattern, &table("2024-03-05 10:00:30"), &["does not fit", "%H:%M:%S"]);
    assert_refuses(&pattern, &table("24-03-05 10:00"), &["four digits"]);
    assert_refuses(&declaration("as \"%b %d %H:%M\""), "", &["no year"]);
    assert_refuses(&declaration("as \"%Y-%K\""), "", &["E0111"]);
    assert_refuses(&declaration("as unix_msec"), "", &["did you mean `unix_ms`?"]);
    assert_refuses("#input r at t as unix.", "", &["needs `#tick`"]);
}

#[test]
fn all_of_a_timestamp_is_understood_or_it_is_refused() {
    for cell in [
        "2024-03-05 12:00 (CEST)",
        "2024-03-05 11:00 UTC +01:00",
        "2024-03-05 10:00:00 +0000 UTC",
        "2024-03-05 18:00 +0800 CST",
        "2024-03-05T10:00:00Z[Asia/Tokyo]",
        "Tue Mar 05 2024 11:00:00 GMT+0100 (Central European Standard Time)",
        "10:00 Tuesday 5 March 2024",
    ] {
        assert_gives(&declaration(""), &table(cell), TEN, &[]);
    }
    for (cell, cause) in [
        ("2024-03-05 10:00 (approx)", "`approx`"),
        ("2024-03-05 10:00 +01:00 (or so)", "`or`"),
        ("2024-03-05 10:00 UTC (CET)", "zones that differ"),
        ("2024-03-05T10:00+05:00[Europe/Berlin]", "zones that differ"),
        ("Mon 2024-03-05 10:00", "another day of the week"),
        ("2024-03-05 10:00 7", "a timestamp is expected"),
        ("2024-03-05 10:00 am pm", "`pm`"),
        ("Mar  5 10:00:00", "no year"),
        ("05.03.2024 10.00 Uhr", "as \"%d.%m.%Y %H.%M Uhr\""),
    ] {
        assert_refuses(&declaration(""), &table(cell), &[cause, "d:2:1"]);
    }
}

#[test]
fn a_guess_gets_a_warning_until_it_is_settled() {
    let plain = declaration("");
    assert_gives(&plain, &table("2024-03-05 04:00 CST"), TEN, &["W0307", "UTC-06", "#zone"]);
    assert_gives(
        &format!("#zone \"Asia/Shanghai\". {plain}"),
        &table("2024-03-05 18:00 CST"),
        TEN,
        &[],
    );
    assert_gives(&plain, &table("05.03.24 10:00"), TEN, &["W0307", "%y.%m.%d %H:%M"]);
    assert_eq!(run(&plain, &table("05.03.24 10:00"), "--dates dmy").stderr, "");
    assert_eq!(run(&plain, "t\n05.03.24\n05.03.45\n", "").stderr, "");
    run(&plain, &table("240305100000"), "").says(&["%y%m%d%H%M%S", "as unix_ms"]);
    run(&plain, &table("133541064000000000"), "").says(&["1974", "as filetime"]);
    run(&plain, &table("45356.5"), "").says(&["as excel"]);
    assert_eq!(run(&plain, "t\n1710101010\n", "").stderr, "");
    run(&plain, "{\"t\":\"2024-03-05\",\"clock\":\"10:00\"}", "").says(&["at (t, clock)"]);

    let far = "t\n2024-03-05\n2106-02-07\n2024-03-06\n2024-03-07\n";
    run(&plain, far, "").says(&["W0308", "d:3:1", "--until 2024-03-07T00:00:00Z"]);
    assert!(!run(&plain, far, "--until 2024-03-07").stderr.contains("W0308"));
    assert_eq!(run(&plain, "t\n2020-01-01\n2021-01-01\n2022-01-01\n2023-01-01\n", "").stderr, "");
}

#[test]
fn the_nearest_zone_counts() {
    let tokyo = |title: &str| format!("#tick 1min. #zone \"Asia/Tokyo\". #input r at \"{title}\".");
    for (title, cell) in [
        ("t", "2024-03-05 19:00"),
        ("t", "1709632800"),
        ("west time", "2024-03-05 19:00"),
        ("timestamp_utc", "2024-03-05 10:00"),
        ("Time (UTC+01:00)", "2024-03-05 11:00"),
        ("Time [America/New_York]", "2024-03-05 05:00"),
        ("MTU (CET/CEST)", "2024-03-05 11:00"),
        ("Time (CET)", "2024-03-05 12:00+02:00"),
    ] {
        assert_gives(&tokyo(title), &format!("{title}\n{cell}\n"), TEN, &[]);
    }
    assert_eq!(run(&tokyo("t"), "t\n2024-03-05 07:00\n", "--zone -03:00").stdout, TEN);
    assert_eq!(run(&tokyo("t"), "t\n45356.7916667\n", "--dates excel").stdout, TEN);

    let folder = Folder::with("#tick 1h. #zone \"Asia/Tokyo\". #show p. @2024-03-05T11:00 p(a).");
    folder.write("d", "@2024-03-05T12:00 p(b). @2024-03-05T13:00 p(c).");
    assert_eq!(
        folder.output("elarsc p.lars --data d --zone Europe/Berlin --until 2024-03-05T12:00"),
        "@2024-03-05T10:00:00Z p(a).\n@2024-03-05T11:00:00Z p(b).\n"
    );
    folder.fails("elarsc p.lars --zone Berlin", 2, &["did you mean `Europe/Berlin`?"]);
}

#[test]
fn the_hour_that_occurs_twice() {
    // For each row in turn, its time in UTC.
    let read = |locals: &str| {
        let rows: String = locals.split(' ').map(|time| format!("2024-10-27 {time}\n")).collect();
        let ran = run(BERLIN, &format!("t\n{rows}"), "");
        let mut facts: Vec<(&str, &str)> =
            ran.stdout.split('@').skip(1).map(|fact| (&fact[21..], &fact[11..16])).collect();
        facts.sort();
        (facts.iter().map(|(_, time)| *time).collect::<Vec<_>>().join(" "), !ran.stderr.is_empty())
    };
    for (locals, expected, is_guess) in [
        ("01:30 02:00 02:30 02:00 02:30 03:00", "23:30 00:00 00:30 01:00 01:30 02:00", false),
        ("03:00 02:30 02:00 02:30 02:00 01:30", "02:00 01:30 01:00 00:30 00:00 23:30", false),
        ("02:00 02:00 02:30 02:30 02:00 02:00", "00:00 00:00 00:30 00:30 01:00 01:00", false),
        ("02:10:02 02:10:01 02:50 02:10 03:00", "00:00 00:00 00:30 01:00 02:00", false),
        ("01:00 01:00 02:00 02:00 03:00", "23:00 23:00 00:00 00:00 02:00", false),
        ("01:00 02:00 02:00 03:00", "23:00 00:00 01:00 02:00", true),
        ("02:30 02:00 03:00 01:30 02:30", "00:30 01:00 02:00 23:30 00:30", false),
    ] {
        assert_eq!(read(locals), (expected.to_owned(), is_guess), "{locals}");
    }
    assert_refuses(BERLIN, "t\n2024-03-31 02:30\n", &["skip", "--zone +01:00"]);
}

#[test]
fn ends_and_second_timestamps() {
    let span = "#tick 1h. #input r at (d, a) to (d, b) as \"%y%m%d %H\".";
    assert_gives(span, "d,a,b\n240305,10,11\n", &format!("{TEN} @2024-03-05T11:00:00Z r."), &[]);
    assert_refuses(span, "d,a,b\n240305,10,09\n", &["ends before it starts", "d:2:"]);
    let rows = "t,due\n2024-03-05 11:00,2024-03-05 13:00\n2024-03-05 10:00,2024-03-05 08:30\n";
    let expected = "@2024-03-05T10:00:00Z r(-2). @2024-03-05T11:00:00Z r(3).";
    assert_gives("#tick 1h. #input r(due: time) at t.", rows, expected, &[]);
}

#[test]
fn a_timeline_may_start_at_any_number() {
    let program =
        "#show a, b, c, p. a :- [2] always p. b(N) :- N = number(now), not [9] sometime q.
        c(N) :- N = sum { T : [3] @T p }, now >= 7. @1 q. @5 p. @2..6 p. @8 q. @9.";
    let reference = Reference::new(program);
    let expected = reference.answers(&reference.model(5..=9).unwrap(), 5..=9);
    assert!(expected.starts_with("@5 a.\n@5 b(5).\n"));
    let (rules, facts) = program.split_at(program.find("@1 q").unwrap());
    let folder = Folder::with(program);
    folder
        .write("rules.lars", rules)
        .write("d", facts.replace("@5 p. @2..6 p.", "+@2 p.\n@5 p.\n-@7 p.\n"));
    for command in [
        "elarsc p.lars",
        "elarsc p.lars --rewrite paper",
        "elarsc rules.lars --data d",
        "elarsc stream rules.lars --strict < d",
        "elarsc stream rules.lars --history 20 < d",
    ] {
        let ran = folder.run(&format!("{command} --from 5"));
        assert_eq!(ran.stdout, expected, "{command}\n{}", ran.stderr);
        ran.says(&["starts at 5", "2 earlier facts"]);
    }
    for (options, start) in [
        ("--format jsonl", "{\"time\":5,"),
        ("--format csv", "time,predicate,arg1\n5,a"),
        ("--format intervals", "@5..6 a."),
        ("--changes", "+@5 a."),
        ("--at 7", "@7 b(7)."),
    ] {
        assert!(
            folder.output(&format!("elarsc p.lars --from 5 {options}")).contains(start),
            "{options}"
        );
    }
    assert!(folder.output("elarsc explain p.lars '@6 a' --from 5").contains("@5 p"));
    folder.fails("elarsc p.lars --from 5 --until 4", 2, &["starts later"]);
}

#[test]
fn a_timeline_may_start_before_the_data() {
    let folder = Folder::with("#tick 1h. #input r at t. ?silent :- not r.");
    folder.write("d", "t\n2024-03-05 10:00\n");
    for command in ["elarsc p.lars --data r=d", "elarsc stream p.lars --data r=- < d"] {
        assert_eq!(
            folder.output(&format!("{command} --from 2024-03-05T09:00 --until 2024-03-05T11:00")),
            "@2024-03-05T09:00:00Z silent.\n@2024-03-05T11:00:00Z silent.\n"
        );
    }
}

#[test]
fn a_jump_is_held_until_the_next_line_bears_it_out() {
    let folder = Folder::with("#show p.");
    let stream = |facts: &str, options: &str| {
        folder
            .write("d", facts.replace(". ", ".\n"))
            .run(&format!("elarsc stream p.lars {options} < d"))
    };
    let ran =
        stream("@1 p. @50 p. @900 p. @2 p. @7 p. @60 p. @65 p. @99 p.", "--max-jump 5 --rejects r");
    assert_eq!(ran.stdout, "@1 p.\n@2 p.\n@7 p.\n@60 p.\n@65 p.\n");
    assert_eq!(folder.read("r"), "@50 p.\n@900 p.\n@99 p.\n");
    ran.says(&["line 2: its time, 50,", "3 too far ahead"]);
    assert_eq!(stream("@1 p. @50 p. @2 p.", "--max-jump 5 --strict").code, 1);

    stream("@1 p. @2 p. @900 p. @3 p. @4 p.", "").says(&["W0308", "<stdin>:3:1", "--max-jump"]);
    assert!(!stream("@1 p. @3 p. @2 p.", "").stderr.contains("W0308"));
}

#[test]
fn a_history_shorter_than_the_look_back_gets_a_warning() {
    let folder = Folder::with("q :- [3] sometime p. @0 p.");
    folder.run("elarsc stream p.lars --history 3").says(&["W0314", "--history 4"]);
    folder.output("elarsc stream p.lars --history 4 --deny-warnings");
    folder.write("p.lars", "q :- @T p, T <= now. @0 p.");
    folder.run("elarsc stream p.lars --history 99").says(&["W0314", "without bound"]);
}
