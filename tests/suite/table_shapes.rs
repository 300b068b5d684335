//! Layouts and formats of tables, beyond one row for each line below a header.

use crate::folder::{Folder, Ran};

const TIMED: &str = "#input r(v: number) at t.";
const BOTH: &str = "@1 r(5). @2 r(6).";

/// Runs a declaration of `r` on a file. The answers are on one line.
pub fn run(declaration: &str, table: &str, options: &str) -> Ran {
    let folder = Folder::with(&format!("{declaration}\n#show r."));
    let mut ran = folder.write("d", table).run(&format!("elarsc p.lars --data r=d {options}"));
    ran.stdout = ran.stdout.trim_end().replace('\n', " ");
    ran
}

/// It is read so from a file, with either line end, and as a stream; with a warning only if `words` are in it.
#[track_caller]
pub fn assert_gives(declaration: &str, table: &str, expected: &str, words: &[&str]) {
    let folder = Folder::with(&format!("{declaration}\n#show r."));
    let live = folder
        .write("d", table)
        .run("elarsc stream p.lars --data r=- --strict --lateness 1000000 < d");
    let live = Ran { stdout: live.stdout.trim_end().replace('\n', " "), ..live };
    for ran in
        [run(declaration, table, ""), run(declaration, &table.replace('\n', "\r\n"), ""), live]
    {
        assert_eq!((ran.code, &*ran.stdout), (0, expected), "{table}\n{}", ran.stderr);
        assert_eq!(ran.stderr.is_empty(), words.is_empty(), "{table}\n{}", ran.stderr);
        ran.says(words);
    }
}

#[track_caller]
pub fn assert_refuses(declaration: &str, table: &str, words: &[&str]) {
    let ran = run(declaration, table, "");
    assert_eq!((ran.code, &*ran.stdout), (1, ""), "{table}\n{}", ran.stderr);
    ran.says(words);
}

#[test]
fn comments_and_headers_in_them() {
    for table in [
        "# export of t, v\nt,v\n1,5\n# a \"pause\n#2,9\n2,6\n",
        "# t,v\n1,5\n2,6\n",
        "#v;t\n5;1\n6;2\n",
        "# made today\n# t v\n# s m\n1   5\n 2  6\n",
        "#Software: server\n#Fields: t host v\n1 a 5\n#Fields: v t\n6 2\n",
        "#fields\tt\tv\n1\t5\n#close\tnow\n#fields\tt\tu\tv\n#types\ta\tb\tc\n2\t9\t6\n",
        "#,t,v\n#1,1,5\n#2,2,6\n",
        "t,v\n1,5\n\nv,extra,t\n6,x,2\n",
        "TOA5,v\nt,v\n1,5\n2,6\n",
        "v over t\nt  v\n1  5\n2  6\n",
        "Logger\nt,v\ns,m\n1,5\nLogger\nt,v\ns,m\n2,6\n",
    ] {
        assert_gives(TIMED, table, BOTH, &[]);
    }
    assert_gives("#input r(color).", "color,n\n#fff,1\n# note\n", "@0 r(\"#fff\").", &[]);
    assert_gives("#input r(a).", "a,b\nx,1\n# y,2\n", "@0 r(x).", &["taken for a comment"]);
    assert_gives("#input r(a).", "a,b\nx,y\n\nz,a\n", "@0 r(x). @0 r(z).", &[]);
    assert_refuses(TIMED, "id,t,v\n#1,1,5\n#2,2,high\n", &["d:3:6"]);
}

#[test]
fn rows_of_units_are_told_from_bad_rows() {
    assert_gives(TIMED, "t,v\n[s],m3/h\n,Avg\n1,5\n2,6\n", BOTH, &[]);
    for units in ["yyyy-mm-dd,1", "20d,14n", "ISO 8601,0.1 °C"] {
        assert_gives(TIMED, &format!("t,v\n{units}\n1,5\n2,6\n"), BOTH, &["taken for units"]);
    }
    assert_gives(TIMED, "t,v\n\"days since 1970-01-01\",m\n1,5\n2,6\n", BOTH, &[]);
    assert_refuses(TIMED, "t,v\n1d,5\n2d,6\n", &["d:3:1"]);
    assert_refuses(TIMED, "t,v\n(2024-03-05),5\n", &["d:2:1"]);
    assert_gives("#input r(v: number).", "v\n[kg]\n5\n", "@0 r(5).", &[]);
    assert_gives("#input r(v) at t.", "t,v\nsoon,a\n1,b\n", "@1 r(b).", &["taken for units"]);
    assert_refuses(TIMED, "t,v\nsoon,5\n2,6\n", &["d:2:1"]);
    assert_refuses(TIMED, "t,v\n1,high\n2,6\n", &["d:2:3"]);
    assert_refuses(TIMED, "t,v\n1,5\ns,m\n", &["d:3:1"]);
    assert_refuses("#input r(name, v: number).", "name,v\nb1,high\n", &["d:2:4"]);
}

#[test]
fn row_names_are_told_from_a_stray_comma() {
    assert_gives(TIMED, "\"t\" \"v\"\n\"a\" 1 5\n\"b\" 2 6\n", BOTH, &[]);
    assert_gives(TIMED, "t\tv\nx\t1\t5\ny\t2\t6\n", BOTH, &["row's name"]);
    assert_refuses(TIMED, "t,v\n1,5,5\n", &["3 cells"]);
    assert_refuses("#input r(name, v: number).", "name,v\nDoe, Jo,5\n", &["3 cells"]);
    assert_refuses(TIMED, "\"t\",\"v\"\n\"a\",1,5\n2,6\n", &["d:3:", "2 cells"]);
}

#[test]
fn columns_by_number() {
    let numbered = "#input r(3: number) at 1.";
    for table in
        ["1,x,5\n2,y,6", "1;a,b;5,0\n2;y;6", "# c\n1\tx y\t5\n\n2\t\t6", "1  x  5\n2 y 6 ok"]
    {
        assert_gives(numbered, table, BOTH, &[]);
    }
    assert_gives(numbered, "Export\nt,n,v\n1,x,5\n2,y,6", BOTH, &["taken for a title"]);
    assert_eq!(run(numbered, "1,\"a\nb\",5\n2,y,6", "").stdout, BOTH);
    assert_gives("#input r(1).", "New York\n", "@0 r(\"New York\").", &[]);
    assert_refuses(numbered, "1,5\n2,6", &["lacks the column `3`", "2 cells"]);
    assert_refuses(numbered, "1,x,5\n2,y,6,5", &["d:2:7"]);
    assert_refuses("#input r(3) at t.", "", &["by name or by number"]);
}

#[test]
fn a_refusal_shows_an_input_that_reads_the_file() {
    for (table, declaration) in [
        (
            "when,level\n2024-03-05 10:00,5\n",
            "#input r(level: number) at when as \"%Y-%m-%d %H:%M\".",
        ),
        ("1709632800,5\n1709632860,6\n", "#input r(2: number) at 1 as unix."),
        ("{\"ts\":4,\"m\":{\"v\":5}}", "#input r(\"m.v\": number) at ts."),
        ("2024-03-05 10:00:00 door is open\n2024-03-05 10:00:07 shut\n", "matching \""),
    ] {
        assert_refuses(TIMED, table, &["d:1:1", declaration]);
    }
    assert_refuses(TIMED, "{\"t\":1,\"v\":{\"x\":5}}", &["\"v.x\""]);
    assert_refuses(TIMED, "{\"rows\":[{\"t\":1,\"v\":5}]}", &["jq -c '.rows[]'"]);
    let folder = Folder::with(TIMED);
    folder.write("d", "t,v\n").fails("elarsc p.lars --data d", 1, &["d:1:2", "--data r=FILE"]);
}

#[test]
fn json_arrays_paths_and_what_devices_write() {
    for table in [
        r#"[{"t":1,"v":5,"s":"]},\"["},{"t":2,"v":"6"}]"#,
        "Export\n[\n\n {\"t\": 1,\n  \"v\": 5},\n {\"t\": 2, \"v\": 6}\n]\n",
        "{\n  \"t\": 1,\n  \"v\": 5\n}\n{\n  \"t\": 2,\n  \"v\": 6\n}\n",
        "{\"t\":1,\"v\":5,\"w\":[nan,-Infinity,True],\"p\":\"C:\\dir\t\"}\n{\"t\":2,\"v\":6,\"w\":1e999}",
        "a/b {\"T\":1,\"V\":5}\n{\"t\":2,\"\\u0076\":6,\"V\":7}",
    ] {
        assert_gives(TIMED, table, BOTH, &[]);
    }
    let path = "#input r(\"a.b[1].c\") at t.";
    let rows = r#"{"t":1,"A":{"b":[0,{"C":5}]}}
        {"t":2,"a.b":[0,{"c":6}]}
        {"t":3,"a":{"b":[0,{"c":0}]},"a.b[1].c":7}"#;
    assert_gives(path, rows, "@1 r(5). @2 r(6). @3 r(7).", &[]);
    assert_gives(TIMED, "{\"t\":1,\"v\":5}\n{\"t\":2,\"v\":NaN}", "@1 r(5).", &["1 row"]);
    let both = "#input r(m, \"m.v\") at t.";
    assert_refuses(both, "{\"t\":1,\"m\":{\"v\":5}}", &["`m` is no plain value"]);
    let flat = "{\"t\":1,\"m\":{\"v\":5}}\n{\"t\":2,\"m\":7}\n{\"t\":3,\"m\":[\"v\"]}";
    assert_gives("#input r(\"m.v\") at t.", flat, "@1 r(5).", &["2 rows"]);
    assert_gives(TIMED, "[]", "", &["no rows"]);
    assert_refuses(TIMED, "[{\"t\":1,\"v\":5},\n", &["ends inside its JSON array"]);
    assert_refuses(TIMED, "[{\"t\":1,\n\"v\":5},\n7,\n{\"t\":2,\n\"v\":x}]", &["d:3:1", "d:5:5"]);
    assert_refuses(TIMED, "{\"t\":1,\"v\":5}\n{\"t\":2,\"v\":6", &["d:2:", "not a JSON object"]);
}

#[test]
fn a_json_array_may_be_longer_than_any_line() {
    let rows = format!("{{\"t\":1,\"v\":5,\"pad\":\"{}\"}},", "x".repeat(1 << 20)).repeat(17);
    assert_eq!(run(TIMED, &format!("[{rows}{{\"t\":2,\"v\":6}}]"), "").stdout, BOTH);
    let endless = format!("[{{\"pad\":\"{}", "x".repeat(17 << 20));
    assert_refuses(TIMED, &endless, &["longer than 16 MiB"]);
}

#[test]
fn one_log_feeds_several_predicates() {
    let folder = Folder::with(
        r#"#input up(host) at t matching "^(?<t>\\d+) (?<host>\\w+) up$".
           #input load(1: number) at t matching "load=([\\d.]+)?.*@(?<t>\\d+)".
           #show up, load."#,
    );
    folder.write("d", "1 a up  \nnoise\nload=0.5 @2\n\nload= @3\n");
    for command in ["elarsc p.lars --data up,load=d", "elarsc stream p.lars --data up,load=- < d"] {
        let ran = folder.run(command);
        assert_eq!(ran.stdout, "@1 up(a).\n@2 load(0.5).\n");
        ran.says(&["1 line that `matching` skips", "1 row with an empty cell"]);
    }
    assert_refuses("#input r(usr) matching \"(?<user>.)\".", "", &["did you mean `user`?"]);
    assert_refuses("#input r(a) matching \"(?<a>\".", "", &["unclosed group"]);
    let mixed = Folder::with("#input a(x) matching \"(?<x>.)\". #input b(x).");
    mixed.fails("elarsc p.lars --data a,b=p.lars", 1, &["two ways"]);
}

#[test]
fn rdf_terms() {
    let triples = "#input r(subject, object).";
    let turtle = r#"# plant
        PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
        <urn:a> <urn:p> "7"^^xsd:int, "8", 1.5e1, true, "", """two
lines"""@en, _:b1 ."#;
    let objects = ["7", "15", "\"\"", "\"8\"", "\"true\"", "\"two\\nlines\"", "_:b1"];
    let expected = objects.map(|object| format!("@0 r(\"urn:a\", {object}).")).join(" ");
    assert_gives(triples, turtle, &expected, &[]);
    assert_gives(triples, "subject,object\na,b", "@0 r(a, b).", &[]);
    assert_refuses(triples, "<urn:a> <urn:p> 1 .\n<urn:a> x:p 2 .", &["d:2:9", "Turtle"]);
    assert_refuses(triples, "<urn:a> <urn:p> 1", &["d:1:", "Turtle"]);

    let folder = Folder::with("#input r(subject, object).\n#show r.");
    folder.write("a", "_:b <urn:p> [ <urn:p> [] ] .").write("b", "_:b <urn:p> 1 .");
    let output = folder.output("elarsc p.lars --data r=a --data r=b");
    assert_eq!(output, folder.output("elarsc p.lars --data r=a --data r=b"));
    let nulls: std::collections::BTreeSet<&str> =
        output.split(['(', ')', ',', ' ']).filter(|word| word.starts_with("_:")).collect();
    assert_eq!(nulls.len(), 4, "{output}");
}

#[test]
fn units_and_missing_values() {
    for unit in ["%", " °C", " m3/h", " l/100km", "€", " Deg C", "E"] {
        assert_gives(TIMED, &format!("t;v\n1;5,0{unit}\n2;6{unit}\n"), BOTH, &[]);
    }
    for cell in ["1h30", "0x1F", "5 to 6", "1-2", "high"] {
        assert_refuses(TIMED, &format!("t,v\n1,{cell}\n"), &["a number is expected"]);
    }
    assert_refuses(TIMED, "t,v\n1,5\n2,6 kW\n", &["`kW` here, and none in line 2"]);
    let words =
        ["-", "nan", "NA", "n/a", "#N/A", "None", "NULL", "Unknown", "unavailable", "inf", "-Inf"];
    let rows: String = words.map(|word| format!("3,{word}\n")).concat();
    assert_gives(TIMED, &format!("t,v\n1,5\n2,6\n{rows}"), BOTH, &["11 rows with a missing value"]);
    assert_gives("#input r(v) at t.", "t,v\n1,NA\n", "@1 r(\"NA\").", &[]);
}

#[test]
fn long_numbers_are_rounded_with_one_warning_for_each_column() {
    let long = format!("5.{}4", "0".repeat(30));
    let ran = run(TIMED, &format!("t,v\n1,{long}\n2,5.{}\n", "9".repeat(40)), "");
    assert_eq!((&*ran.stdout, ran.stderr.matches("W0309").count()), (BOTH, 1));
    assert_refuses(TIMED, "t,v\n1,1e28\n", &["whole part"]);

    let folder = Folder::with("#show r.");
    let json = format!(r#"{{"time":2,"predicate":"r","args":[{long},{long}]}}"#);
    folder.write("d", format!("@1 r({long}, 5).\n{json}\n"));
    for command in ["elarsc p.lars --data d", "elarsc stream p.lars --strict < d"] {
        let ran = folder.run(command);
        assert_eq!(
            (&*ran.stdout, ran.stderr.matches("W0309").count()),
            ("@1 r(5, 5).\n@2 r(5, 5).\n", 2)
        );
    }
}

#[test]
fn a_row_that_gives_no_fact_still_moves_time() {
    let folder = Folder::with(&format!("{TIMED} ?silent :- not r(_)."));
    folder.write("d", "t,v\n0,5\n1,\n2,ERR\n");
    assert_eq!(folder.output("elarsc stream p.lars --data r=- < d"), "@1 silent.\n@2 silent.\n");
    folder.write("d", "t,v\n0,5\n1,NaN\nTotal,\n");
    assert_eq!(folder.output("elarsc p.lars --data r=d"), "@1 silent.\n");
}

#[test]
fn what_gives_too_little_gets_a_warning() {
    let counted = "s(U) :- r(U). ?n(N) :- N = count { U : s(U) }.";
    let rows = "t,u\n1,a-long-name\n2,a-long-name\n1,a-long-name\n";
    run(&format!("#input r(u) at t. {counted}"), rows, "").says(&["W0311", "d:4:1"]);
    let numbered = "@1 r(\"a-long-name\", 1). @1 r(\"a-long-name\", 3). @2 r(\"a-long-name\", 2).";
    assert_gives("#input r(u, n: row) at t.", rows, numbered, &[]);
    let numbers = rows.replace("a-long-name", "7");
    assert_eq!(run("#input r(u) at t. ?m(M) :- M = max { U : r(U) }.", &numbers, "").stderr, "");

    let ordered = "#input r(v). s(V) :- r(V). ?big :- s(V), V > 5.";
    run(ordered, "v\n7 kg\n", "").says(&["W0310", "`v: number`"]);
    assert_eq!(run(ordered, "v\n7 kg\n3\n", "").stderr, "");
    assert_eq!(run(ordered, "v\nhigh\n", "").stderr, "");

    Folder::with("#input r(v). #show r.").run("elarsc p.lars").says(&["W0313", "--data r=FILE"]);
    run(TIMED, "t,v\n", "").says(&["W0313", "no rows"]);
    run(TIMED, "t,v\n1709632800,5\n", "").says(&["2024-03-05T10:00:00Z", "#tick"]);
}
