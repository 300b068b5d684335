//! Finds the time among the columns of a sample, and how it is written.

use elarsc_rules::Number;
use jiff::tz::Offset;

use super::series::{DraftColumn, Series};
use crate::compiler::program::{Matched, TimeCount, TimePattern};
use crate::io::input::Habits;
use crate::io::input::table::spelling;
use crate::io::input::time::{from_count, is_time_of_day, patterns_for, read_spelled};

#[derive(Clone, Debug)]
pub(crate) struct DraftTime {
    pub columns: Vec<DraftColumn>,
    /// What could follow `as`, the likeliest first.
    pub formats: Vec<String>,
    /// If not, the cells number the time points.
    pub has_timestamps: bool,
}

pub(super) fn is_time_name(name: &str) -> bool {
    let name = name.to_lowercase();
    let mut words = name.split(|letter: char| !letter.is_alphabetic());
    ["time", "date", "datum", "zeit", "stamp", "epoch"].iter().any(|part| name.contains(part))
        || words.any(|word| matches!(word, "t" | "ts" | "tick" | "step" | "when" | "at" | "day"))
}

/// Whether a text that is no number is a date, with or without a time of day.
pub(super) fn is_time(text: &str) -> bool {
    let is_spelled =
        || read_spelled(text, &mut Habits::default()).err().is_none_or(|fault| fault.is_ambiguous);
    text.bytes().filter(u8::is_ascii_digit).count() >= 4
        && text.parse::<Number>().is_err()
        && (is_spelled()
            || text.starts_with(|first: char| first.is_ascii_digit())
                && text.len() >= 8
                && patterns_for(text).iter().any(|pattern| pattern.text.contains("%d")))
}

/// Takes the columns of the time out of the others.
pub(super) fn take_time(columns: &mut Vec<Series>) -> Option<DraftTime> {
    let by_name = |columns: &[Series], is_it: &dyn Fn(&Series) -> bool| {
        let named = columns.iter().position(|column| is_time_name(&column.name) && is_it(column));
        named.or_else(|| columns.iter().position(is_it))
    };
    if let Some(position) = by_name(columns, &|column| column.is_mostly(is_time)) {
        let date = columns.remove(position);
        let clock = by_name(columns, &|column| {
            column.is_mostly(is_time_of_day) && column.cells.len() == date.cells.len()
        });
        let clock =
            clock.filter(|_| !date.cells[0].0.contains(':')).map(|clock| columns.remove(clock));
        let mut texts: Vec<String> = date.cells.iter().map(|(text, _)| text.clone()).collect();
        for (text, (time, _)) in texts.iter_mut().zip(clock.iter().flat_map(|clock| &clock.cells)) {
            *text = format!("{text} {time}");
        }
        let columns = [date].iter().chain(&clock).map(Series::as_text).collect();
        return Some(DraftTime { columns, formats: patterns(&texts), has_timestamps: true });
    }
    let (position, formats) = columns.iter().enumerate().find_map(|(position, column)| {
        let is_named = is_time_name(&column.name);
        let formats =
            (is_named || column.title == "1").then(|| numeric_formats(column, is_named))??;
        Some((position, formats))
    })?;
    // Of a header alone, only the name is known.
    let has_timestamps = !formats.is_empty() || columns[position].cells.is_empty();
    Some(DraftTime { columns: vec![columns.remove(position).as_text()], formats, has_timestamps })
}

/// The patterns that read all texts. The right one tends to put them closest together.
fn patterns(texts: &[String]) -> Vec<String> {
    let span = |pattern: &TimePattern| {
        let local = |text: &String| match pattern.read(text).ok()? {
            Matched::Local(local, _) => {
                Some(local).filter(|local| (1900..2100).contains(&local.year()))
            }
            Matched::Instant(_) => None,
        };
        let times = texts.iter().map(local).collect::<Option<Vec<_>>>()?;
        Some(times.iter().max()?.duration_since(*times.iter().min()?))
    };
    let longest = texts.iter().max_by_key(|text| text.len());
    let candidates = longest.map_or_else(Vec::new, |text| patterns_for(text));
    let mut fitting: Vec<_> =
        candidates.iter().filter_map(|pattern| Some((span(pattern)?, pattern))).collect();
    fitting.sort_by_key(|(span, _)| *span);
    fitting.into_iter().map(|(_, pattern)| spelling::quoted(&pattern.text)).collect()
}

/// How numbers could be times. It is empty if they can only number time points.
fn numeric_formats(column: &Series, is_named: bool) -> Option<Vec<String>> {
    let texts: Vec<String> = column.cells.iter().map(|(text, _)| text.clone()).collect();
    let numbers = texts.iter().map(|text| text.replacen(',', ".", 1).parse().ok());
    let numbers: Vec<Number> = numbers.collect::<Option<_>>()?;
    let is_recent = |count: TimeCount| {
        let year = |number: &Number| match from_count(*number, count).ok()? {
            Matched::Instant(instant) => Some(Offset::UTC.to_datetime(instant).year()),
            Matched::Local(local, _) => Some(local.year()),
        };
        let recent = numbers.iter().filter_map(year).filter(|year| (1990..2030).contains(year));
        2 * recent.count() > numbers.len()
    };
    let counts = TimeCount::WORDS.into_iter().filter(|&(_, count)| is_recent(count));
    let counts = counts.filter(|&(_, count)| is_named || count != TimeCount::Spreadsheet);
    let mut formats: Vec<String> = counts.map(|(word, _)| word.to_owned()).collect();
    formats.extend(
        patterns(&texts)
            .into_iter()
            .filter(|pattern| texts[0].len() >= 8 && pattern.contains("%Y")),
    );
    if texts.first().is_some_and(|text| text.find('.') == Some(14)) {
        formats.push(spelling::quoted("%Y%m%d%H%M%S%.f"));
    }
    let are_points =
        numbers.iter().all(|number| number.as_integer().is_some_and(|whole| whole >= 0));
    (!formats.is_empty() || is_named && are_points).then_some(formats)
}
