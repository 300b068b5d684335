//! The results of a benchmark as a table, JSON, CSV or a picture.

use serde_json::{Map, Value, json};

use super::Row;
use crate::cli::args::TableFormat;
use crate::diagnostics::{Diagnostic, codes};
use crate::output::{bars_svg, columns, write_csv_text};
use crate::run::target_names;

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

impl Row {
    fn name(&self) -> String {
        format!("{} {} {}", self.target, self.rewrite, self.time)
    }

    fn fields(&self) -> Map<String, Value> {
        let measured = self.outcome.as_ref().ok();
        let figures = FIGURES.map(|(name, stat, _)| {
            (name, measured.map_or(Value::Null, |measured| measured.stats[stat].clone()))
        });
        let options = [
            ("target", json!(self.target)),
            ("rewrite", json!(self.rewrite)),
            ("time", json!(self.time)),
        ];
        let verdict = [
            ("agrees", json!(measured.map(|_| self.differences.is_empty()))),
            ("error", json!(self.outcome.as_ref().err().map(|error| &error.message))),
        ];
        options
            .into_iter()
            .chain(figures)
            .chain(verdict)
            .map(|(name, value)| (name.to_owned(), value))
            .collect()
    }
}

pub fn text(rows: &[Row], format: TableFormat) -> String {
    match format {
        TableFormat::Table => table(rows),
        TableFormat::Json => {
            let object = |row: &Row| {
                Value::Object(
                    row.fields()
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
            let header = rows.first().map(|row| row.fields().keys().cloned().collect::<Vec<_>>());
            header
                .into_iter()
                .chain(rows.iter().map(|row| row.fields().values().map(cell).collect()))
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
        row.fields().into_iter().map(cell).collect()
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
            names.iter().position(|name| *name == row.target).unwrap_or(0),
            seconds,
        )
    };
    bars_svg(&rows.iter().map(bar).collect::<Vec<_>>())
}

/// The error, if the answers differ or there are none to compare.
pub fn verdict(rows: &[Row]) -> Option<Diagnostic> {
    let Some(reference) = rows.iter().find(|row| row.outcome.is_ok()) else {
        return rows.first()?.outcome.as_ref().err().cloned();
    };
    let mut differing = rows.iter().filter(|row| !row.differences.is_empty()).peekable();
    differing.peek()?;
    let note = |row: &Row| {
        format!(
            "compared with {}, {} has\n{}",
            reference.name(),
            row.name(),
            row.differences.join("\n")
        )
    };
    Some(
        differing
            .map(note)
            .fold(Diagnostic::new(codes::DISAGREEMENT, "the targets disagree"), Diagnostic::note),
    )
}
