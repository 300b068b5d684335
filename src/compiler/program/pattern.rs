//! `strptime` patterns.

use std::borrow::Cow;

use jiff::Timestamp;
use jiff::civil::{DateTime, date};
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::TimeZone;

/// Jiff reads no abbreviations, and one spelling of an offset for each directive. So zones are cut
/// out of the text, and left to the reader that knows all their spellings.
const ZONE_DIRECTIVES: [&str; 5] = ["%z", "%:z", "%Z", "%Q", "%:Q"];

#[derive(Clone, Debug)]
pub(crate) struct TimePattern {
    pub text: String,
    /// The pattern without its zones.
    plain: String,
    /// Where in `plain` they stood.
    zones: Vec<usize>,
}

/// What a text says by a pattern.
pub(crate) enum Matched {
    Instant(Timestamp),
    /// With the words that name its zone.
    Local(DateTime, Vec<String>),
}

impl TimePattern {
    /// The error is a clause.
    pub fn new(text: &str) -> Result<TimePattern, String> {
        let mut pattern =
            TimePattern { text: text.to_owned(), plain: String::new(), zones: Vec::new() };
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            if let Some(after) = ZONE_DIRECTIVES.iter().find_map(|zone| rest.strip_prefix(zone)) {
                pattern.zones.push(pattern.plain.len());
                rest = after;
                continue;
            }
            let length = if rest.starts_with("%%") { 2 } else { first.len_utf8() };
            pattern.plain.push_str(&rest[..length]);
            rest = &rest[length..];
        }
        // A pattern is sound if it can read what it writes.
        let sample =
            date(2024, 11, 25).at(10, 20, 30, 123_456_000).to_zoned_datetime(TimeZone::UTC);
        let written = sample.and_then(|sample| strtime::format(text, &sample));
        pattern.read(&written.map_err(|error| reason(&error))?)?;
        Ok(pattern)
    }

    /// The error is a clause.
    pub fn read(&self, text: &str) -> Result<Matched, String> {
        let mut text = Cow::Borrowed(text);
        let mut zones = Vec::new();
        for &at in &self.zones {
            let (_, start) = BrokenDownTime::parse_prefix(&self.plain[..at], &*text)
                .map_err(|error| reason(&error))?;
            let length = text.get(start..).map_or(0, zone_length);
            if length == 0 {
                return Err("a time zone is missing".to_owned());
            }
            zones.push(text.to_mut().drain(start..start + length).collect());
        }
        let mut fields = strtime::parse(&self.plain, &*text).map_err(|error| reason(&error))?;
        if let Some(timestamp) = fields.timestamp() {
            let fraction = fields.subsec_nanosecond().unwrap_or(timestamp.subsec_nanosecond());
            let instant = Timestamp::new(timestamp.as_second(), fraction);
            return instant.map(Matched::Instant).map_err(|error| reason(&error));
        }
        match fields.year().or(fields.iso_week_year()) {
            None => return Err("it gives no year".to_owned()),
            Some(..1000) => return Err("`%Y` is a year of four digits, and `%y` one of two".into()),
            Some(_) => {}
        }
        if fields.month().is_some() && fields.day().is_none() && fields.hour().is_none() {
            fields.set_day(Some(1)).map_err(|error| reason(&error))?;
        }
        Ok(Matched::Local(fields.to_datetime().map_err(|error| reason(&error))?, zones))
    }
}

/// The length of the name, the offset or both that a text starts with.
fn zone_length(text: &str) -> usize {
    let run = |from: usize, belongs: fn(&u8) -> bool| {
        from + text.bytes().skip(from).take_while(belongs).count()
    };
    let name = run(0, |byte| byte.is_ascii_alphabetic() || matches!(byte, b'/' | b'_'));
    if text[name..].starts_with(['+', '-']) {
        run(name + 1, |byte| byte.is_ascii_digit() || *byte == b':')
    } else {
        name
    }
}

fn reason(error: &jiff::Error) -> String {
    let message = error.to_string();
    let causes = message.split(": ").filter(|cause| !cause.ends_with("ing failed"));
    causes.collect::<Vec<_>>().join(": ")
}
