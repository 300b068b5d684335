use elarsc_rules::{Id, PredicateId, Value};

use crate::compiler::Checked;
use crate::compiler::program::Point;
use crate::diagnostics::{Diagnostic, Error};
use crate::io::input::{Data, Entry, feeds};
use crate::io::output::{Fact, FactList};
use crate::runtime::stream::{Stream, too_late};
use crate::runtime::{Moment, Options};

/// A live stream: it takes facts in time order, and returns the answers of each time point as it closes.
///
/// Anything at a time closes all time points more than [`Options::lateness`] before it. After an
/// error about a fact, the session goes on without that fact.
///
/// ```
/// let program = elarsc::compile("hot.lars", "warn(X) :- [1] always hot(X).")?;
/// let mut session = program.session(&[], &elarsc::Options::default())?;
/// session.insert(3, "hot", &["b1".into()])?;
/// session.insert(4, "hot", &["b1".into()])?;
/// assert_eq!(session.advance(5)?[0].to_string(), "@4 warn(b1).");
/// # Ok::<(), elarsc::Error>(())
/// ```
pub struct Session {
    stream: Stream,
    warnings: Vec<Diagnostic>,
    /// The engine stopped in the middle of a time point, so nothing after it can be answered.
    failure: Option<Error>,
}

impl Session {
    pub(crate) fn new(
        checked: &Checked,
        data: &[Data],
        options: &Options,
    ) -> Result<Session, Error> {
        let feeds = feeds(&checked.program, &checked.folder, data)?;
        let (stream, warnings) = Stream::new(checked, &feeds, options)?;
        Ok(Session { stream, warnings, failure: None })
    }

    /// What the program, or the data so far, may not have meant.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let unused = self.stream.schema.unused(true).map(|(_, warning)| warning);
        self.warnings.iter().cloned().chain(unused).chain(self.stream.left_out()).collect()
    }

    /// Adds a fact, and returns the answers of the time points that this closes.
    pub fn insert(
        &mut self,
        time: impl Into<Moment>,
        predicate: &str,
        args: &[Value],
    ) -> Result<Vec<Fact>, Error> {
        let point = time.into().point(self.stream.clock())?;
        let ids: Vec<Id> =
            args.iter().map(|value| self.stream.dictionary().intern(value)).collect();
        let predicate = self
            .stream
            .schema
            .admit(predicate, &ids, || None)
            .map_err(|error| self.stream.checked.error(error))?;
        self.add(point, predicate, &ids)
    }

    /// Says that time has come this far, and returns the answers of the time points that this closes.
    pub fn advance(&mut self, time: impl Into<Moment>) -> Result<Vec<Fact>, Error> {
        self.add(time.into().point(self.stream.clock())?, None, &[])
    }

    /// Ends the stream, and returns the answers of the time points that were still open.
    pub fn finish(mut self) -> Result<Vec<Fact>, Error> {
        self.stream.end()?;
        self.answers()
    }

    fn add(
        &mut self,
        point: Point,
        predicate: Option<PredicateId>,
        args: &[Id],
    ) -> Result<Vec<Fact>, Error> {
        self.stream
            .add(Entry { point: Some(point), extent: None, predicate, args })
            .map_err(|reason| too_late(&reason, None))?;
        self.answers()
    }

    fn answers(&mut self) -> Result<Vec<Fact>, Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let mut list = None;
        let mut work = || {
            while self.stream.has_work()? {
                let list = list.get_or_insert_with(|| FactList::new(self.stream.shown()));
                self.stream.step(list)?;
            }
            Ok(())
        };
        work().inspect_err(|error: &Error| self.failure = Some(error.clone()))?;
        Ok(list.map_or_else(Vec::new, |list| list.facts))
    }
}
