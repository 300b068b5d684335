//! Facts as JSON Lines. Numbers are read from their spelling, so that they stay exact.

use std::collections::BTreeMap;
use std::ops::Range;

use elarsc_rules::{Dictionary, Extent, Id, Number, NumberError};
use serde_json::value::RawValue;

use super::rounded::TOO_LONG;
use super::{Record, Schema, parse_point};
use crate::diagnostics::{DataPlace, Diagnostic, codes};

type Object<'a> = BTreeMap<String, &'a RawValue>;
type Place<'a> = &'a dyn Fn(Range<usize>) -> DataPlace;

fn object<'a>(line: &'a str, place: Place<'_>) -> Result<Object<'a>, Diagnostic> {
    serde_json::from_str(line).map_err(|error| {
        let (message, at) = (error.to_string(), error.column().saturating_sub(1));
        let reason = message.split(" at line").next().unwrap_or_default();
        Diagnostic::new(codes::BAD_FACT, "this line is not a JSON object")
            .label(place(at..at + 1), reason)
            .help("put one whole object on each line")
    })
}

/// Where a value stands in the line that it was borrowed from.
fn range(line: &str, value: &RawValue) -> Range<usize> {
    let start = value.get().as_ptr().addr() - line.as_ptr().addr();
    start..start + value.get().len()
}

fn string(value: &RawValue) -> Option<String> {
    serde_json::from_str(value.get()).ok()
}

/// Reads a fact as `--format jsonl` writes it. With a time alone it is a mark.
pub(super) fn read(
    line: &str,
    place: Place<'_>,
    schema: &mut Schema,
    dictionary: &mut Dictionary,
    record: &mut Record,
) -> Result<(), Diagnostic> {
    let mut object = object(line, place)?;
    let option = &schema.table_option;
    let shape = || {
        format!(
            r#"a fact looks like {{"time":4,"predicate":"warn","args":["b1",90]}}; other objects are read with `#input` and {option}"#
        )
    };
    let bad = |value: &RawValue, message: &str| {
        Diagnostic::new(codes::BAD_FACT, message)
            .label(place(range(line, value)), "here")
            .help(shape())
    };
    let [change, time, name, args] =
        ["change", "time", "predicate", "args"].map(|key| object.remove(key));
    if let Some(time) = time.filter(|time| time.get() == "null") {
        return Err(bad(time, "this fact's time is missing")
            .help("give it a time, or leave `time` out if the fact holds at every time point"));
    }
    if let Some((key, value)) = object.first_key_value() {
        return Err(bad(value, &format!("a fact has no field `{key}`")));
    }
    let point = time.map(|time| {
        parse_point(
            &string(time).unwrap_or_else(|| time.get().to_owned()),
            schema.tick,
            schema.zone.as_ref(),
        )
        .map_err(|reason| bad(time, &reason))
    });
    let point = point.transpose()?;
    let extent = change.map(|change| match string(change).as_deref() {
        _ if point.is_none() => Err(bad(change, "a change needs a `time`")),
        Some("+") => Ok(Extent::Onwards),
        Some("-") => Ok(Extent::Ends),
        _ => Err(bad(change, r#"`change` is "+" or "-""#)),
    });
    let extent = extent.transpose()?;
    let Some(name) = name else {
        record.finish(point, None, None);
        let is_mark = point.is_some() && args.is_none() && change.is_none();
        return is_mark.then_some(()).ok_or_else(|| {
            Diagnostic::new(codes::BAD_FACT, "this fact has no `predicate`")
                .label(place(0..line.len()), "here")
                .help(shape())
        });
    };
    let mut rounded = Vec::new();
    if let Some(args) = args {
        for arg in serde_json::from_str::<Vec<&RawValue>>(args.get())
            .map_err(|_| bad(args, "`args` must be a list"))?
        {
            let id = match Number::parse_rounding(arg.get()) {
                Ok((number, is_rounded)) => {
                    rounded.extend(is_rounded.then(|| (record.pending().len(), number, arg)));
                    Ok(dictionary.number(number))
                }
                Err(NumberError::Malformed) => text_or_null(arg, dictionary),
                Err(_) => Err(TOO_LONG),
            };
            record.ids.push(id.map_err(|reason| bad(arg, reason))?);
        }
    }
    let name = string(name).ok_or_else(|| bad(name, "`predicate` must be a string"))?;
    let predicate = schema.admit(&name, record.pending(), || Some(place(0..line.len())))?;
    for (index, number, arg) in rounded {
        if let Some(predicate) = predicate {
            schema.note_rounding(predicate, index, number, || place(range(line, arg)));
        }
    }
    record.finish(point, extent, predicate);
    Ok(())
}

fn text_or_null(value: &RawValue, dictionary: &mut Dictionary) -> Result<Id, &'static str> {
    const OTHER: &str = r#"an argument is a string, a number or {"null":"LABEL"}"#;
    match value.get().as_bytes().first() {
        Some(b'"') => string(value)
            .map(|text| dictionary.text(text.as_bytes()))
            .ok_or("this string is not valid Unicode"),
        _ => {
            let fields: BTreeMap<&str, &str> =
                serde_json::from_str(value.get()).map_err(|_| OTHER)?;
            let label = fields.get("null").filter(|_| fields.len() == 1).ok_or(OTHER)?;
            let is_label =
                !label.is_empty() && label.bytes().all(|byte| byte.is_ascii_alphanumeric());
            is_label
                .then(|| dictionary.null(label))
                .ok_or("the label of a null is letters and digits")
        }
    }
}
