//! Works out the `strptime` patterns that a cell could have been written by.

use super::spelled::{MONTHS, WEEKDAYS, name_in};
use super::zones::is_zone;
use crate::compiler::program::TimePattern;

const LONGEST_TIMESTAMP: usize = 100;

/// The patterns that read it, the likeliest first.
pub fn patterns_for(text: &str) -> Vec<TimePattern> {
    let texts: Vec<String> = match text.bytes().all(|byte| byte.is_ascii_digit()) {
        _ if text.len() > LONGEST_TIMESTAMP => Vec::new(),
        true => of_digits(text.len()).iter().map(|&pattern| pattern.to_owned()).collect(),
        false => of_words(text),
    };
    let patterns = texts.iter().filter_map(|pattern| TimePattern::new(pattern).ok());
    patterns.filter(|pattern| pattern.read(text).is_ok()).collect()
}

fn of_digits(count: usize) -> &'static [&'static str] {
    match count {
        6 => &["%y%m%d"],
        8 => &["%Y%m%d", "%d%m%Y", "%m%d%Y"],
        10 => &["%Y%m%d%H", "%y%m%d%H%M"],
        12 => &["%Y%m%d%H%M", "%y%m%d%H%M%S", "%d%m%Y%H%M"],
        14 => &["%Y%m%d%H%M%S", "%d%m%Y%H%M%S"],
        17 => &["%Y%m%d%H%M%S%f"],
        _ => &[],
    }
}

/// Runs of digits, runs of letters, and each other character.
fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let belongs = |letter: char| {
            first.is_ascii_digit() && letter.is_ascii_digit()
                || first.is_alphabetic() && letter.is_alphabetic()
        };
        let length = rest.find(|letter| !belongs(letter)).unwrap_or(rest.len());
        let (token, after) = rest.split_at(length.max(first.len_utf8()));
        tokens.push(token);
        rest = after;
    }
    tokens
}

/// Stands for a short number of the date until it is decided which.
const FIELD: char = '\0';

fn of_words(text: &str) -> Vec<String> {
    let is_half_day = |word: &str| ["am", "pm"].iter().any(|half| word.eq_ignore_ascii_case(half));
    let has_half_day = tokens(text).into_iter().any(is_half_day);
    let mut clock = [if has_half_day { "%I" } else { "%H" }, "%M", "%S", "%f"].into_iter();
    let mut outline = String::new();
    let mut date_fields = 0;
    let mut rest = text;
    while let Some(&token) = tokens(rest).first() {
        let after = &rest[token.len()..];
        let is_number = token.starts_with(|first: char| first.is_ascii_digit());
        let in_clock = outline.ends_with(':') && clock.len() < 4
            || outline.ends_with("%S.")
            || outline.ends_with("%S,");
        let zone =
            rest.split([' ', ')', ']']).next().filter(|word| clock.len() < 3 && is_zone(word));
        if let Some(zone) = zone {
            outline += if zone.starts_with(['+', '-']) || zone == "Z" { "%z" } else { "%Z" };
            rest = &rest[zone.len()..];
            continue;
        }
        match token.len() {
            _ if is_number && in_clock => outline += clock.next().unwrap_or_default(),
            1 | 2 if is_number && (date_fields >= 3 || after.starts_with(':')) => {
                outline += clock.next().unwrap_or_default()
            }
            4 | 6 if is_number && date_fields >= 3 => {
                outline.extend(clock.by_ref().take(token.len() / 2))
            }
            _ if is_number && date_fields >= 3 => outline += clock.next().unwrap_or_default(),
            8 if is_number => (outline, date_fields) = (outline + "%Y%m%d", 3),
            4 if is_number => (outline, date_fields) = (outline + "%Y", date_fields + 1),
            _ if is_number => {
                (outline, date_fields) = (format!("{outline}{FIELD}"), date_fields + 1)
            }
            length if name_in(&MONTHS, token).is_some() => {
                outline += if length == 3 { "%b" } else { "%B" };
                date_fields += 1;
            }
            length if name_in(&WEEKDAYS, token).is_some() => {
                outline += if length == 3 { "%a" } else { "%A" }
            }
            _ if is_half_day(token) => outline += "%p",
            _ => outline += &token.replace('%', "%%"),
        }
        rest = after;
    }
    let outline = outline.replace("%S.%f", "%S%.f");
    orders(&outline, has_half_day)
        .iter()
        .map(|order| {
            order.chars().fold(outline.clone(), |pattern, field| {
                pattern.replacen(FIELD, &format!("%{field}"), 1)
            })
        })
        .collect()
}

/// What the short numbers of a date can be, in the order in which they stand.
fn orders(outline: &str, is_american: bool) -> &'static [&'static str] {
    let has_month = outline.contains("%b") || outline.contains("%B");
    let year = outline.find("%Y");
    match (outline.matches(FIELD).count(), has_month) {
        (0, _) => &[""],
        (1, true) => &["d"],
        (1, false) => &["m"],
        (2, true) => &["dy", "yd"],
        (2, false) if year < outline.find(FIELD) => &["md"],
        (2, false) if is_american => &["md", "dm"],
        (2, false) => &["dm", "md"],
        _ if is_american => &["mdy", "dmy", "ymd"],
        _ if outline.contains("\0-\0") => &["ymd", "dmy", "mdy"],
        _ => &["dmy", "mdy", "ymd"],
    }
}

#[cfg(test)]
mod tests {
    use super::patterns_for;

    #[test]
    fn the_likeliest_pattern_comes_first() {
        for (text, pattern) in [
            ("2024-03-05T10:00:00.250+01:00", "%Y-%m-%dT%H:%M:%S%.f%z"),
            ("24-03-05 10:00", "%y-%m-%d %H:%M"),
            ("3/13/2024 9:05:00 PM", "%m/%d/%Y %I:%M:%S %p"),
            ("05.03.2024 10.30 Uhr", "%d.%m.%Y %H.%M Uhr"),
            ("13/Mar/2024:22:05:00 +0000", "%d/%b/%Y:%H:%M:%S %z"),
            ("Mon Mar  4 10:50:00 CET 2024", "%a %b  %d %H:%M:%S %Z %Y"),
            ("20240305_103000", "%Y%m%d_%H%M%S"),
            ("2024030510", "%Y%m%d%H"),
        ] {
            assert_eq!(patterns_for(text).first().map(|first| &*first.text), Some(pattern));
        }
        assert!(patterns_for("10:50").is_empty() && patterns_for("yesterday").is_empty());
    }
}
