//! Facts that are given once and hold for many time points.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use crate::{
    Batch, Extent, Facts, Id, Lasting, Marks, PredicateId, Problem, Refusal, Rows, Span, Time,
};

/// For an engine that needs a fact for each time point, at most this many are written out.
const MOST_WRITTEN_OUT: u64 = 50_000_000;

impl<'a> Lasting<'a> {
    /// Those of one time point among sorted `stored` facts and all that have `arrived` for it, in order.
    pub fn at(time: Time, stored: &'a Facts, arrived: Option<&'a Facts>) -> Vec<Lasting<'a>> {
        let stored = stored.lasting_from(time).take_while(|lasting| lasting.time == time);
        let mut all: Vec<Lasting> =
            stored.chain(arrived.into_iter().flat_map(|facts| facts.lasting_from(0))).collect();
        all.sort_by_key(|lasting| lasting.extent);
        all
    }
}

/// What a source says of a fact at a time point. A fact holds there if it has a pulse, or has
/// had more starts than stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    /// It holds at this time point.
    Pulse,
    /// It holds from this time point on.
    Start,
    /// Takes back one start, from this time point on.
    Stop,
}

type Fact = (PredicateId, Vec<Id>);

/// The lasting facts that hold at present. It is given them in time order, and turns them into edges.
#[derive(Clone, Debug, Default)]
pub struct Holding {
    /// Intervals, by the first time point after them.
    intervals: BinaryHeap<Reverse<(Time, Fact)>>,
    started: BTreeSet<Fact>,
    /// How many stops had no start to end.
    pub stray_stops: u64,
}

impl Holding {
    /// Takes a fact, and returns the edge that it makes, if any.
    fn take(&mut self, lasting: Lasting<'_>) -> Option<Edge> {
        let fact = (lasting.predicate, lasting.row.to_vec());
        match lasting.extent {
            Extent::Further(further) => {
                self.intervals.push(Reverse((lasting.time + further + 1, fact)));
                Some(Edge::Start)
            }
            Extent::Onwards => self.started.insert(fact).then_some(Edge::Start),
            Extent::Ends => {
                let was_started = self.started.remove(&fact);
                self.stray_stops += u64::from(!was_started);
                was_started.then_some(Edge::Stop)
            }
        }
    }

    /// The first time point at which an interval is over.
    #[inline]
    pub fn next_end(&self) -> Option<Time> {
        self.intervals.peek().map(|Reverse((end, _))| *end)
    }

    /// Takes out an interval that is over at `time`.
    #[inline]
    fn pop_ended(&mut self, time: Time) -> Option<Fact> {
        self.next_end().filter(|&end| end <= time)?;
        self.intervals.pop().map(|Reverse((_, fact))| fact)
    }

    /// The facts, each as often as it was started.
    fn facts(&self) -> impl Iterator<Item = (PredicateId, &[Id])> {
        let intervals = self.intervals.iter().map(|Reverse((_, fact))| fact);
        intervals.chain(&self.started).map(|(predicate, row)| (*predicate, &row[..]))
    }

    /// The same as if they were given at `time`, at which all still hold.
    pub fn remaining(&self, time: Time) -> impl Iterator<Item = Lasting<'_>> {
        let intervals = self
            .intervals
            .iter()
            .map(move |Reverse((end, fact))| (Extent::Further(end - time - 1), fact));
        let started = self.started.iter().map(|fact| (Extent::Onwards, fact));
        intervals.chain(started).map(move |(extent, (predicate, row))| Lasting {
            time,
            extent,
            predicate: *predicate,
            row,
        })
    }

    /// The same as batches of one time point.
    pub fn batches(&self, time: Time) -> impl Iterator<Item = Batch<'_>> {
        self.facts().map(move |(predicate, row)| Batch {
            time: Some(time),
            predicate,
            rows: Rows::new(row, 1),
        })
    }

    /// Whether no fact holds.
    pub fn is_empty(&self) -> bool {
        self.intervals.is_empty() && self.started.is_empty()
    }

    /// Marks its values, and returns how many facts it has.
    pub fn mark(&self, marks: &mut Marks) -> usize {
        self.facts().map(|(_, row)| marks.mark(row)).count()
    }

    /// Moves to `time`, given the lasting facts of that time point, and calls `give` with each edge.
    #[inline]
    pub fn advance<'f>(
        &mut self,
        time: Time,
        given: impl Iterator<Item = Lasting<'f>>,
        mut give: impl FnMut(Edge, Batch<'_>),
    ) {
        let mut give = |edge: Edge, predicate: PredicateId, row: &[Id]| {
            give(edge, Batch { time: Some(time), predicate, rows: Rows::new(row, 1) })
        };
        for lasting in given {
            if let Some(edge) = self.take(lasting) {
                give(edge, lasting.predicate, lasting.row);
            }
        }
        while let Some((predicate, row)) = self.pop_ended(time) {
            give(Edge::Stop, predicate, &row);
        }
    }
}

#[doc(hidden)]
impl Problem {
    /// The same problem without lasting facts.
    pub fn written_out(&self) -> Result<Cow<'_, Problem>, Refusal> {
        if !self.facts.has_lasting() {
            return Ok(Cow::Borrowed(self));
        }
        let facts = self.facts.written_out(self.horizon)?;
        Ok(Cow::Owned(Problem {
            facts,
            rules: self.rules.clone(),
            dictionary: self.dictionary.clone(),
            ..*self
        }))
    }
}

#[doc(hidden)]
impl Facts {
    /// How many stops among sorted facts have no start to end.
    pub fn stray_stops(&self) -> u64 {
        let mut holding = Holding::default();
        let changes =
            self.lasting_from(0).filter(|lasting| !matches!(lasting.extent, Extent::Further(_)));
        changes.for_each(|lasting| _ = holding.take(lasting));
        holding.stray_stops
    }

    /// Sorted facts with each lasting one written out, for each of its time points up to `horizon`.
    fn written_out(&self, horizon: Time) -> Result<Facts, Refusal> {
        let mut points: u64 = 0;
        self.for_each_stretch(horizon, |first, last, holding| {
            let facts = holding.facts().count() as u64;
            points = points.saturating_add(facts.saturating_mul(last - first + 1));
            points <= MOST_WRITTEN_OUT
        });
        if points > MOST_WRITTEN_OUT {
            let reason = format!(
                "it needs a fact for each time point, and the intervals in the data make more than {MOST_WRITTEN_OUT}"
            );
            return Err(Refusal::new(Span::default(), reason).advise(
                "use a longer `#tick`; the built-in chase keeps intervals whole for a forward program",
            ));
        }
        let mut facts = self.without_lasting();
        self.for_each_stretch(horizon, |first, last, holding| {
            for time in first..=last {
                holding.batches(time).for_each(|batch| facts.extend(batch));
            }
            true
        });
        facts.sort();
        Ok(facts)
    }

    /// Visits the stretches over which some lasting facts hold and none changes, while `visit` says so.
    fn for_each_stretch(&self, horizon: Time, mut visit: impl FnMut(Time, Time, &Holding) -> bool) {
        let mut holding = Holding::default();
        let mut given = self.lasting_from(0).peekable();
        let mut time = 0;
        while time <= horizon {
            let due = std::iter::from_fn(|| given.next_if(|lasting| lasting.time == time));
            holding.advance(time, due, |_, _| {});
            let changes = [given.peek().map(|lasting| lasting.time), holding.next_end()];
            let next = changes.into_iter().flatten().fold(horizon + 1, Time::min);
            if !holding.is_empty() && !visit(time, next - 1, &holding) {
                return;
            }
            time = next;
        }
    }
}
