//! The results of a benchmark as a table, JSON, CSV or a picture.

use serde_json::{Map, Value, json};

use crate::cli::args::TableFormat;
use crate::io::output::{bars_svg, columns, write_csv_text};
use crate::runtime::target_names;
use crate::tools::bench::Row;

/// Each figure's name here, its name in `--stats`, and its heading.
const FIGURES: [(&str, &str, &str); 7] = [
    ("seconds", "total_seconds", "total s"),
    ("load_seconds", "load_seconds", "load"),
    ("compile_seconds", "compile_seconds", "compile"),
    ("engine_seconds", "engine_seconds", "engine"),
    ("read_back_seconds", "read_back_seconds", "read back"),
    ("peak_mb", "peak_mb", "peak MB"),
    ("facts", "answers", "facts"),
];

fn fields(row: &Row) -> Map<String, Value> {
    let measured = row.outcome.as_ref().ok();
    let figures = FIGURES.map(|(name, stat, _)| {
        (name, measured.map_or(Value::Null, |measured| measured.stats[stat].clone()))
    });
    let options = [
        ("target", json!(row.combination.target)),
        ("rewrite", json!(row.combination.rewrite)),
        ("time", json!(row.combination.time)),
    ];
    let verdict = [
        ("agrees", json!(measured.map(|_| row.differences.is_empty()))),
        ("error", json!(row.outcome.as_ref().err().map(|error| &error.message))),
    ];
    options
        .into_iter()
        .chain(figures)
        .chain(verdict)
        .map(|(name, value)| (name.to_owned(), value))
        .collect()
}

pub fn text(rows: &[Row], format: TableFormat) -> String {
    match format {
        TableFormat::Table => table(rows),
        TableFormat::Json => {
            let object = |row: &Row| {
                Value::Object(
                    fields(row)
                        .into_iter()
                        .chain([("differences".to_owned(), json!(row.differences))])
                        .collect(),
                )
            };
            format!("{:#}\n", Value::Array(rows.iter().map(object).collect()))
        }
        TableFormat::Csv => {
            let cell = |value: &Value| {
                let mut cell = Vec::new();
                match value {
                    Value::String(text) => write_csv_text(text.as_bytes(), &mut cell),
                    Value::Null => {}
                    other => cell = other.to_string().into_bytes(),
                }
                String::from_utf8_lossy(&cell).into_owned()
            };
            let header = rows.first().map(|row| fields(row).keys().cloned().collect::<Vec<_>>());
            header
                .into_iter()
                .chain(rows.iter().map(|row| fields(row).values().map(cell).collect()))
                .map(|cells| cells.join(",") + "\n")
                .collect()
        }
    }
}

fn table(rows: &[Row]) -> String {
    let header = ["target", "rewrite", "time"]
        .into_iter()
        .chain(FIGURES.map(|(.., heading)| heading))
        .chain(["agrees"])
        .map(str::to_owned)
        .collect();
    let line = |row: &Row| {
        let cell = |(name, value): (String, Value)| match value {
            Value::String(text) => text,
            Value::Bool(agrees) => if agrees { "yes" } else { "NO" }.to_owned(),
            Value::Null if name == "error" => String::new(),
            Value::Null => "-".to_owned(),
            Value::Number(seconds) if name.ends_with("seconds") => {
                format!("{:.3}", seconds.as_f64().unwrap_or(0.0))
            }
            other => other.to_string(),
        };
        fields(row).into_iter().map(cell).collect()
    };
    columns(&[header].into_iter().chain(rows.iter().map(line)).collect::<Vec<Vec<String>>>())
}

pub fn plot(rows: &[Row]) -> String {
    let names = target_names();
    let bar = |row: &Row| {
        let seconds = row
            .outcome
            .as_ref()
            .map(|measured| measured.figure("total_seconds").unwrap_or(0.0))
            .map_err(|error| error.message.clone());
        (
            format!(
                "{}{}",
                row.name(),
                if row.differences.is_empty() { "" } else { " (disagrees)" }
            ),
            names.iter().position(|name| *name == row.combination.target).unwrap_or(0),
            seconds,
        )
    };
    bars_svg(&rows.iter().map(bar).collect::<Vec<_>>())
}
