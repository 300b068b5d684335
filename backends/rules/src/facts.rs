//! Facts in bulk: flat rows of ids, grouped by time point and predicate.

use std::ops::RangeInclusive;

use crate::{Id, PredicateId, Team, Time};

/// Rows of equal length, back to back.
#[derive(Clone, Copy, Debug)]
pub struct Rows<'a> {
    cells: &'a [Id],
    count: usize,
    arity: usize,
}

impl<'a> Rows<'a> {
    /// `count` rows that share the cells evenly. The count is needed since rows may be empty.
    #[inline]
    pub fn new(cells: &'a [Id], count: usize) -> Rows<'a> {
        Rows { cells, count, arity: cells.len().checked_div(count).unwrap_or(0) }
    }

    /// The number of rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.count
    }

    /// Whether there are no rows.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The length of each row.
    #[inline]
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// All cells.
    #[inline]
    pub fn cells(&self) -> &'a [Id] {
        self.cells
    }

    /// One row.
    #[inline]
    pub fn row(&self, index: usize) -> &'a [Id] {
        &self.cells[index * self.arity..][..self.arity]
    }

    /// The rows in order.
    #[inline]
    pub fn iter(self) -> impl ExactSizeIterator<Item = &'a [Id]> {
        (0..self.count).map(move |index| self.row(index))
    }
}

/// Some facts of one predicate at one time.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    /// Their time point; `None` if they hold at every one, or belong to flat rules.
    pub time: Option<Time>,
    /// Their predicate.
    pub predicate: PredicateId,
    /// Their arguments.
    pub rows: Rows<'a>,
}

/// How long a fact holds from the time at which it is given. Stops sort first, so a fact that is
/// stopped and started at one time point holds there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Extent {
    /// `-@7`: what [`Extent::Onwards`] began holds no longer.
    Ends,
    /// `+@3`: until it is ended.
    Onwards,
    /// `@3..7`: for this many time points after the first.
    Further(Time),
}

/// One such fact.
#[derive(Clone, Copy, Debug)]
pub struct Lasting<'a> {
    /// When it is given.
    pub time: Time,
    /// How long it holds.
    pub extent: Extent,
    /// Its predicate.
    pub predicate: PredicateId,
    /// Its arguments.
    pub row: &'a [Id],
}

/// Stands for no time in a [`Run`], where times are stored plus one so that it sorts first.
const TIMELESS: u64 = 0;

const BLOCK_CELLS: usize = 1 << 16;

/// Consecutive rows of one column that share a time.
#[derive(Clone, Copy, Debug)]
struct Run {
    time: u64,
    column: u32,
    count: u32,
    start: usize,
}

/// Rows of one predicate in the order in which they came.
#[derive(Clone, Debug)]
struct Column {
    predicate: PredicateId,
    arity: usize,
    cells: Vec<Id>,
}

/// A fact that holds for many time points, with its row in the cells that all such facts share.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    time: Time,
    extent: Extent,
    predicate: PredicateId,
    arity: u32,
    start: usize,
}

/// A bag of facts; a fact may be in it twice. All rows of a predicate have one length.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    columns: Vec<Column>,
    runs: Vec<Run>,
    /// For each predicate, where its rows are added, once it has any.
    open: Vec<Option<Open>>,
    /// Only a back end that asks for them is handed any.
    stretches: Vec<Stretch>,
    stretch_cells: Vec<Id>,
}

#[derive(Clone, Copy, Debug)]
struct Open {
    column: u32,
    /// The run that ends the column, if there is one.
    run: Option<usize>,
}

impl Facts {
    /// Adds a fact.
    #[inline(always)]
    pub fn push(&mut self, time: Option<Time>, predicate: PredicateId, row: &[Id]) {
        let time = time.map_or(TIMELESS, |time| time + 1);
        let open = self.open.get(predicate.index()).copied().flatten();
        let run = match open.and_then(|open| open.run) {
            Some(run) if self.runs[run].time == time && self.runs[run].count < u32::MAX => run,
            _ => self.open_run(time, predicate, row.len(), open),
        };
        let run = &mut self.runs[run];
        run.count += 1;
        let cells = &mut self.columns[run.column as usize].cells;
        // Most rows are too short for a call to `memcpy` to pay.
        match *row {
            [a] => cells.push(a),
            [a, b] => cells.extend([a, b]),
            [a, b, c] => cells.extend([a, b, c]),
            _ => cells.extend_from_slice(row),
        }
    }

    #[inline(never)]
    fn open_run(
        &mut self,
        time: u64,
        predicate: PredicateId,
        arity: usize,
        open: Option<Open>,
    ) -> usize {
        // A large column is not copied to grow. The next run starts another, so its pages are touched once.
        let column = open.map(|open| open.column);
        let cells = column.map(|column| &self.columns[column as usize].cells);
        let is_full = cells.is_some_and(|cells| cells.len() >= BLOCK_CELLS - BLOCK_CELLS / 16);
        let column = column.filter(|_| !is_full).unwrap_or_else(|| {
            let cells = Vec::with_capacity(if is_full { BLOCK_CELLS } else { 0 });
            self.columns.push(Column { predicate, arity, cells });
            self.columns.len() as u32 - 1
        });
        self.runs.push(Run {
            time,
            column,
            count: 0,
            start: self.columns[column as usize].cells.len(),
        });
        if self.open.len() <= predicate.index() {
            self.open.resize(predicate.index() + 1, None);
        }
        self.open[predicate.index()] = Some(Open { column, run: Some(self.runs.len() - 1) });
        self.runs.len() - 1
    }

    /// All facts, in batches. Those that a back end is handed come timeless first, then by time.
    pub fn batches(&self) -> impl DoubleEndedIterator<Item = Batch<'_>> + Clone {
        self.runs.iter().map(|run| self.batch(run))
    }

    /// The number of facts, repeats included.
    pub fn len(&self) -> usize {
        self.runs.iter().map(|run| run.count as usize).sum::<usize>() + self.stretches.len()
    }

    /// Whether there are no facts.
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty() && self.stretches.is_empty()
    }

    #[inline]
    fn batch(&self, run: &Run) -> Batch<'_> {
        let Column { predicate, arity, ref cells } = self.columns[run.column as usize];
        let count = run.count as usize;
        let rows = Rows { cells: &cells[run.start..][..count * arity], count, arity };
        Batch { time: run.time.checked_sub(1), predicate, rows }
    }
}

/// The readers' and the compiler's side.
#[doc(hidden)]
impl Facts {
    /// Adds the facts of a batch.
    pub fn extend(&mut self, batch: Batch<'_>) {
        batch.rows.iter().for_each(|row| self.push(batch.time, batch.predicate, row));
    }

    /// Adds a fact that holds for more than its own time point, or ends one.
    pub fn push_lasting(&mut self, lasting: Lasting<'_>) {
        let Lasting { time, extent, predicate, row } = lasting;
        let start = self.stretch_cells.len();
        self.stretches.push(Stretch { time, extent, predicate, arity: row.len() as u32, start });
        self.stretch_cells.extend_from_slice(row);
    }

    /// The lasting facts among sorted ones that are given from `first` on. With 0, all, sorted or not.
    #[inline]
    pub fn lasting_from(&self, first: Time) -> impl Iterator<Item = Lasting<'_>> + Clone {
        let earlier = self.stretches.partition_point(|stretch| stretch.time < first);
        self.stretches[earlier..].iter().map(
            |&Stretch { time, extent, predicate, arity, start }| Lasting {
                time,
                extent,
                predicate,
                row: &self.stretch_cells[start..][..arity as usize],
            },
        )
    }

    /// The first time point from `first` on at which sorted facts give one.
    pub fn next_time(&self, first: Time) -> Option<Time> {
        let lasting = self.lasting_from(first).next().map(|lasting| lasting.time);
        self.batches_from(first)
            .next()
            .and_then(|batch| batch.time)
            .into_iter()
            .chain(lasting)
            .min()
    }

    /// Whether any fact is a lasting one.
    #[inline]
    pub fn has_lasting(&self) -> bool {
        !self.stretches.is_empty()
    }

    pub(crate) fn without_lasting(&self) -> Facts {
        Facts { columns: self.columns.clone(), runs: self.runs.clone(), ..Facts::default() }
    }

    /// Takes over other facts without copying their rows.
    pub fn append(&mut self, other: Facts) {
        other.lasting_from(0).for_each(|lasting| self.push_lasting(lasting));
        let shift = self.columns.len() as u32;
        self.columns.extend(other.columns);
        self.runs
            .extend(other.runs.into_iter().map(|run| Run { column: run.column + shift, ..run }));
    }

    /// Orders the batches: timeless first, then by time.
    pub fn sort(&mut self) {
        self.runs.sort_by_key(|run| run.time);
        self.stretches.sort_by_key(|stretch| (stretch.time, stretch.extent));
        self.open.clear();
    }

    /// The batches of sorted facts from `first` on, without the timeless ones.
    pub fn batches_from(&self, first: Time) -> impl Iterator<Item = Batch<'_>> + Clone {
        self.runs[self.runs.partition_point(|run| run.time <= first)..]
            .iter()
            .map(|run| self.batch(run))
    }

    /// Calls `visit` with all that sorted facts say of each of these time points that has any,
    /// timeless facts included.
    pub fn for_each_time_point<E>(
        &self,
        times: RangeInclusive<Time>,
        mut visit: impl FnMut(&[Batch<'_>]) -> Result<(), E>,
    ) -> Result<(), E> {
        let timeless: Vec<Batch> =
            self.batches().take_while(|batch| batch.time.is_none()).collect();
        let mut timed = self.batches_from(*times.start()).peekable();
        let mut batches = Vec::new();
        let mut time = *times.start();
        loop {
            if timeless.is_empty() {
                time = timed.peek().and_then(|batch| batch.time).unwrap_or(Time::MAX);
            }
            if time > *times.end() {
                return Ok(());
            }
            batches.clear();
            batches.extend(timeless.iter().map(|&batch| Batch { time: Some(time), ..batch }));
            batches.extend(std::iter::from_fn(|| timed.next_if(|batch| batch.time == Some(time))));
            visit(&batches)?;
            time += 1;
        }
    }

    /// The predicates that have a timed fact, with repeats.
    pub fn timed_predicates(&self) -> Vec<PredicateId> {
        let mut is_timed = vec![false; self.columns.len()];
        self.runs.iter().for_each(|run| is_timed[run.column as usize] |= run.time != TIMELESS);
        self.columns
            .iter()
            .zip(is_timed)
            .filter(|(_, is_timed)| *is_timed)
            .map(|(column, _)| column.predicate)
            .chain(self.stretches.iter().map(|stretch| stretch.predicate))
            .collect()
    }

    /// Moves each timed fact to another time, or drops it. Returns how many were dropped.
    pub fn retime(&mut self, mut new_time: impl FnMut(Time) -> Option<Time>) -> usize {
        let before = self.len();
        self.open.clear();
        self.runs.retain_mut(|run| {
            run.time == TIMELESS || new_time(run.time - 1).map(|time| run.time = time + 1).is_some()
        });
        self.stretches
            .retain_mut(|stretch| new_time(stretch.time).map(|time| stretch.time = time).is_some());
        before - self.len()
    }

    /// Leaves out what lies past the horizon. Returns how many facts were dropped or cut short.
    pub fn cut(&mut self, horizon: Time) -> usize {
        let mut affected = self.retime(|time| (time <= horizon).then_some(time));
        for Stretch { time, extent, .. } in &mut self.stretches {
            if *extent > Extent::Further(horizon - *time) {
                *extent = Extent::Further(horizon - *time);
                affected += 1;
            }
        }
        affected
    }

    /// A copy with only some of the facts, in the same order.
    pub fn filtered(&self, mut keeps: impl FnMut(PredicateId, &[Id]) -> bool) -> Facts {
        let mut kept = Facts::default();
        for Batch { time, predicate, rows } in self.batches() {
            let rows = rows.iter().filter(|row| keeps(predicate, row));
            rows.for_each(|row| kept.push(time, predicate, row));
        }
        let lasting = self.lasting_from(0).filter(|fact| keeps(fact.predicate, fact.row));
        lasting.for_each(|fact| kept.push_lasting(fact));
        kept
    }

    /// Replaces every id, to move the facts to another dictionary.
    pub fn translate(&mut self, mut new_id: impl FnMut(Id) -> Id) {
        self.columns
            .iter_mut()
            .flat_map(|column| &mut column.cells)
            .chain(&mut self.stretch_cells)
            .for_each(|id| *id = new_id(*id));
    }

    /// The same on many threads.
    pub fn translate_on(&mut self, team: &Team, new_id: impl Fn(Id) -> Id + Sync) {
        let columns = self.columns.iter_mut().map(|column| &mut column.cells);
        for cells in columns.chain([&mut self.stretch_cells]) {
            team.update(cells, |id| *id = new_id(*id));
        }
    }

    /// Removes all facts, and keeps their room for the next.
    #[inline]
    pub fn clear(&mut self) {
        for run in self.runs.drain(..) {
            let column = &mut self.columns[run.column as usize];
            column.cells.clear();
            if let Some(Some(open)) = self.open.get_mut(column.predicate.index()) {
                open.run = None;
            }
        }
        // Only a predicate's last column is used again.
        if self.columns.len() > self.open.len() {
            self.columns.clear();
            self.open.clear();
        }
        self.stretches.clear();
        self.stretch_cells.clear();
    }
}
