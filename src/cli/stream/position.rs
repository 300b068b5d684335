//! Where the sources of a stream are. Checkpoints store this, so no name here may change.

use std::collections::BTreeMap;

use elarsc_connectors::Cursor;
use elarsc_rules::{Extent, Time, Value};
use serde::{Deserialize, Serialize};

use super::arrival::{Arrival, Line, Quote};
use crate::compiler::program::Point;
use crate::io::input::{Memory, Schema};

#[derive(Default, Serialize, Deserialize)]
pub struct Positions {
    /// The latest time that was taken, which `--max-jump` measures from.
    pub(super) latest: Option<i64>,
    pub(super) sources: BTreeMap<String, Position>,
}

/// A reader is up to two lines ahead of the stream, so those are stored as they were understood.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Position {
    pub cursor: Cursor,
    pub table: Option<Memory>,
    pub waiting: Option<SavedLine>,
    /// With whether it is confirmed.
    pub held: Option<(SavedLine, bool)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SavedLine {
    number: u64,
    text: String,
    is_rejected: bool,
    entries: Vec<SavedEntry>,
}

#[derive(Serialize, Deserialize)]
struct SavedEntry {
    time: Option<SavedTime>,
    extent: Option<SavedExtent>,
    fact: Option<(String, Vec<SavedValue>)>,
}

#[derive(Serialize, Deserialize)]
enum SavedTime {
    Index(Time),
    Tick(i64),
}

#[derive(Serialize, Deserialize)]
enum SavedExtent {
    Ends,
    Onwards,
    Further(Time),
}

#[derive(Serialize, Deserialize)]
enum SavedValue {
    Number(String),
    Text(String),
    Null(String),
}

impl SavedLine {
    pub fn of(arrival: &Arrival, line: Line<'_>, schema: &Schema) -> SavedLine {
        let value = |value| match value {
            Value::Text(text) => SavedValue::Text(text),
            Value::Null(label) => SavedValue::Null(label),
            number => SavedValue::Number(number.to_string()),
        };
        let entries = arrival.record.entries().map(|entry| SavedEntry {
            time: entry.point.map(|point| match point {
                Point::Index(time) => SavedTime::Index(time),
                Point::Tick(tick) => SavedTime::Tick(tick),
            }),
            extent: entry.extent.map(|extent| match extent {
                Extent::Ends => SavedExtent::Ends,
                Extent::Onwards => SavedExtent::Onwards,
                Extent::Further(further) => SavedExtent::Further(further),
            }),
            fact: entry.predicate.map(|id| {
                let args = arrival.dictionary.values(entry.args).into_iter().map(value);
                (schema.predicates[id.index()].name.clone(), args.collect())
            }),
        });
        SavedLine {
            number: line.number,
            text: String::from_utf8_lossy(line.bytes).into_owned(),
            is_rejected: arrival.is_rejected,
            entries: entries.collect(),
        }
    }

    /// `None` if it does not fit the program.
    pub fn restore(self, schema: &mut Schema) -> Option<(Arrival, Quote)> {
        let mut arrival = Arrival { is_rejected: self.is_rejected, ..Arrival::default() };
        let Arrival { record, dictionary, .. } = &mut arrival;
        for SavedEntry { time, extent, fact } in self.entries {
            let mut predicate = None;
            if let Some((name, args)) = fact {
                for arg in args {
                    record.ids.push(match arg {
                        SavedValue::Number(digits) => dictionary.number(digits.parse().ok()?),
                        SavedValue::Text(text) => dictionary.text(text.as_bytes()),
                        SavedValue::Null(label) => dictionary.null(&label),
                    });
                }
                predicate = Some(schema.admit(&name, record.pending(), || None).ok()??);
            }
            let point = time.map(|time| match time {
                SavedTime::Index(time) => Point::Index(time),
                SavedTime::Tick(tick) => Point::Tick(tick),
            });
            let extent = extent.map(|extent| match extent {
                SavedExtent::Ends => Extent::Ends,
                SavedExtent::Onwards => Extent::Onwards,
                SavedExtent::Further(further) => Extent::Further(further),
            });
            record.finish(point, extent, predicate);
        }
        Some((arrival, Quote { number: self.number, bytes: self.text.into_bytes() }))
    }
}
