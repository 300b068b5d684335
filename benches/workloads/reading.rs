//! How fast each kind of file is read, and in how much memory.

use std::fs::File;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::command::elarsc;
use crate::generate::{Generator, Workload, lines};
use crate::measure::{median, seconds, table};

const ROWS: u64 = 1_000_000;
/// One row in a hundred is an answer, so that reading is nearly all of the work.
const RULE: &str = "#tick 1s. ?q(S) :- r(S, V), V > 99.";

fn stamp(row: u64) -> String {
    let second = row / 100;
    format!("2024-03-05T{:02}:{:02}:{:02}Z", second / 3600, second / 60 % 60, second % 60)
}

fn object(row: u64) -> String {
    let sensor = row % 100;
    format!(
        r#"{{"head":{{"ts":"{}","seq":{row}}},"sensor":"s{sensor}","meter":{{"total":{row}.125,"phases":[{{"amps":{sensor}.5,"volts":229.8}},{{"amps":3.25,"volts":231.1}}]}},"ok":true}}"#,
        stamp(row)
    )
}

/// The name of each kind, its declaration, and its data.
fn kinds() -> impl Iterator<Item = (&'static str, &'static str, String)> {
    const NESTED: &str = r#"#input r(sensor: text, "meter.phases[0].amps": number) at "head.ts"."#;
    type Kind = (&'static str, &'static str, fn() -> String);
    let kinds: [Kind; 6] = [
        ("facts", "", || lines(ROWS, |row| format!("@{} r(s{1}, {1}.5).", row / 100, row % 100))),
        ("flat CSV", "#input r(sensor: text, value: number) at ts.", || {
            let rows = lines(ROWS, |row| format!("{},s{1},{1}.5,ok", stamp(row), row % 100));
            format!("ts,sensor,value,state\n{rows}")
        }),
        ("nested JSON Lines", NESTED, || lines(ROWS, object)),
        ("a JSON array on one line", NESTED, || {
            format!("[{}]", (0..ROWS).map(object).collect::<Vec<_>>().join(","))
        }),
        (
            "text log",
            r#"#input r(sensor: text, value: number) at ts matching "^(?<ts>\\S+) (?<sensor>\\w+) reads (?<value>\\S+)"."#,
            || lines(ROWS, |row| format!("{} s{1} reads {1}.5 as expected", stamp(row), row % 100)),
        ),
        ("N-Triples", "#input r(subject, object).", || {
            let decimal = "^^<http://www.w3.org/2001/XMLSchema#decimal>";
            lines(ROWS, |row| format!("<urn:s{row}> <urn:reads> \"{}.5\"{decimal} .", row % 100))
        }),
    ];
    kinds.into_iter().map(|(name, declaration, data)| (name, declaration, data()))
}

/// The seconds and the peak megabytes of a run that gives the right count, or `None` if it fails.
fn measure(
    command: impl Fn() -> Command,
    workload: &Workload,
    mode: &str,
    data: &str,
) -> Option<(f64, f64)> {
    median(|| {
        let output = command()
            .args(mode.split_whitespace())
            .arg(&workload.program)
            .args(["--data", data, "--threads", "1", "--format", "count"])
            .args(["--stats", "--message-format", "json"])
            .stdin(File::open(&workload.data).unwrap())
            .output()
            .ok()
            .filter(|output| output.status.success())?;
        assert_eq!(output.stdout, format!("q {}\n", ROWS / 100).as_bytes(), "{}", workload.name);
        let last: Value = serde_json::from_slice(
            output.stderr.trim_ascii().rsplit(|&byte| byte == b'\n').next()?,
        )
        .ok()?;
        last["stats"]["peak_mb"].as_f64()
    })
}

/// `ELARSC_BASELINE` names another build of the command to compare with.
pub fn run(generator: &Generator) {
    let baseline = std::env::var_os("ELARSC_BASELINE");
    table("1,000,000 rows | MB | one thread | MB/s | baseline | `stream` peak MB");
    for (name, declaration, data) in kinds() {
        let workload = generator.workload(name, &format!("{declaration}\n{RULE}"), &data);
        let prefix = if declaration.is_empty() { "" } else { "r=" };
        let file = format!("{prefix}{}", workload.data.display());
        let (own, _) = measure(elarsc, &workload, "", &file).unwrap();
        let other = baseline
            .as_ref()
            .and_then(|path| measure(|| Command::new(Path::new(path)), &workload, "", &file));
        let (_, peak) = measure(elarsc, &workload, "stream", &format!("{prefix}-")).unwrap();
        let megabytes = data.len() as f64 / 1e6;
        println!(
            "| {name} | {megabytes:.0} | {} | {:.0} | {} | {peak:.0} |",
            seconds(Some(own)),
            megabytes / own,
            seconds(other.map(|(seconds, _)| seconds))
        );
    }
}
