//! What `--metrics` serves.

use std::fmt::Write;
use std::net::TcpListener;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use elarsc_connectors::{Page, serve};
use elarsc_rules::Time;
use jiff::Timestamp;

use crate::diagnostics::{Diagnostic, codes, printable};

/// The counts are brought up to date this often.
const PERIOD: Duration = Duration::from_millis(40);
/// A stream that has not looked at its sources for this long is not healthy.
const STALL: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct Counts {
    pub facts_in: u64,
    pub answers_out: u64,
    pub late: u64,
    pub rejected: u64,
    pub facts_held: u64,
    /// The latest time point that has been answered.
    pub closed: Option<Time>,
    /// When it ends, if time points have timestamps.
    pub closed_until: Option<Timestamp>,
}

pub struct Board {
    counts: Counts,
    counted: Instant,
    /// When the stored state was last known to be up to date.
    checkpoint: Option<Instant>,
    is_checkpoint_failing: bool,
    /// The sources and sinks that are out of reach. Two may have one name.
    pub away: Vec<String>,
}

/// Shared by the stream, its connectors and the server.
#[derive(Clone)]
pub struct Metrics {
    board: Arc<Mutex<Board>>,
    is_served: bool,
}

impl Metrics {
    /// No port is opened without an address.
    pub fn new(address: Option<&str>) -> Result<Metrics, Diagnostic> {
        let board = Board {
            counts: Counts::default(),
            counted: Instant::now(),
            checkpoint: None,
            is_checkpoint_failing: false,
            away: Vec::new(),
        };
        let metrics = Metrics { board: Arc::new(Mutex::new(board)), is_served: address.is_some() };
        if let Some(address) = address {
            let listener = TcpListener::bind(address).map_err(|error| {
                let message = format!("no metrics can be served at {address}: {error}");
                Diagnostic::new(codes::CONNECTOR, message)
                    .help("give a free port of this machine, as in `--metrics 127.0.0.1:9464`")
            })?;
            let shared = metrics.clone();
            serve(listener, move |path| match path {
                "/metrics" => Page::Fine(shared.board().figures()),
                "/healthz" => shared.board().health(),
                _ => Page::Missing,
            });
        }
        Ok(metrics)
    }

    pub fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes new counts, if it is time to.
    #[inline]
    pub fn update(&self, count: impl FnOnce() -> Counts) {
        if self.is_served && self.board().counted.elapsed() >= PERIOD {
            let counts = count();
            let mut board = self.board();
            (board.counts, board.counted) = (counts, Instant::now());
        }
    }
}

impl Board {
    pub fn note_checkpoint(&mut self, is_stored: bool) {
        self.checkpoint = is_stored.then(Instant::now).or(self.checkpoint);
        self.is_checkpoint_failing = !is_stored;
    }

    pub fn welcome_back(&mut self, name: &str) {
        if let Some(index) = self.away.iter().position(|away| away == name) {
            self.away.remove(index);
        }
    }

    /// Prometheus's text format. It has no labels, and so none of the user's text.
    fn figures(&self) -> String {
        let Counts { facts_in, answers_out, late, rejected, facts_held, closed, closed_until } =
            self.counts;
        let whole = |number: u64| Some(number as f64);
        let until = closed_until.map(|end| end.as_millisecond() as f64 / 1000.0);
        let lag = closed_until.map(|end| Timestamp::now().duration_since(end).as_secs_f64());
        let age = self.checkpoint.map(|saved| saved.elapsed().as_secs_f64());
        let figures = [
            ("facts_in_total", "Facts taken from live sources and merged tables", whole(facts_in)),
            ("answers_out_total", "Lines of answers handed to the output", whole(answers_out)),
            ("late_lines_total", "Lines that came too late", whole(late)),
            (
                "rejected_lines_total",
                "Lines that were not used, the late ones included",
                whole(rejected),
            ),
            (
                "facts_held",
                "Rows that the engine keeps, and facts for open time points",
                whole(facts_held),
            ),
            (
                "closed_time_point",
                "The number of the latest time point that is answered",
                closed.and_then(whole),
            ),
            ("closed_until_seconds", "The Unix time at which that time point ends", until),
            ("lag_seconds", "How long ago that was", lag),
            ("checkpoint_age_seconds", "How long ago the stored state was up to date", age),
            (
                "out_of_reach",
                "Sources and sinks that are being tried again",
                whole(self.away.len() as u64),
            ),
        ];
        let mut text = String::new();
        for (name, help, value) in figures {
            let Some(value) = value else { continue };
            let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
            // Writing to a string cannot fail.
            let _ = writeln!(
                text,
                "# HELP elarsc_{name} {help}.\n# TYPE elarsc_{name} {kind}\nelarsc_{name} {value}"
            );
        }
        text
    }

    fn health(&self) -> Page {
        let mut ills: String =
            self.away.iter().map(|name| format!("{name} is out of reach\n")).collect();
        ills.extend(self.is_checkpoint_failing.then_some("no checkpoint can be written\n"));
        ills.extend(
            (self.counted.elapsed() > STALL)
                .then_some("the stream has been held up for a minute\n"),
        );
        if ills.is_empty() {
            Page::Fine("ok\n".to_owned())
        } else {
            Page::Failing(printable(&ills))
        }
    }
}
