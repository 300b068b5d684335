//! `--stats`.

use std::time::Duration;

use serde_json::{Map, Value, json};

use super::console::Console;
use crate::diagnostics::Style;

const MEGABYTE: f64 = 1024.0 * 1024.0;

/// Figures by name, in the order in which they are printed. One that is not known is left out.
#[derive(Default)]
pub struct Stats(Map<String, Value>);

impl Stats {
    pub fn count(&mut self, name: &str, count: impl Into<Option<u64>>) {
        self.0.extend(count.into().map(|count| (name.to_owned(), json!(count))));
    }

    pub fn measure(&mut self, name: &str, amount: f64, places: i32) {
        self.0.insert(
            name.to_owned(),
            json!((amount * 10f64.powi(places)).round() / 10f64.powi(places)),
        );
    }

    pub fn seconds(&mut self, name: &str, duration: Duration) {
        self.measure(&format!("{name}_seconds"), duration.as_secs_f64(), 4);
    }

    /// Adds the peak memory of this process, or of the engine's if that was larger, and prints all.
    pub fn print(mut self, engine_memory: Option<u64>, console: &Console) {
        if let Some(bytes) = own_peak_memory().max(engine_memory) {
            self.measure("peak_mb", bytes as f64 / MEGABYTE, 1);
        }
        console.say(&match console.style {
            Style::Json => format!("{}\n", json!({ "stats": self.0 })),
            _ => self
                .0
                .iter()
                .map(|(name, value)| format!("{:<20} {value}\n", name.replace('_', " ")))
                .collect(),
        });
    }
}

/// In bytes, where the system tells.
fn own_peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix(" kB")?;
    Some(kilobytes.parse::<u64>().ok()? * 1024)
}
