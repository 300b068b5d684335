//! From a local time and the words after it to an instant.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use super::spelled::{NO_SUCH_DATE, SPELLING_HELP};
use super::wall_clock::{Pass, WallClock};
use crate::compiler::program::read_offset;
use crate::io::input::habits::Unreadable;

const SKIPPED: Unreadable = Unreadable::bad(
    "the clocks skip this local time",
    "if the file's clock ignores summer time, give its offset, as in `#zone \"+01:00\".` or `--zone +01:00`",
);
const CONTRADICTION: Unreadable =
    Unreadable::bad("this timestamp names zones that differ", "keep only the one that is meant");

/// The offsets that each stands for, in minutes, with the commonest first.
#[rustfmt::skip]
const ABBREVIATIONS: [(&str, &[i32]); 57] = [
    ("Z", &[0]), ("UT", &[0]), ("UTC", &[0]), ("GMT", &[0]),
    ("WET", &[0]), ("WEST", &[60]), ("BST", &[60, 360]), ("CET", &[60]), ("CEST", &[120]),
    ("MET", &[60]), ("MEST", &[120]), ("MEZ", &[60]), ("MESZ", &[120]), ("EET", &[120]),
    ("EEST", &[180]), ("MSK", &[180]), ("TRT", &[180]),
    ("WAT", &[60]), ("CAT", &[120]), ("SAST", &[120]), ("EAT", &[180]),
    ("IST", &[330, 60, 120]), ("IDT", &[180]), ("PKT", &[300]), ("ICT", &[420]), ("WIB", &[420]),
    ("WITA", &[480]), ("WIT", &[540]), ("HKT", &[480]), ("SGT", &[480]), ("JST", &[540]),
    ("KST", &[540]),
    ("AWST", &[480]), ("ACST", &[570]), ("ACDT", &[630]), ("AEST", &[600]), ("AEDT", &[660]),
    ("NZST", &[720]), ("NZDT", &[780]),
    ("BRT", &[-180]), ("NST", &[-210]), ("NDT", &[-150]), ("AST", &[-240, 180]), ("ADT", &[-180]),
    ("EST", &[-300, 600]), ("EDT", &[-240]), ("CST", &[-360, 480, -300, 570]),
    ("CDT", &[-300, -240]), ("MST", &[-420, 480]), ("MDT", &[-360]), ("PST", &[-480, 480, 300]),
    ("PDT", &[-420]), ("AKST", &[-540]), ("AKDT", &[-480]), ("HST", &[-600]), ("HDT", &[-540]),
    ("SST", &[-660, 480]),
];
/// A header names local time by both its abbreviations.
const PAIRS: [(&str, &str, &str); 6] = [
    ("WET", "WEST", "Europe/Lisbon"),
    ("GMT", "BST", "Europe/London"),
    ("CET", "CEST", "Europe/Brussels"),
    ("EET", "EEST", "Europe/Athens"),
    ("EST", "EDT", "America/New_York"),
    ("PST", "PDT", "America/Los_Angeles"),
];

/// What was assumed in finding an instant.
#[derive(Clone, Copy, Debug)]
pub enum Guess {
    /// An abbreviation with several meanings, and the one that was taken.
    Abbreviation(&'static str, Offset),
    /// The same local time in two rows was taken for both passes through a repeated hour.
    RepeatedHour,
}

impl Guess {
    /// Whether any other reading is so rare that it may be made where no warning can be given.
    pub(super) fn is_usual(self) -> bool {
        matches!(self, Guess::Abbreviation("EST" | "MST" | "PST", _))
    }
}

/// In the order in which they decide.
enum Named {
    Offset(Offset),
    Abbreviation(&'static str, &'static [i32]),
    Place(TimeZone),
}

fn minutes(offset: Offset) -> i32 {
    offset.seconds() / 60
}

fn named(word: &str) -> Option<Named> {
    if word.contains('/') {
        return TimeZone::get(word).ok().filter(|zone| !zone.is_unknown()).map(Named::Place);
    }
    let (name, offset) = word.split_at(word.find(['+', '-']).unwrap_or(word.len()));
    if offset.is_empty() {
        let known = ABBREVIATIONS.iter().find(|(known, _)| name.eq_ignore_ascii_case(known));
        return known.map(|&(name, meanings)| Named::Abbreviation(name, meanings));
    }
    (name.is_empty() || is_universal(name)).then(|| read_offset(offset))?.map(Named::Offset)
}

pub(super) fn is_zone(word: &str) -> bool {
    named(word).is_some()
}

fn is_universal(word: &str) -> bool {
    ["UTC", "GMT", "UT"].iter().any(|name| word.eq_ignore_ascii_case(name))
}

/// The zones that words name, the most telling first. In `UTC +01:00`, the name is part of the offset.
fn all_named(words: &[String]) -> Result<Vec<Named>, Unreadable> {
    let is_prefix = |at: usize| {
        is_universal(&words[at])
            && words.get(at + 1).is_some_and(|next| next.starts_with(['+', '-']))
    };
    let zones = (0..words.len()).filter(|&at| !is_prefix(at)).map(|at| {
        named(&words[at]).ok_or_else(|| {
            let word = &words[at][..words[at].floor_char_boundary(60)];
            Unreadable::bad_because(
                format!("`{word}` is not understood as a time zone"),
                SPELLING_HELP,
            )
        })
    });
    let mut zones = zones.collect::<Result<Vec<Named>, _>>()?;
    zones.sort_by_key(|zone| match zone {
        Named::Offset(_) => 0,
        Named::Abbreviation(..) => 1,
        Named::Place(_) => 2,
    });
    Ok(zones)
}

/// The instant of a local time in the zone that all the words name, or without any in `zone`.
#[inline]
pub fn resolve(
    local: DateTime,
    words: &[String],
    zone: Option<&TimeZone>,
    clock: &mut WallClock,
) -> Result<(Timestamp, Option<Guess>), Unreadable> {
    let (offset, guess) = match zone {
        _ if !words.is_empty() => named_offset(local, &all_named(words)?, zone, clock)?,
        Some(zone) => offset_in(zone, local, clock)?,
        None => (Offset::UTC, None),
    };
    Ok((offset.to_timestamp(local).map_err(|_| NO_SUCH_DATE)?, guess))
}

fn offset_in(
    zone: &TimeZone,
    local: DateTime,
    clock: &mut WallClock,
) -> Result<(Offset, Option<Guess>), Unreadable> {
    match zone.to_ambiguous_timestamp(local).offset() {
        AmbiguousOffset::Unambiguous { offset } => {
            clock.show(local);
            Ok((offset, None))
        }
        AmbiguousOffset::Fold { before, after } => {
            let (pass, is_presumed) = clock.show_repeated(local, before.duration_since(after));
            let offset = if pass == Pass::First { before } else { after };
            Ok((offset, is_presumed.then_some(Guess::RepeatedHour)))
        }
        AmbiguousOffset::Gap { .. } => Err(SKIPPED),
    }
}

fn named_offset(
    local: DateTime,
    zones: &[Named],
    given: Option<&TimeZone>,
    clock: &mut WallClock,
) -> Result<(Offset, Option<Guess>), Unreadable> {
    let has = |zone: &TimeZone, offset: Offset| {
        offset.to_timestamp(local).is_ok_and(|instant| zone.to_offset(instant) == offset)
    };
    let (offset, guess) = match zones.first().ok_or(NO_SUCH_DATE)? {
        Named::Offset(offset) => (*offset, None),
        Named::Place(zone) => offset_in(zone, local, clock)?,
        Named::Abbreviation(name, meanings) => {
            let place =
                if let Some(Named::Place(zone)) = zones.last() { Some(zone) } else { given };
            let mut offsets =
                meanings.iter().filter_map(|minutes| Offset::from_seconds(60 * minutes).ok());
            // Standard time may be named all year, so the place is asked in winter and summer too.
            let is_used = |offset: Offset, zone: &TimeZone| {
                let in_month = |month: i8| local.with().day(1).month(month).build().ok();
                let seasons = [1, 7].into_iter().filter_map(in_month);
                let mut instants = seasons.filter_map(|local| offset.to_timestamp(local).ok());
                instants.any(|instant| zone.to_offset(instant) == offset)
            };
            let meant = place.and_then(|zone| {
                let mut offsets = offsets.clone();
                let at_present = offsets.clone().find(|&offset| has(zone, offset));
                at_present.or_else(|| offsets.find(|&offset| is_used(offset, zone)))
            });
            let offset = meant.or(offsets.next()).ok_or(NO_SUCH_DATE)?;
            let is_guess = meant.is_none() && meanings.len() > 1;
            (offset, is_guess.then_some(Guess::Abbreviation(name, offset)))
        }
    };
    // After `Z`, a place only says where the time should be shown.
    let is_zulu = matches!(zones[0], Named::Abbreviation("Z", _));
    let agrees = |zone: &Named| match zone {
        Named::Offset(other) => *other == offset,
        Named::Abbreviation(_, meanings) => meanings.contains(&minutes(offset)),
        Named::Place(zone) => is_zulu || has(zone, offset),
    };
    if zones.iter().all(agrees) { Ok((offset, guess)) } else { Err(CONTRADICTION) }
}

/// The words that name a zone in a title such as `Time (UTC)` or `Date Time, GMT-05:00`.
pub fn zone_in_title(title: &str) -> Vec<String> {
    const ALSO_ENGLISH: [&str; 9] = ["west", "wet", "met", "cat", "eat", "est", "wat", "wit", "ut"];
    let mut words: Vec<&str> = Vec::new();
    for word in title.split(|letter: char| letter.is_whitespace() || "()[]{}<>,;".contains(letter))
    {
        match is_zone(word) {
            true => words.push(word),
            false => words.extend(word.split(['_', '/', '.', '=']).filter(|part| is_zone(part))),
        }
    }
    let has = |name: &str| words.iter().any(|word| word.eq_ignore_ascii_case(name));
    if let Some((.., place)) = PAIRS.iter().find(|(winter, summer, _)| has(winter) && has(summer)) {
        return vec![(*place).to_owned()];
    }
    let is_bracketed =
        |word: &str| ["(", "["].iter().any(|open| title.contains(&format!("{open}{word}")));
    let is_meant = |word: &&str| {
        let is_english = ALSO_ENGLISH.iter().any(|english| word.eq_ignore_ascii_case(english));
        let is_plain_word =
            word.len() == 1 || is_english && !word.bytes().all(|byte| byte.is_ascii_uppercase());
        !is_plain_word || is_bracketed(word)
    };
    words.iter().copied().filter(is_meant).map(str::to_owned).collect()
}
