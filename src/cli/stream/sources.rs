//! Merges all sources by time.
//!
//! The earliest line is taken, and only when each live source has shown its next. So a time point closes
//! when each has passed it, a line is late only by the measure of its own source, and the order of the
//! lines does not depend on when they arrive. Only `--idle` and `--clock wall` let time pass without a source.

use std::time::{Duration, Instant};

use elarsc_connectors::Host;
use elarsc_rules::Failure;

use super::opener::{Opener, source_of};
use super::plan::{Origin, Plan};
use super::position::Positions;
use super::runner::Runner;
use super::source::{Source, Supply};
use super::stall::{self, Stall};
use super::wall::Wall;
use crate::compiler::program::Point;
use crate::diagnostics::{Diagnostic, Error, Severity, codes};
use crate::io::input::Feed;

const LINES_PER_TURN: usize = 1024;
/// Followed files and signals ring no bell, so they are noticed this late.
const LONGEST_WAIT: Duration = Duration::from_millis(50);
const SHORTEST_WAIT: Duration = Duration::from_millis(5);

pub struct Sources {
    tables: Vec<Source>,
    /// In the order of the options and the partitions, which decides among lines of one time.
    live: Vec<Lane>,
    feeds: Vec<(Feed, Origin)>,
    wall: Option<Wall>,
    /// The latest tick of the system clock that the stream has been told of.
    told: Option<i64>,
    idle: Option<Duration>,
    host: Host,
    /// The latest wait was ended by a source.
    was_woken: bool,
}

struct Lane {
    /// Its place among the feeds, and among their partitions.
    rank: (usize, usize),
    source: Source,
    stall: Stall,
}

impl Lane {
    fn new(rank: (usize, usize), source: Source) -> Lane {
        Lane { rank, source, stall: Stall::default() }
    }
}

enum Next {
    /// This live source has the earliest line.
    Line(usize),
    /// The system clock has reached this tick.
    Tick(i64),
    /// Something was read, and it must be decided anew.
    Again,
    Wait(Duration),
    End,
}

impl Sources {
    pub fn open(
        plan: Plan,
        runner: &mut Runner<'_>,
        saved: Option<Positions>,
        host: &Host,
    ) -> Result<Sources, Error> {
        let Positions { latest, sources: saved } = saved.unwrap_or_default();
        runner.jumps.latest = latest;
        let mut opener = Opener { saved, host, may_block: plan.may_block && !host.is_durable };
        let tables = plan.tables.iter().map(|feed| opener.table(feed, runner));
        let tables = tables.collect::<Result<_, _>>()?;
        runner.warn_of_unused();
        let mut live = Vec::new();
        for (index, (feed, origin)) in plan.live.iter().enumerate() {
            let partitions = opener.live(feed, origin, runner)?.into_iter().enumerate();
            live.extend(partitions.map(|(number, source)| Lane::new((index, number), source)));
        }
        runner.report(&opener.unclaimed());
        let Plan { live: feeds, wall, idle, .. } = plan;
        Ok(Sources {
            tables,
            live,
            feeds,
            wall,
            told: None,
            idle,
            host: host.clone(),
            was_woken: false,
        })
    }

    /// Takes some lines, or waits a moment for one, and says whether more can come.
    /// Afterwards all that is closed has been answered.
    pub fn advance(&mut self, runner: &mut Runner<'_>) -> Result<bool, Error> {
        runner.update_metrics();
        let answered = runner.stream.answered();
        if let ([Lane { source, .. }], []) = (&mut self.live[..], &self.tables[..])
            && source.inlet.is_none()
        {
            return take_all(source, runner);
        }
        for _ in 0..LINES_PER_TURN {
            if runner.is_over() || runner.stream.answered() > answered {
                break;
            }
            match self.choose(runner)? {
                Next::Line(index) => self.take(index, runner)?,
                Next::Tick(tick) => {
                    merge(&mut self.tables, tick, runner)?;
                    self.told = Some(tick);
                    runner.pass(tick)?;
                }
                Next::Again => {}
                Next::Wait(_) if self.wants_checkpoint() => break,
                Next::Wait(most) => return self.wait(most, runner).map(|()| true),
                Next::End => return Ok(false),
            }
        }
        Ok(true)
    }

    fn wait(&mut self, most: Duration, runner: &mut Runner<'_>) -> Result<(), Error> {
        runner.settle()?;
        let checked = runner.sink.outlet.check();
        checked.map_err(|error| runner.stream.failed(Failure::Output(error)))?;
        let now = Instant::now();
        for index in 0..self.live.len() {
            let Lane { source, stall, .. } = &mut self.live[index];
            if source.is_waiting && stall.is_due(source.line(None).number, now) {
                let sources = self.live.iter().map(|lane| &lane.source);
                let awaited = sources.filter(|source| !source.is_waiting && !source.has_ended);
                let names = awaited.map(|source| source.reader.lines.name.clone()).collect();
                runner.report(&[stall::warning(self.live[index].source.line(None), names)]);
            }
        }
        // A broker that has just sent something may next be waiting for a checkpoint.
        // And the answers that wait for another process ring no bell.
        let is_brief = self.was_woken && self.host.is_durable || runner.stream.owes_answers();
        self.was_woken = self.host.bell.wait(if is_brief { SHORTEST_WAIT } else { most });
        Ok(())
    }

    #[inline]
    fn take(&mut self, index: usize, runner: &mut Runner<'_>) -> Result<(), Error> {
        let has_rivals = self.live.len() > 1;
        let source = &mut self.live[index].source;
        if !self.tables.is_empty()
            && let Some(position) = source.next().positions(runner.stream.clock()).next()
        {
            merge(&mut self.tables, position, runner)?;
        }
        runner.take(source, has_rivals)
    }

    #[inline]
    fn choose(&mut self, runner: &mut Runner<'_>) -> Result<Next, Error> {
        // It is read first, so that no line that came before it is overlooked.
        let now = self.wall.map(Wall::now);
        let is_alone = self.live.len() == 1;
        let mut earliest: Option<(i64, usize)> = None;
        let (mut is_behind, mut is_awaited, mut has_ended) = (false, false, true);
        for index in 0..self.live.len() {
            let Lane { rank, source, .. } = &mut self.live[index];
            match supply(source, self.wall, runner)? {
                Supply::Line if !source.is_waiting => return Ok(Next::Again),
                Supply::Line if is_alone => return Ok(Next::Line(index)),
                Supply::Line => match source.next().positions(runner.stream.clock()).next() {
                    Some(position) if earliest.is_some_and(|(first, _)| first <= position) => {}
                    Some(position) => earliest = Some((position, index)),
                    None => return Ok(Next::Line(index)),
                },
                Supply::Behind => is_behind = true,
                Supply::Quiet => {
                    let since = source.quiet_since.get_or_insert_with(Instant::now);
                    is_awaited |= self.idle.is_none_or(|idle| since.elapsed() < idle);
                }
                Supply::Partition(number, inlet) => {
                    let rank = (rank.0, number as usize);
                    let (feed, origin) = &self.feeds[rank.0];
                    let source = source_of(feed, origin, Some(number), inlet, runner);
                    self.live.push(Lane::new(rank, source));
                    self.live.sort_by_key(|lane| lane.rank);
                    return Ok(Next::Again);
                }
                Supply::Ended => continue,
            }
            has_ended = false;
        }
        Ok(match (earliest, self.wall.zip(now)) {
            _ if has_ended => Next::End,
            _ if is_behind => Next::Wait(LONGEST_WAIT),
            (Some((position, index)), _) if !is_awaited || Some(position) <= now => {
                Next::Line(index)
            }
            (_, Some((_, now))) if self.told < Some(now) => Next::Tick(now),
            (_, Some((wall, now))) => {
                Next::Wait(wall.rest_of(now).clamp(SHORTEST_WAIT, LONGEST_WAIT))
            }
            (_, None) => Next::Wait(LONGEST_WAIT),
        })
    }

    /// Takes the rows of the tables that lie after all live input.
    pub fn drain_tables(&mut self, runner: &mut Runner<'_>) -> Result<(), Error> {
        merge(&mut self.tables, i64::MAX, runner)
    }

    /// The tables that have rows left.
    pub fn unfinished_tables(&self) -> impl Iterator<Item = &str> {
        self.tables.iter().filter(|table| !table.has_ended).map(|table| &*table.reader.lines.name)
    }

    /// Says what was left out of the tables that have no end.
    pub fn summarise(&mut self, runner: &Runner<'_>) {
        let sources = self.live.iter_mut().map(|lane| &mut lane.source);
        for source in sources.filter(|source| source.inlet.is_some() && !source.has_ended) {
            let Some(table) = &mut source.reader.table else { continue };
            // An empty partition is no mistake, and nor is a key that has not come yet an error.
            let summary = table.summary(&source.reader.lines.name).into_iter();
            let summary = summary.filter(|warning| warning.code != codes::NO_DATA).map(|it| {
                let code = if it.severity == Severity::Error { codes::NO_DATA } else { it.code };
                Diagnostic { severity: Severity::Warning, code, ..it }
            });
            runner.report(&summary.collect::<Vec<_>>());
        }
    }

    /// Where each source is, between two calls of [`Sources::advance`].
    pub fn positions(&mut self, runner: &Runner<'_>) -> Positions {
        let all = self.tables.iter_mut().chain(self.live.iter_mut().map(|lane| &mut lane.source));
        let named = all.map(|source| (source.name.clone(), source.position(&runner.stream.schema)));
        Positions { latest: runner.jumps.latest, sources: named.collect() }
    }

    /// The latest positions have been stored safely.
    pub fn acknowledge(&mut self) {
        let inlets = self.live.iter_mut().filter_map(|lane| lane.source.inlet.as_mut());
        inlets.for_each(|inlet| inlet.acknowledge());
    }

    /// Whether a broker seems to send no more until it is acknowledged.
    pub fn wants_checkpoint(&self) -> bool {
        let mut inlets = self.live.iter().filter_map(|lane| lane.source.inlet.as_ref());
        self.host.is_durable && inlets.any(|inlet| inlet.wants_checkpoint())
    }
}

/// A stream that only waits for one pipe has nothing to choose, and nothing else to do.
fn take_all(source: &mut Source, runner: &mut Runner<'_>) -> Result<bool, Error> {
    while !runner.is_over() && !source.has_ended {
        if !source.is_waiting {
            runner.read(source)?;
        }
        if source.is_waiting && !runner.holds_back(source) {
            runner.take(source, false)?;
        }
    }
    Ok(!source.has_ended)
}

/// Reads a line of a live source, unless one is waiting.
#[inline]
fn supply(
    source: &mut Source,
    wall: Option<Wall>,
    runner: &mut Runner<'_>,
) -> Result<Supply, Error> {
    if source.has_ended {
        return Ok(Supply::Ended);
    }
    if !source.is_waiting {
        let supply = runner.read(source)?;
        if !source.is_waiting {
            return Ok(supply);
        }
        if let Some(wall) = wall {
            let arrival = source.arrived.map_or_else(|| wall.now(), |time| wall.tick_of(time));
            // It is never late, although the clock may have been set back.
            let lateness = runner.options.lateness;
            let open = runner.jumps.latest.map(|latest| latest.saturating_sub_unsigned(lateness));
            source.present.record.stamp(Point::Tick(arrival.max(open.unwrap_or(arrival))));
        }
    }
    runner.holds_back(source);
    Ok(Supply::Line)
}

/// Takes the rows of the tables up to a position, earliest first.
fn merge(tables: &mut [Source], up_to: i64, runner: &mut Runner<'_>) -> Result<(), Error> {
    while !runner.is_over() {
        for table in tables.iter_mut().rev() {
            while !table.is_waiting && !table.has_ended {
                runner.read(table)?;
            }
        }
        let clock = runner.stream.clock();
        let position = |table: &Source| table.next().positions(clock).next();
        let next = tables.iter_mut().filter(|it| it.is_waiting).min_by_key(|table| position(table));
        let Some(table) = next.filter(|table| position(table) <= Some(up_to)) else { break };
        if !runner.holds_back(table) {
            runner.take(table, false)?;
        }
    }
    Ok(())
}
