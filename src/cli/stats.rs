//! `--stats`.

use std::time::Duration;

use elarsc_rules::Span;
use serde_json::{Map, Value, json};

use super::console::Console;
use crate::diagnostics::{Sources, Style, printable};
use crate::runtime::by_rule;

const MOST_RULES: usize = 3;
const MEGABYTE: f64 = 1024.0 * 1024.0;

/// Figures by name, in the order in which they are printed. One that is not known is left out.
#[derive(Default)]
pub struct Stats {
    figures: Map<String, Value>,
    costliest: Vec<Cost>,
}

/// A rule, and its share of the work.
struct Cost {
    line: usize,
    rule: String,
    percent: f64,
}

impl Stats {
    pub fn count(&mut self, name: &str, count: impl Into<Option<u64>>) {
        self.figures.extend(count.into().map(|count| (name.to_owned(), json!(count))));
    }

    pub fn measure(&mut self, name: &str, amount: f64, places: i32) {
        self.figures.insert(
            name.to_owned(),
            json!((amount * 10f64.powi(places)).round() / 10f64.powi(places)),
        );
    }

    pub fn seconds(&mut self, name: &str, duration: Duration) {
        self.measure(&format!("{name}_seconds"), duration.as_secs_f64(), 4);
    }

    /// Names the rules that took the most steps.
    pub fn costs(&mut self, costs: &[(Span, u64)], sources: &Sources) {
        let rules = by_rule(costs);
        let total: u64 = rules.iter().map(|(_, steps)| steps).sum();
        let cost = |(rule, steps): (Span, u64)| Cost {
            line: sources.line(rule),
            rule: sources.one_line(rule),
            percent: (1000.0 * steps as f64 / total as f64).round() / 10.0,
        };
        self.costliest = rules.into_iter().take(MOST_RULES).map(cost).collect();
    }

    /// Adds the peak memory of this process, or of the engine's if that was larger, and prints all.
    pub fn print(mut self, engine_memory: Option<u64>, console: &Console) {
        if let Some(bytes) = own_peak_memory().max(engine_memory) {
            self.measure("peak_mb", bytes as f64 / MEGABYTE, 1);
        }
        console.say(&if console.style == Style::Json { self.json() } else { self.text() });
    }

    fn json(mut self) -> String {
        if !self.costliest.is_empty() {
            let rule = |cost: &Cost| json!({ "line": cost.line, "rule": cost.rule, "percent": cost.percent });
            self.figures
                .insert("costliest_rules".to_owned(), self.costliest.iter().map(rule).collect());
        }
        format!("{}\n", json!({ "stats": self.figures }))
    }

    fn text(&self) -> String {
        let figures =
            self.figures.iter().map(|(name, value)| (name.replace('_', " "), value.to_string()));
        let rules = self.costliest.iter().map(|Cost { line, rule, percent }| {
            ("costly rule".to_owned(), format!("{percent:.0}%, line {line}: {}", printable(rule)))
        });
        figures.chain(rules).map(|(name, value)| format!("{name:<20} {value}\n")).collect()
    }
}

/// In bytes, where the system tells.
fn own_peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix(" kB")?;
    Some(kilobytes.parse::<u64>().ok()? * 1024)
}
