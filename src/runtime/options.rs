use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use elarsc_lower::TimeEncoding;
use elarsc_rules::{Chase, Request, Time};

use crate::compiler::Checked;
use crate::compiler::program::{Clock, Point, Program, parse_zone};
use crate::compiler::rewrite::Rewriting;
use crate::diagnostics::{Diagnostic, Error, codes};
use crate::io::input::{Dates, Decimal, Habits, parse_point};

/// How deep new values may build on each other in a program that is not proven to end.
const DEFAULT_MAX_DEPTH: u64 = 200_000;
/// How long an external engine may run such a program.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// A time point, by its number or by a timestamp.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Moment(String);

impl From<Time> for Moment {
    fn from(time: Time) -> Moment {
        Moment(time.to_string())
    }
}

/// A number, or for a program with `#tick` a timestamp such as `2013-12-16T10:50:00Z`.
impl From<&str> for Moment {
    fn from(spelling: &str) -> Moment {
        Moment(spelling.to_owned())
    }
}

impl Moment {
    pub(crate) fn spelling(&self) -> &str {
        &self.0
    }

    pub(crate) fn point(&self, program: &Program) -> Result<Point, Diagnostic> {
        parse_point(&self.0, program.clock.tick, program.zone.as_ref()).map_err(|reason| {
            Diagnostic::new(
                codes::USAGE,
                format!("`{}` cannot be used as a time: {reason}", self.0),
            )
        })
    }
}

/// How to run a program. The fields are the command line's options, with its defaults.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The engine's name, as `elarsc targets` lists it. By default, the built-in chase.
    pub target: Option<String>,
    /// The program of an external engine. By default it is looked for on `PATH`.
    pub engine: Option<PathBuf>,
    /// How windows become rules.
    pub rewriting: Rewriting,
    /// How arithmetic on time is done. By default, the best way that the target has.
    pub time: Option<TimeEncoding>,
    /// When rules make nulls.
    pub chase: Chase,
    /// The first time point. Earlier facts are left out, and windows are cut there.
    pub from: Option<Moment>,
    /// The last time point, in the place of `#horizon`.
    pub horizon: Option<Moment>,
    /// Only the answers at this time point.
    pub at: Option<Moment>,
    /// How long the engine may run.
    pub timeout: Option<Duration>,
    /// How many facts may be derived.
    pub max_facts: Option<u64>,
    /// How deep new values may build on each other.
    pub max_depth: Option<u64>,
    /// How many bytes the process may take while the built-in chase runs. Unlike the command line, a
    /// library has no limit by default.
    pub max_memory: Option<u64>,
    /// How many threads to use. By default, one for each core, up to eight.
    pub threads: Option<NonZero<usize>>,
    /// The decimal mark in tables. By default, their cells must show it.
    pub decimal: Option<Decimal>,
    /// How tables write dates. By default, their cells must show it.
    pub dates: Option<Dates>,
    /// The zone of timestamps that name none, in the place of `#zone`.
    pub zone: Option<String>,
    /// In a session, how many time points longer each stays open.
    pub lateness: Time,
    /// In a session, compute each time point anew from the data of this many.
    pub history: Option<NonZero<Time>>,
    /// With `history`, how far the timeline reaches past the time point that is answered.
    pub ahead: Time,
    pub(crate) interrupt: Arc<AtomicBool>,
    /// Whether `interrupt` also stops a live stream in the middle of a time point.
    pub(crate) is_abrupt: bool,
}

impl Options {
    /// The program with the zone and the ends of the timeline that the options give.
    pub(crate) fn program(&self, checked: &Checked) -> Result<Program, Error> {
        let mut program = match &self.zone {
            Some(name) => checked.in_zone(parse_zone(name).map_err(|help| {
                Diagnostic::new(codes::USAGE, format!("there is no time zone `{name}`")).help(help)
            })?)?,
            None => Program::clone(&checked.program),
        };
        program.start = self.from.as_ref().map(|from| from.point(&program)).transpose()?;
        let horizon = self.horizon.as_ref().map(|horizon| horizon.point(&program)).transpose()?;
        program.horizon = horizon.or(program.horizon);
        match program.start {
            Some(Point::Index(first)) => program.clock.first = first,
            Some(Point::Tick(origin)) => program.clock.origin = Some(origin),
            None => {}
        }
        Ok(program)
    }

    pub(crate) fn habits(&self) -> Habits {
        Habits::new(self.decimal, self.dates)
    }

    pub(crate) fn thread_count(&self) -> usize {
        // Asking the system reads several files.
        static USUAL: LazyLock<usize> = LazyLock::new(|| {
            std::thread::available_parallelism().map_or(1, |cores| cores.get().min(8))
        });
        self.threads.map_or_else(|| *USUAL, NonZero::get)
    }

    pub(crate) fn only_at(&self, program: &Program) -> Result<Option<Time>, Diagnostic> {
        self.at.as_ref().map(|at| program.clock.time_of("`--at`", at.point(program)?)).transpose()
    }

    /// The limits of a run. A program that is not proven to end gets some by default.
    pub(crate) fn request(&self, terminates: bool, is_built_in: bool) -> Request {
        let mut request = Request::default();
        request.timeout = self.timeout.or((!terminates && !is_built_in).then_some(DEFAULT_TIMEOUT));
        request.max_depth = self.max_depth.or((!terminates).then_some(DEFAULT_MAX_DEPTH));
        request.max_facts =
            self.max_facts.or(self.max_depth.filter(|_| terminates).map(|_| u64::MAX));
        request.max_memory = self.max_memory;
        request.threads = self.thread_count();
        request.interrupt = self.interrupt.clone();
        request
    }
}

impl Program {
    /// The horizon that the options or the program state.
    pub(crate) fn stated_horizon(&self) -> Result<Option<Time>, Diagnostic> {
        self.horizon.map(|point| self.clock.time_of("the horizon", point)).transpose()
    }
}

impl Clock {
    fn time_of(self, what: &str, point: Point) -> Result<Time, Diagnostic> {
        let reason = match self.time(point) {
            Some(time) if self.origin.is_some() || point.tick().is_none() => return Ok(time),
            _ if self.origin.is_none() && point.tick().is_some() => {
                "no fact has a timestamp".to_owned()
            }
            _ => format!("the timeline starts later, at {}", self.name(0)),
        };
        Err(Diagnostic::new(codes::USAGE, format!("{what} is no time point: {reason}")))
    }
}
