//! Reads the times of one column, or of several that are joined, and warns where it had to guess.

use elarsc_rules::Number;
use jiff::Timestamp;
use jiff::civil::{DateTime, Time};
use jiff::tz::{Offset, TimeZone};

use super::memory::TimeMemory;
use super::notes::{Notes, Suspicion};
use super::row::{Cell, Form, Row};
use super::{numbers, spelling};
use crate::compiler::program::{Matched, Point, Tick, TimeCount, TimeFormat, TimePattern, Title};
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::habits::Unreadable;
use crate::io::input::time::{self, Guess, WallClock};
use crate::io::input::{Decimal, Habits, Schema};

/// Up to seven digits, Unix time is in the first months of 1970, where no log begins.
const SMALL_DIGITS: usize = 7;

pub(super) struct Times {
    /// How `#input` names the columns.
    pub titles: String,
    format: Option<TimeFormat>,
    tick: Option<Tick>,
    zone: Option<TimeZone>,
    /// The zone that the header names, which comes before `zone`.
    header_zone: Vec<String>,
    /// The format is that of another column, so a time that needs none may ignore it.
    is_format_borrowed: bool,
    clock: WallClock,
    /// The local time of the latest cell, if it had one.
    local: Option<DateTime>,
    has_read: bool,
    /// A pattern that reads every cell so far, and otherwise than it was read.
    rival: Option<(TimePattern, Suspicion)>,
    has_guessed: [bool; 3],
}

/// Indexes into [`Times::has_guessed`].
const SMALL_NUMBER: usize = 0;
const ABBREVIATION: usize = 1;
const REPEATED_HOUR: usize = 2;

impl Times {
    pub fn new(titles: &[Title], format: Option<&TimeFormat>, schema: &Schema) -> Times {
        Times {
            titles: spelling::joined(&titles.iter().map(spelling::title).collect::<Vec<_>>()),
            format: format.cloned(),
            tick: schema.tick,
            zone: schema.zone.clone(),
            header_zone: titles.iter().flat_map(|title| time::zone_in_title(&title.name)).collect(),
            is_format_borrowed: false,
            clock: WallClock::default(),
            local: None,
            has_read: false,
            rival: None,
            has_guessed: [false; 3],
        }
    }

    pub fn borrowing_format(self) -> Times {
        Times { is_format_borrowed: true, ..self }
    }

    /// Takes the zone from a row of units, unless the header names one.
    pub fn learn_zone(&mut self, unit: &str) {
        if self.header_zone.is_empty() {
            self.header_zone = time::zone_in_title(unit);
        }
    }

    pub fn memory(&self) -> TimeMemory {
        TimeMemory { zone: self.header_zone.clone(), clock: self.clock }
    }

    pub fn recall(&mut self, memory: TimeMemory) {
        (self.header_zone, self.clock) = (memory.zone, memory.clock);
    }

    pub fn was_midnight(&self) -> bool {
        self.local.is_some_and(|local| local.time() == Time::midnight())
    }

    /// Whether a text is one of its times. `None` for a small number, which anything could be.
    pub fn reads(&self, text: &str) -> Option<bool> {
        if self.tick.is_none() {
            return Some(numbers::parse(text, &mut Habits::default()) != Err(numbers::NO_NUMBER));
        }
        match self.matched(text, &mut Habits::default()) {
            Ok((_, Some(_))) if text.len() <= SMALL_DIGITS => None,
            Ok(_) => Some(true),
            Err(fault) => Some(fault.is_ambiguous),
        }
    }

    #[inline]
    pub fn read(
        &mut self,
        row: &Row<'_>,
        cell: &Cell<'_>,
        notes: &mut Notes,
    ) -> Result<Point, Unreadable> {
        let text = cell.text.trim();
        let Some(tick) = self.tick else { return time_point(cell, &mut notes.habits) };
        let (matched, count) = self
            .matched(text, &mut notes.habits)
            .map_err(|fault| self.with_pattern(fault, text))?;
        let (timestamp, guess) = match matched {
            Matched::Instant(timestamp) => (timestamp, None),
            Matched::Local(local, words) => {
                self.local = Some(local);
                let words = if words.is_empty() { &self.header_zone } else { &words };
                time::resolve(local, words, self.zone.as_ref(), &mut self.clock)
                    .map_err(|fault| self.with_pattern(fault, text))?
            }
        };
        let reading = Reading { row, cell, timestamp };
        if let Some(guess) = guess {
            self.warn_of(guess, &reading, notes);
        }
        if self.format.is_none() && !notes.habits.are_dates_given {
            self.doubt(count, &reading, notes);
        }
        Ok(Point::Tick(tick.containing(timestamp)))
    }

    /// With the count that a number was guessed to be.
    #[inline]
    fn matched(
        &self,
        text: &str,
        habits: &mut Habits,
    ) -> Result<(Matched, Option<TimeCount>), Unreadable> {
        let is_numeric = text
            .bytes()
            .skip(1)
            .all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b',' | b'e' | b'E' | b'+'));
        let number =
            is_numeric.then(|| text.replacen(',', ".", 1).parse::<Number>().ok()).flatten();
        let by_format = match (&self.format, number) {
            (None, Some(number)) => return time::count_of(text, number, habits.dates),
            (None, None) => time::read_spelled(text, habits),
            (Some(TimeFormat::Count(count)), Some(number)) => time::from_count(number, *count),
            (Some(TimeFormat::Count(count)), None) => Err(Unreadable::bad_because(
                format!("`as {}` needs a number", count.word()),
                time::SPELLING_HELP,
            )),
            (Some(TimeFormat::Pattern(pattern)), _) => pattern.read(text).map_err(|reason| {
                Unreadable::bad_because(
                    format!("this does not fit {}: {reason}", spelling::quoted(&pattern.text)),
                    time::SPELLING_HELP,
                )
            }),
        };
        let starts_with_year =
            || text.len() > 4 && text.bytes().take(4).all(|byte| byte.is_ascii_digit());
        let matched = match by_format {
            Err(_) if self.is_format_borrowed && number.is_none() && starts_with_year() => {
                time::read_spelled(text, habits)
            }
            matched => matched,
        };
        Ok((matched?, None))
    }

    /// The same fault, with a pattern that would read the cell as its help, if there is one.
    #[cold]
    fn with_pattern(&self, fault: Unreadable, text: &str) -> Unreadable {
        if fault.help != time::SPELLING_HELP || self.is_format_borrowed {
            return fault;
        }
        match time::patterns_for(text).first() {
            Some(pattern) => {
                let help = format!("if this is how it is meant, write {}", self.clause(pattern));
                Unreadable { help: help.into(), ..fault }
            }
            None => fault,
        }
    }

    fn clause(&self, pattern: &TimePattern) -> String {
        format!("`at {} as {}`", self.titles, spelling::quoted(&pattern.text))
    }

    #[cold]
    fn warn_of(&mut self, guess: Guess, reading: &Reading<'_>, notes: &mut Notes) {
        let (kind, label, help) = match guess {
            Guess::Abbreviation(name, offset) => (
                ABBREVIATION,
                format!("`{name}` names several zones, and was taken for UTC{offset}"),
                "say where the file is from, as in `#zone \"Asia/Shanghai\".` or `--zone America/Chicago`",
            ),
            Guess::RepeatedHour => (
                REPEATED_HOUR,
                "this hour occurs twice, and the row before was taken for the other".to_owned(),
                "if both rows mean the same instant, add the offset from UTC to them, such as +02:00",
            ),
        };
        if !std::mem::replace(&mut self.has_guessed[kind], true) {
            notes.warnings.push(reading.warning(&label).help(help));
        }
    }

    /// Looks for another way to read the first cell, and drops it when a later one rules it out.
    #[inline]
    fn doubt(&mut self, count: Option<TimeCount>, reading: &Reading<'_>, notes: &mut Notes) {
        let text = reading.cell.text.trim();
        self.rival.take_if(|(pattern, _)| pattern.read(text).is_err());
        if count.is_some() && text.len() <= SMALL_DIGITS {
            if !std::mem::replace(&mut self.has_guessed[SMALL_NUMBER], true) {
                notes.warnings.push(self.small_number(reading));
            }
        } else if !std::mem::replace(&mut self.has_read, true) {
            notes.warnings.extend(self.file_time(count, reading));
            self.rival = self.rival_of(count, reading).map(|(pattern, warning)| {
                let mut suspicion = Suspicion::default();
                suspicion.raise(warning, notes);
                (pattern, suspicion)
            });
        }
    }

    #[cold]
    fn small_number(&self, reading: &Reading<'_>) -> Diagnostic {
        let other = match time::patterns_for(reading.cell.text.trim()).first() {
            Some(pattern) => format!("if it is a date, write {}; ", self.clause(pattern)),
            None if (30_000..80_000).contains(&reading.timestamp.as_second()) => {
                format!("if it counts a spreadsheet's days, write `at {} as excel`; ", self.titles)
            }
            None => String::new(),
        };
        Diagnostic::new(codes::ASSUMED, "this small number was read as seconds since 1970")
            .label(reading.row.place(reading.cell.range.clone()), "first here")
            .help(format!(
                "{other}if it numbers a time point, remove `#tick`; `--dates unix` confirms it"
            ))
    }

    /// A Windows file time of these decades is, in nanoseconds, a Unix time of the 1970s.
    #[cold]
    fn file_time(&self, count: Option<TimeCount>, reading: &Reading<'_>) -> Option<Diagnostic> {
        let year = Offset::UTC.to_datetime(reading.timestamp).year();
        (count == Some(TimeCount::Nanoseconds) && (1973..=1974).contains(&year)).then(|| {
            reading.warning("this could also be a Windows file time").help(format!(
                "if it is, write `at {} as filetime`; `as unix_ns` confirms Unix time",
                self.titles
            ))
        })
    }

    #[cold]
    fn rival_of(
        &self,
        count: Option<TimeCount>,
        reading: &Reading<'_>,
    ) -> Option<(TimePattern, Diagnostic)> {
        let text = reading.cell.text.trim();
        let mut patterns = time::patterns_for(text).into_iter();
        let Some(count) = count else {
            let is_short = |field: &str| field.len() == 2;
            let fields = text.split(|letter: char| !letter.is_ascii_digit());
            let pattern = patterns
                .find(|pattern| pattern.text.starts_with("%y") && pattern.text.contains("%m"));
            let pattern = pattern.filter(|_| fields.take(3).all(is_short))?;
            let help = format!(
                "if the year comes first, write {}; `--dates dmy` or `--dates mdy` confirms that it comes last",
                self.clause(&pattern)
            );
            return Some((pattern, reading.warning("any of these could be the year").help(help)));
        };
        // Many a true Unix time spells a date with a short year, or one in a far century.
        let is_recent = |year: i16| (1990..2030).contains(&year);
        let is_likelier = |pattern: &TimePattern| match pattern.read(text) {
            Ok(Matched::Local(local, _)) => (1900..2100).contains(&local.year()),
            _ => false,
        };
        let year = Offset::UTC.to_datetime(reading.timestamp).year();
        let pattern = patterns.find(is_likelier).filter(|_| !is_recent(year))?;
        let help = format!(
            "if they are a date, write {}; `as {}` confirms Unix time",
            self.clause(&pattern),
            count.word()
        );
        Some((pattern, reading.warning("these digits also spell a date").help(help)))
    }

    pub fn summary(&mut self) -> Option<Diagnostic> {
        self.rival.take()?.1.take()
    }
}

/// A cell, and the instant that it was read as.
struct Reading<'a> {
    row: &'a Row<'a>,
    cell: &'a Cell<'a>,
    timestamp: Timestamp,
}

impl Reading<'_> {
    fn warning(&self, label: &str) -> Diagnostic {
        let message = format!("`{}` was read as {}", self.cell.text.trim(), self.timestamp);
        Diagnostic::new(codes::TIME_IN_DOUBT, message)
            .label(self.row.place(self.cell.range.clone()), label)
    }
}

/// Without `#tick`, a time is the number of a time point.
#[inline]
fn time_point(cell: &Cell<'_>, habits: &mut Habits) -> Result<Point, Unreadable> {
    const NO_TIME_POINT: Unreadable = Unreadable::bad(
        "a time point must be a natural number",
        "for timestamps, say in the program how long a time point is, as in `#tick 1min.`",
    );
    let mut machine = Habits::new(Some(Decimal::Point), None);
    let habits = if cell.form == Form::Number { &mut machine } else { habits };
    match numbers::parse(cell.text.trim(), habits) {
        Err(fault) if fault.is_ambiguous => Err(fault),
        number => number
            .ok()
            .filter(|(_, is_rounded)| !is_rounded)
            .and_then(|(number, _)| number.as_integer())
            .and_then(Point::index)
            .ok_or(NO_TIME_POINT),
    }
}
