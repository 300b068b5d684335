//! Gives stored facts to a live engine.

use std::ops::Range;

use crate::{Answers, Edge, Facts, Failure, Holding, Lasting, Live, Marks, Time, Urgency};

/// The state of a walk through sorted facts, and through any more that arrive on the way.
#[derive(Default)]
pub struct Playback {
    holding: Holding,
    has_started: bool,
    /// The next time point that has stored facts.
    next_stored: Option<Time>,
}

impl Playback {
    /// Computes the time points in a range from stored facts.
    pub fn run(
        facts: &Facts,
        times: Range<Time>,
        engine: &mut (impl Live + ?Sized),
        answers: &mut dyn Answers,
    ) -> Result<(), Failure> {
        let mut playback = Playback::default();
        let mut time = times.start;
        while time < times.end {
            playback.visit(time, facts, None, engine, answers)?;
            time = playback.next_visit(time + 1, engine);
            if time < times.end {
                engine.sweep(&mut |_| 0);
            }
        }
        engine.settle(times.end, Urgency::End, answers).map(drop)
    }

    /// The first time point from `from` on that needs a visit, unless more facts arrive.
    #[inline]
    pub fn next_visit(&self, from: Time, engine: &mut (impl Live + ?Sized)) -> Time {
        if !self.has_started {
            return from;
        }
        let due = |time: Option<Time>| time.unwrap_or(Time::MAX);
        due(engine.next_visit())
            .min(due(self.next_stored))
            .min(due(self.holding.next_end()))
            .max(from)
    }

    /// Visits a time point, with the sorted facts that have `arrived` for it.
    #[inline]
    pub fn visit(
        &mut self,
        time: Time,
        stored: &Facts,
        arrived: Option<&Facts>,
        engine: &mut (impl Live + ?Sized),
        answers: &mut dyn Answers,
    ) -> Result<(), Failure> {
        if !std::mem::replace(&mut self.has_started, true) {
            self.start(time, stored, engine);
        }
        let has_stored = self.next_stored == Some(time);
        if has_stored {
            let mut batches = stored.batches_from(time).peekable();
            while let Some(batch) = batches.next_if(|batch| batch.time == Some(time)) {
                engine.give(time, Edge::Pulse, batch);
            }
            let lasting = stored.lasting_from(time + 1).next().map(|lasting| lasting.time);
            self.next_stored =
                batches.next().and_then(|batch| batch.time).into_iter().chain(lasting).min();
        }
        if let Some(arrived) = arrived {
            arrived.batches().for_each(|batch| engine.give(time, Edge::Pulse, batch));
        }
        if has_stored && stored.has_lasting()
            || arrived.is_some_and(Facts::has_lasting)
            || self.holding.next_end().is_some_and(|end| end <= time)
        {
            let mut given = Lasting::at(time, stored, arrived);
            given.retain(|&lasting| !engine.take_lasting(lasting));
            self.holding
                .advance(time, given.into_iter(), |edge, batch| engine.give(time, edge, batch));
        }
        engine.step(time, answers)
    }

    /// Starts the timeless facts, and the lasting ones that began before `time`.
    fn start(&mut self, time: Time, stored: &Facts, engine: &mut (impl Live + ?Sized)) {
        let timeless = stored.batches().take_while(|batch| batch.time.is_none());
        timeless.for_each(|batch| engine.give(time, Edge::Start, batch));
        let earlier = stored.lasting_from(0).take_while(|lasting| lasting.time < time);
        self.holding.advance(time, earlier, |_, _| {});
        self.holding.batches(time).for_each(|batch| engine.give(time, Edge::Start, batch));
        self.next_stored = stored.next_time(time);
    }

    /// Whether a time point has been visited.
    pub fn has_started(&self) -> bool {
        self.has_started
    }

    /// The lasting facts that hold.
    pub fn holding(&self) -> &Holding {
        &self.holding
    }

    /// Marks its values, and returns how much work that was.
    pub fn mark(&self, marks: &mut Marks) -> usize {
        self.holding.mark(marks)
    }
}
