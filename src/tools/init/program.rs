//! The text of the program.

use std::path::Path;

use elarsc_rules::{Number, RESERVED_WORDS};

use super::trial::Profile;
use crate::compiler::program::Tick;
use crate::io::input::{Draft, quoted};

const QUERIES: [&str; 2] = ["high", "seen"];
const HOUR: i64 = 3_600_000;
/// The ticks that people choose, in milliseconds.
#[rustfmt::skip]
const ROUND_TICKS: [i64; 18] = [
    1, 10, 100, 500, 1000, 5000, 10_000, 30_000, 60_000, 300_000, 600_000, 900_000, 1_800_000,
    3_600_000, 10_800_000, 21_600_000, 43_200_000, 86_400_000,
];

/// A name for the file's predicate.
pub(super) fn predicate_for(path: &Path) -> String {
    let file = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let stem = file.split('.').next().unwrap_or_default();
    let words = stem.split(|letter: char| !letter.is_ascii_alphanumeric());
    let words = words.filter(|word| word.starts_with(|first: char| first.is_ascii_alphabetic()));
    let name = words.take(3).collect::<Vec<_>>().join("_");
    let is_taken = RESERVED_WORDS.iter().chain(&QUERIES).any(|word| *word == name);
    if name.is_empty() || is_taken { "reading".to_owned() } else { name }
}

pub(super) fn write(draft: &Draft, profile: &Profile, name: &str, file: &str) -> String {
    let mut lines = Vec::new();
    let tick = spacing(&profile.times);
    if draft.has_timestamps() {
        lines.push(format!("#tick {tick}."));
    }
    if let Some(column) = draft.unread_time() {
        lines.push(format!(
            "% Not all of {} is a date with a year, so the rows hold at all times.",
            quoted(column)
        ));
    }
    let formats = draft.time.as_ref().map_or(&[][..], |time| &time.formats);
    if let [format, others @ ..] = formats {
        // Longer ticks do not begin at local midnight.
        let takes_zone = tick.milliseconds <= HOUR && format.starts_with('"');
        if takes_zone && !format.to_lowercase().contains("%z") {
            lines.push(
                "% Unless the times are UTC, add their zone: #zone \"Europe/Berlin\".".to_owned(),
            );
        }
        lines.extend(
            others.iter().map(|other| format!("% The times could also be meant as {other}.")),
        );
    }
    if !draft.left_out.is_empty() {
        let names: Vec<String> = draft.left_out.iter().take(20).map(|name| quoted(name)).collect();
        lines.push(format!("% Other columns: {}.", names.join(", ")));
    }
    lines.push(draft.declaration(name, Some(file)));
    lines.push(String::new());
    lines.extend(example(draft, profile, name));
    lines.join("\n") + "\n"
}

/// The usual distance between rows, if it is regular, and else a round length that is hardly longer.
fn spacing(times: &[i64]) -> Tick {
    let mut times = times.to_vec();
    times.sort_unstable();
    times.dedup();
    let mut gaps: Vec<i64> =
        times.array_windows().map(|[earlier, later]| later - earlier).collect();
    gaps.sort_unstable();
    let median = gaps.get(gaps.len().saturating_sub(1) / 2).copied().unwrap_or(1000);
    let is_regular =
        gaps.len() > 2 && 3 * gaps.iter().filter(|&&gap| gap == median).count() > 2 * gaps.len();
    let round = ROUND_TICKS.into_iter().rfind(|&tick| tick <= median + median / 10).unwrap_or(1);
    let fits_a_day = ROUND_TICKS[ROUND_TICKS.len() - 1] % median == 0;
    Tick { milliseconds: if is_regular && fits_a_day { median } else { round } }
}

/// A comment and a query that has answers.
fn example(draft: &Draft, profile: &Profile, name: &str) -> [String; 2] {
    let is_measured = |numbers: &Vec<Number>| numbers.iter().any(|number| number.scale() > 0);
    let numbers = || profile.numbers.iter();
    let value =
        numbers().position(is_measured).or(numbers().rposition(|numbers| !numbers.is_empty()));
    let key = numbers().position(Vec::is_empty);
    let variable = |column: usize| match column {
        _ if Some(column) == key => "Key",
        _ if Some(column) == value => "Value",
        _ => "_",
    };
    let atom = |name: &str, arguments: Vec<&str>| match arguments.is_empty() {
        true => name.to_owned(),
        false => format!("{name}({})", arguments.join(", ")),
    };
    let row = atom(name, (0..draft.columns.len()).map(variable).collect());
    let head = |query: &str| atom(query, key.into_iter().chain(value).map(variable).collect());
    let [high, seen] = QUERIES.map(head);
    match value {
        Some(column) => {
            let mut numbers = profile.numbers[column].clone();
            numbers.sort_unstable();
            let limit = numbers[numbers.len() * 9 / 10];
            let column = quoted(&draft.columns[column].name);
            [
                format!("% An example: the rows with the highest tenth of {column}."),
                format!("?{high} :- {row}, Value >= {limit}."),
            ]
        }
        None if draft.time.is_some() => [
            "% An example: what has occurred now or at the two time points before.".to_owned(),
            format!("?{seen} :- [2] sometime {row}."),
        ],
        None => [
            "% An example: the values of the first column.".to_owned(),
            format!("?{seen} :- {row}."),
        ],
    }
}
