//! A forward engine that runs retimed rules, and seems to run the original ones.

use super::delays::Lookahead;
use super::retime::{End, Place, retime};
use crate::{
    Answers, Batch, Change, Changes, Dictionary, Edge, Failure, Known, Lasting, Live, MAX_TIME,
    Marks, Misfit, Past, PredicateId, Request, Rows, Setup, Span, Time, Urgency,
};

/// A visit at `t` hands over the answers of `t - lag`.
pub struct Lagging<E: ?Sized> {
    /// The engine.
    pub engine: Box<E>,
    lag: Time,
    places: Vec<Place>,
    /// The predicate that holds until the input ends, if the horizon is not known.
    open: Option<PredicateId>,
    /// When that is to start or stop.
    next_edge: Option<(Time, Edge)>,
    end: Option<Time>,
}

impl<E: Live + ?Sized> Lagging<E> {
    /// A horizon of [`MAX_TIME`] is not known yet; see [`Live::end`].
    pub fn new(
        mut setup: Setup,
        request: &Request,
        lookahead: &Lookahead,
        start: impl FnOnce(Setup, &Request) -> Result<Box<E>, Failure>,
    ) -> Result<Lagging<E>, Failure> {
        let open = (setup.horizon == MAX_TIME).then(|| setup.rules.add_predicate("open", 0));
        let end = open.map_or(End::At(setup.horizon), End::While);
        let places = retime(&mut setup.rules, lookahead, end, &setup.with_input);
        setup.with_input.iter_mut().for_each(|input| *input = places[input.index()].inlet);
        setup.with_input.extend(open);
        setup.horizon = setup.horizon.saturating_add(lookahead.greatest()).min(MAX_TIME);
        let lag = lookahead.lag;
        let mut request = request.clone();
        request.times = request.times.start() + lag..=request.times.end() + lag;
        let next_edge = open.map(|_| (0, Edge::Start));
        Ok(Lagging { engine: start(setup, &request)?, lag, places, open, next_edge, end: None })
    }

    /// The same predicates as the engine knows them.
    fn retimed(&self, known: &Known) -> Known {
        let mut retimed = Known::from_iter(self.open.map(|open| (open, "#open".to_owned())));
        for (predicate, name) in known {
            let Place { inlet, home, delay } = self.places[predicate.index()];
            let late = if delay > 0 { format!("~{delay}") } else { String::new() };
            retimed.push((home, format!("{name}{late}")));
            retimed.extend((inlet != home).then(|| (inlet, format!("#given:{name}"))));
        }
        retimed
    }
}

impl<E: Live + ?Sized> Live for Lagging<E> {
    fn dictionary(&mut self) -> &mut Dictionary {
        self.engine.dictionary()
    }

    fn values(&self) -> &Dictionary {
        self.engine.values()
    }

    fn next_visit(&mut self) -> Option<Time> {
        self.engine.next_visit().into_iter().chain(self.next_edge.map(|(time, _)| time)).min()
    }

    fn give(&mut self, time: Time, edge: Edge, batch: Batch<'_>) {
        if let Some(&Place { inlet: predicate, .. }) = self.places.get(batch.predicate.index()) {
            self.engine.give(time, edge, Batch { predicate, ..batch });
        }
    }

    fn take_lasting(&mut self, lasting: Lasting<'_>) -> bool {
        let place = self.places.get(lasting.predicate.index());
        place.is_some_and(|place| {
            self.engine.take_lasting(Lasting { predicate: place.inlet, ..lasting })
        })
    }

    fn stray_stops(&self) -> u64 {
        self.engine.stray_stops()
    }

    fn step(&mut self, time: Time, answers: &mut dyn Answers) -> Result<(), Failure> {
        if let Some(predicate) = self.open
            && let Some((_, edge)) = self.next_edge.take_if(|(due, _)| *due <= time)
        {
            let rows = Rows::new(&[], 1);
            self.engine.give(time, edge, Batch { time: Some(time), predicate, rows });
            self.next_edge = self.end.take().map(|end| (end, Edge::Stop));
        }
        self.engine.step(time, &mut DatedBack::new(answers, self.lag))
    }

    fn answers_late(&self) -> bool {
        self.engine.answers_late()
    }

    fn settle(
        &mut self,
        end: Time,
        urgency: Urgency,
        answers: &mut dyn Answers,
    ) -> Result<Time, Failure> {
        self.engine.settle(end, urgency, &mut DatedBack::new(answers, self.lag))
    }

    fn end(&mut self, last: Time) {
        match self.next_edge {
            Some((_, Edge::Start)) => self.end = Some(last + 1),
            _ => self.next_edge = self.open.map(|_| (last + 1, Edge::Stop)),
        }
    }

    fn sweep(&mut self, mark_input: &mut dyn FnMut(&mut Marks) -> usize) {
        self.engine.sweep(mark_input);
    }

    fn past(&self, next: Time, known: &Known) -> Option<Past> {
        self.engine.past(next, &self.retimed(known))
    }

    fn resume(&mut self, next: Time, known: &Known, past: Past) -> Result<(), Misfit> {
        self.engine.resume(next, &self.retimed(known), past)
    }

    fn rows(&self) -> u64 {
        self.engine.rows()
    }

    fn costs(&self) -> Vec<(Span, u64)> {
        self.engine.costs()
    }
}

struct DatedBack<'a> {
    answers: &'a mut dyn Answers,
    lag: Time,
    takes_replacements: bool,
}

impl<'a> DatedBack<'a> {
    fn new(answers: &'a mut dyn Answers, lag: Time) -> DatedBack<'a> {
        let takes_replacements = answers.changes().is_some_and(|to| to.takes_replacements());
        DatedBack { answers, lag, takes_replacements }
    }
}

impl Answers for DatedBack<'_> {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        let dated = |batch: &Batch<'_>| batch.time.map(|time| time - self.lag);
        let batches: Vec<Batch> =
            batches.iter().map(|batch| Batch { time: dated(batch), ..*batch }).collect();
        self.answers.accept(&batches, dictionary)
    }

    fn changes(&mut self) -> Option<&mut dyn Changes> {
        self.answers.changes()?;
        Some(self)
    }
}

impl Changes for DatedBack<'_> {
    fn change(
        &mut self,
        time: Time,
        changes: &[Change<'_>],
        dictionary: &Dictionary,
    ) -> Result<(), Failure> {
        let time = time - self.lag;
        self.answers.changes().map_or(Ok(()), |to| to.change(time, changes, dictionary))
    }

    fn takes_replacements(&self) -> bool {
        self.takes_replacements
    }
}
