//! One table, saved in many ways.

use crate::folder::Folder;

const PROGRAM: &str = "#tick 1min.\n#input t(site: text, \"Temp (°C)\": number) at time.\n#show t.";
const PLAIN: &str = "time,site,Temp (°C),note\n2024-03-04 10:50:00,Zürich,1234.5,x\n2024-03-13 22:05:00,b2,-0.25,y\n";
const EXPECTED: &str =
    "@2024-03-04T10:50:00Z t(\"Zürich\", 1234.5).\n@2024-03-13T22:05:00Z t(b2, -0.25).\n";

/// Reads the table from a file and from a pipe, in a batch and as a stream.
#[track_caller]
fn assert_reads(table: impl AsRef<[u8]>, options: &str) {
    let folder = Folder::with(PROGRAM);
    folder.write("t", &table);
    for command in [
        "elarsc p.lars --data t=t",
        "cat t | elarsc p.lars --data t=-",
        "elarsc stream p.lars --data t=t --strict --lateness 20000",
    ] {
        assert_eq!(
            folder.output(&format!("{command} {options}")),
            EXPECTED,
            "{command} on {}",
            table.as_ref().escape_ascii()
        );
    }
}

#[track_caller]
fn assert_refuses(table: &str, words: &[&str]) {
    Folder::with(PROGRAM).write("t", table).fails("elarsc p.lars --data t=t", 1, words);
}

fn with_times(first: &str, second: &str) -> String {
    PLAIN
        .replace("2024-03-04 10:50:00", &format!("\"{first}\""))
        .replace("2024-03-13 22:05:00", &format!("\"{second}\""))
}

#[test]
fn encodings() {
    assert_reads(PLAIN, "");
    assert_reads(format!("\u{feff}{PLAIN}"), "");
    for text in [PLAIN.to_owned(), format!("\u{feff}{PLAIN}")] {
        assert_reads(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(), "");
        assert_reads(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>(), "");
    }
    assert_reads(encoding_rs::WINDOWS_1252.encode(PLAIN).0, "");
    assert_reads(Folder::new().write("t", PLAIN).shell("gzip < t").output().unwrap().stdout, "");
}

#[test]
fn layouts() {
    let lines: Vec<&str> = PLAIN.lines().collect();
    let layouts = [
        PLAIN.replace(',', ";"),
        PLAIN.replace(',', "\t"),
        PLAIN.replace(',', " , "),
        PLAIN.replace('\n', "\r\n"),
        PLAIN.replace('\n', "\r"),
        PLAIN.replace('\n', "\n\n,,,\n"),
        PLAIN.replace('\n', ",,\n"),
        PLAIN.trim_end().to_owned(),
        format!("Export of site, time and more\n\nsep=,\n{PLAIN}"),
        PLAIN.replace("time,site,Temp (°C)", " TIME ,\"Site\", temp  (°c) "),
        PLAIN.replace(",x\n", ",\"two\nlines, \"\"quoted\"\"\"\n").replace(",y", ",5\" pipe"),
        [lines[0], lines[2], lines[0], lines[1]].join("\n"),
        "{\"time\":\"2024-03-04T10:50:00Z\",\"Site\":\"Z\\u00fcrich\",\"Temp (°C)\":1.2345e3,\"more\":[1]}\n\n{\"site\":\"b2\",\"time\":1710367500,\"Temp (°C)\":\"-0.25\"}".to_owned(),
    ];
    layouts.iter().for_each(|table| assert_reads(table, ""));
}

#[test]
fn numbers() {
    let semicolons = PLAIN.replace(',', ";");
    for (first, second) in [
        ("1234,5", "-0,25"),
        ("1.234,50", "-,25"),
        ("1,234.5", "−0.25"),
        ("1 234,5", "-2,5E-1"),
        ("+1.2345e+3", "-25e-2"),
        ("1'234.5", "-0.250"),
    ] {
        assert_reads(semicolons.replace("1234.5", first).replace("-0.25", second), "");
    }
    assert_reads(PLAIN.replace("1234.5", "\"1234,5\"").replace("-0.25", "\"-0,25\""), "");
}

#[test]
fn a_later_row_or_an_option_settles_a_number() {
    let folder = Folder::with("#input t(n: number).\n#show t.");
    let read = |rows: &str, options: &str| {
        folder
            .write("t", format!("n;other\n{rows}"))
            .output(&format!("elarsc p.lars --data t=t {options} | tr -d '\\n'"))
    };
    assert_eq!(read("1,234\n2,5", ""), "@0 t(1.234).@0 t(2.5).");
    assert_eq!(read("1,234\n2.5", ""), "@0 t(2.5).@0 t(1234).");
    assert_eq!(read("1.234\n2,5", ""), "@0 t(2.5).@0 t(1234).");
    assert_eq!(read("1,234", "--decimal point"), "@0 t(1234).");
    folder.fails("elarsc p.lars --data t=t", 1, &["E0305", "t:2:1", "--decimal comma"]);
    folder.write("t", "n;other\n2,5\n2.5").fails(
        "elarsc p.lars --data t=t",
        1,
        &["t:3:1", "another decimal mark"],
    );
}

#[test]
fn dates_times_and_zones() {
    let spellings = [
        ("2024-03-04T10:50:00Z", "2024-03-13t22:05z"),
        ("2024-03-04T11:50:59.999+01:00", "2024-03-13 17:05:00,5 -0500"),
        ("2024-03-04 10:50 UTC", "2024-03-14 03:35:00 GMT+5:30"),
        ("2024-03-04 11:50:00 CET", "2024-03-13T23:05:00+01:00[Europe/Berlin]"),
        ("2024/3/4 10:50", "2024.03.13 22:05"),
        ("04.03.2024 10:50", "13.03.24 22:05"),
        ("04/03/2024 10:50", "13/03/2024 22:05"),
        ("3/4/24 10:50 AM", "3/13/24 10:05:00 p.m."),
        ("4 Mar 2024 10:50", "13-MAR-2024 22:05"),
        ("March 4th, 2024, 10:50 am", "Wed, 13 Mar 2024 22:05:00 +0000"),
        ("Mon Mar  4 10:50:00 UTC 2024", "13/Mar/2024:22:05:00 +0000"),
        ("20240304T105000Z", "20240313220500"),
        ("1709549400", "1710367500.25"),
        ("1709549400000", "1710367500000000000"),
    ];
    spellings.into_iter().for_each(|(first, second)| assert_reads(with_times(first, second), ""));
    assert_reads(with_times("45355.45138888", "45364.92013888"), "--dates excel");
    assert_reads(with_times("24/03/04 10:50", "24/03/13 22:05"), "--dates ymd");
}

#[test]
fn what_is_ambiguous_names_the_option_that_settles_it() {
    let table = with_times("03/04/2024 10:50", "03/04/2024 10:51");
    assert_refuses(&table, &["E0305", "t:2:1", "--dates dmy", "--dates mdy"]);
    assert!(
        Folder::with(PROGRAM)
            .write("t", table)
            .output("elarsc p.lars --data t=t --dates dmy")
            .starts_with("@2024-04-03T10:50:00Z")
    );
    assert_refuses(&with_times("20240304", "20240305"), &["--dates ymd"]);
    assert_refuses(&with_times("45355.45138888", "45364.92013888"), &["--dates excel"]);
    assert_refuses(&PLAIN.replace("note", "site"), &["several columns are called `site`"]);
}

#[test]
fn faults_are_named_by_file_line_and_column() {
    assert_refuses(
        &PLAIN.replace("site", "sites"),
        &[
            "lacks the column `site`",
            "`time`, `sites`, `Temp (°C)` and `note`",
            "did you mean `sites`?",
        ],
    );
    assert_refuses("{\"time\":0,\"site\":\"a\"}", &["lacks the column `Temp (°C)`"]);
    assert_refuses(&PLAIN.replace("1234.5", "high"), &["t:2:28", "a number is expected"]);
    assert_refuses(&PLAIN.replace("1234.5", "1234,5"), &["t:2:35", "5 cells"]);
    assert_refuses(&PLAIN.replace(",-0.25,y", ""), &["t:3:", "2 cells"]);
    assert_refuses(&PLAIN.replace("Zürich", "\"Zürich"), &["t:2:21", "does not end in a quote"]);
    for time in
        ["2024-02-30 10:00", "2024-03-04 25:00", "2024-03-04 10:50 XST", "yesterday", "10:50"]
    {
        assert_refuses(&with_times(time, "2024-03-13"), &["E0304", "t:2:1"]);
    }
    assert_refuses(&with_times("13/03/2024", "03/14/2024"), &["t:3:1"]);
    let damaged = Folder::with("#input t(a) from \"t\".\n#show t.");
    damaged.write("t", b"a\nZ\xc3\xbcrich\xff").fails(
        "elarsc p.lars",
        1,
        &["t:2:7", "neither UTF-8"],
    );
}

#[test]
fn untyped_cells_are_numbers_only_if_plain_and_empty_ones_are_counted() {
    let folder = Folder::with("#input t(v) from \"t\".\n#show t.");
    let ran = folder
        .write("t", "v,w\n7,\n007,\n-1.50,\n1e5,\n+49,\n,x\n  ,y\n2.5E+3,")
        .run("elarsc p.lars | tr -d '\\n'");
    assert_eq!(
        ran.stdout,
        "@0 t(-1.5).@0 t(7).@0 t(2500).@0 t(\"+49\").@0 t(\"007\").@0 t(\"1e5\")."
    );
    ran.says(&["2 rows with an empty cell", "W0305"]);
}

#[test]
fn timestamps_name_time_points_everywhere() {
    let folder = Folder::with(
        "#tick 1h.\nq :- p, now >= 1969-12-31T23:00Z.\nr :- @1969-12-31T22:00Z p, now = 1.\n@1969-12-31T22:30:00Z p. @1970-01-01T01:00+01:00 p.",
    );
    assert_eq!(
        folder.output("elarsc p.lars"),
        "@1969-12-31T23:00:00Z r.\n@1970-01-01T00:00:00Z q.\n"
    );
    assert_eq!(
        folder.output("elarsc p.lars --at 1970-01-01T00:59:00Z --format jsonl"),
        "{\"time\":\"1970-01-01T00:00:00Z\",\"predicate\":\"q\",\"args\":[]}\n"
    );
    folder.fails("elarsc p.lars --horizon 1960-01-01T00:00Z", 2, &["starts later"]);
}

#[test]
fn small_numbers_are_unix_time_only_with_a_warning() {
    let folder = Folder::with("#tick 1s.\n#input t(v) at time from \"t\".\n#show t.");
    folder.write("t", "time,v\n2,a").run("elarsc p.lars").says(&["W0305", "t:2:1"]);
    assert_eq!(
        folder.output("elarsc p.lars --dates unix --deny-warnings"),
        "@1970-01-01T00:00:02Z t(a).\n"
    );
}
