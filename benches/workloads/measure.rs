//! Times whole processes, and prints tables.

use std::fs::File;
use std::process::Stdio;
use std::time::Instant;

use serde_json::Value;

use crate::command::elarsc;
use crate::generate::Workload;

const RUNS: usize = 5;
/// A run that takes longer than this many seconds is not repeated.
const LONG: f64 = 2.0;

pub struct Run {
    pub seconds: f64,
    pub output: String,
    stats: Value,
}

impl Run {
    /// A figure of `--stats`.
    pub fn stat(&self, name: &str) -> f64 {
        self.stats[name].as_f64().unwrap_or(f64::NAN)
    }

    /// The sum of what `--format count` printed.
    pub fn answers(&self) -> u64 {
        self.output.lines().filter_map(|line| line.rsplit(' ').next()?.parse::<u64>().ok()).sum()
    }
}

/// The run with the median time, or `None` if one fails.
pub fn median<T>(mut run: impl FnMut() -> Option<T>) -> Option<(f64, T)> {
    let mut runs: Vec<(f64, T)> = Vec::new();
    while runs.len() < RUNS && runs.first().is_none_or(|(seconds, _)| *seconds < LONG) {
        let started = Instant::now();
        let result = run()?;
        runs.push((started.elapsed().as_secs_f64(), result));
    }
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    Some(runs.swap_remove(runs.len() / 2))
}

impl Workload {
    /// A batch run that counts, or with `stream` as the first option a stream. `--format` prints to nowhere.
    pub fn try_run(&self, options: &str) -> Option<Run> {
        let is_printed = options.contains("--format");
        let (seconds, output) = median(|| {
            let mut command = elarsc();
            command.args(options.split_whitespace()).arg(&self.program).args([
                "--stats",
                "--message-format",
                "json",
            ]);
            if options.starts_with("stream") {
                command.stdin(File::open(&self.data).unwrap())
            } else {
                command.arg("--data").arg(&self.data)
            };
            if is_printed {
                command.stdout(Stdio::null())
            } else {
                command.args(["--format", "count"])
            };
            Some(command.output().unwrap()).filter(|output| output.status.success())
        })?;
        let last: Value =
            serde_json::from_str(String::from_utf8_lossy(&output.stderr).lines().last()?).unwrap();
        let run = Run {
            seconds,
            output: String::from_utf8(output.stdout).unwrap(),
            stats: last["stats"].clone(),
        };
        if let Some(counts) =
            self.counts.as_ref().filter(|_| !is_printed && !options.contains("--history"))
        {
            assert_eq!(run.output, *counts, "{} with `{options}`", self.name);
        }
        Some(run)
    }

    pub fn run(&self, options: &str) -> Run {
        self.try_run(options).unwrap_or_else(|| panic!("{} failed with `{options}`", self.name))
    }
}

/// Starts a Markdown table, whose headings are separated by `|`.
pub fn table(headings: &str) {
    println!("\n| {headings} |\n|{}", "---|".repeat(headings.split('|').count()));
}

pub fn seconds(seconds: Option<f64>) -> String {
    seconds.map_or("–".to_owned(), |seconds| {
        format!("{seconds:.*} s", if seconds < 1.0 { 3 } else { 1 })
    })
}
