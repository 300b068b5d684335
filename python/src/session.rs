//! A live stream.

use elarsc::{Change, Compiled, Diagnostic, Error, Fact, Options, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::cells::{Cell, FactCells, fact_cells, value};
use crate::errors::{Warnings, exception, warnings};
use crate::interrupt::interruptibly;

/// An answer, and for a change whether it starts.
type Answer = (FactCells, Option<bool>);

pub enum Stream {
    Facts(elarsc::Session<Fact>),
    Changes(elarsc::Session<Change>),
}

/// A fact from `first` to `last`, or without a predicate only a time.
struct Arrival {
    first: String,
    last: String,
    predicate: Option<String>,
    args: Vec<Value>,
}

impl Arrival {
    fn enter<A>(&self, session: &mut elarsc::Session<A>) -> Result<Vec<A>, Error> {
        match &self.predicate {
            Some(predicate) => {
                session.insert_during(&*self.first, &*self.last, predicate, &self.args)
            }
            None => session.advance(&*self.first),
        }
    }
}

fn of_facts(facts: Vec<Fact>) -> Vec<Answer> {
    facts.into_iter().map(|fact| (fact_cells(fact), None)).collect()
}

fn of_changes(changes: Vec<Change>) -> Vec<Answer> {
    changes.into_iter().map(|change| (fact_cells(change.fact), Some(change.starts))).collect()
}

impl Stream {
    fn add(&mut self, arrival: &Arrival) -> Result<Vec<Answer>, Error> {
        match self {
            Stream::Facts(session) => arrival.enter(session).map(of_facts),
            Stream::Changes(session) => arrival.enter(session).map(of_changes),
        }
    }

    fn finish(self) -> Result<Vec<Answer>, Error> {
        match self {
            Stream::Facts(session) => session.finish().map(of_facts),
            Stream::Changes(session) => session.finish().map(of_changes),
        }
    }

    fn save(&self) -> Result<Vec<u8>, Error> {
        match self {
            Stream::Facts(session) => session.save(),
            Stream::Changes(session) => session.save(),
        }
    }

    fn restore(self, checkpoint: &[u8]) -> Result<Stream, Error> {
        match self {
            Stream::Facts(session) => session.restore(checkpoint).map(Stream::Facts),
            Stream::Changes(session) => session.restore(checkpoint).map(Stream::Changes),
        }
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        match self {
            Stream::Facts(session) => session.warnings(),
            Stream::Changes(session) => session.warnings(),
        }
    }
}

#[pyclass(module = "elarsc._native")]
pub struct Session {
    compiled: Compiled,
    options: Options,
    /// `None` once it is finished or interrupted.
    stream: Option<Box<Stream>>,
    /// The time of the latest arrival that was taken.
    present: Option<String>,
}

impl Session {
    pub fn new(compiled: Compiled, options: Options, stream: Stream) -> Session {
        Session { compiled, options, stream: Some(Box::new(stream)), present: None }
    }

    fn take_stream(&mut self) -> PyResult<Box<Stream>> {
        self.stream.take().ok_or_else(|| PyValueError::new_err("this session has ended"))
    }
}

#[pymethods]
impl Session {
    fn add(
        &mut self,
        py: Python<'_>,
        first: String,
        last: String,
        predicate: Option<String>,
        args: Vec<Cell>,
    ) -> PyResult<Vec<Answer>> {
        let args = args.into_iter().map(value).collect::<PyResult<_>>()?;
        let arrival = Arrival { first: first.clone(), last, predicate, args };
        let mut stream = self.take_stream()?;
        let add = move || (stream.add(&arrival), stream);
        // Another fact of the same time closes nothing, and so is not worth a thread.
        let (answers, stream) = match self.present.as_ref() == Some(&first) {
            true => add(),
            false => interruptibly(py, &self.options, || Ok(add()))?,
        };
        self.stream = Some(stream);
        let answers = answers.map_err(|error| exception(py, &error))?;
        self.present = Some(first);
        Ok(answers)
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Vec<Answer>> {
        let stream = self.take_stream()?;
        interruptibly(py, &self.options, || stream.finish())
    }

    fn save(&mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let stream = self.take_stream()?;
        let saved = py.detach(|| stream.save());
        self.stream = Some(stream);
        saved.map_err(|error| exception(py, &error))
    }

    fn restore(&mut self, py: Python<'_>, checkpoint: &[u8]) -> PyResult<()> {
        let stream = self.take_stream()?;
        let restored = py.detach(|| stream.restore(checkpoint));
        self.stream = Some(Box::new(restored.map_err(|error| exception(py, &error))?));
        Ok(())
    }

    fn warnings(&self) -> Warnings {
        self.stream.iter().flat_map(|stream| warnings(&self.compiled, &stream.warnings())).collect()
    }
}
