use std::sync::Arc;

use elarsc_rules::{Answers, Extent, Failure, Id, Time, Value};

use crate::compiler::Checked;
use crate::compiler::program::Point;
use crate::diagnostics::{Diagnostic, Error, codes};
use crate::io::checkpoint::Checkpoint;
use crate::io::input::{Data, Entry, feeds};
use crate::io::output::{Change, ChangeList, Fact, FactList, Shown};
use crate::runtime::stream::Stream;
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
///
/// A `Session<Change>` returns only what starts and stops holding, and takes no longer for a long
/// stretch of time than for a short one:
///
/// ```
/// let program = elarsc::compile("hot.lars", "warn(X) :- [1000] always hot(X).")?;
/// let mut session = program.session_of_changes(&[], &elarsc::Options::default())?;
/// session.insert_during(3, 1_000_000_000, "hot", &["b1".into()])?;
/// let changes = session.advance(2_000_000_000)?;
/// assert_eq!(changes[0].to_string(), "+@1003 warn(b1).");
/// assert_eq!(changes[1].to_string(), "-@1000000001 warn(b1).");
/// # Ok::<(), elarsc::Error>(())
/// ```
pub struct Session<A = Fact> {
    stream: Stream,
    warnings: Vec<Diagnostic>,
    /// Made when the first time point closes, since only then is it known how they are named.
    list: Option<Box<dyn List<A>>>,
    new_list: fn(Arc<Shown>) -> Box<dyn List<A>>,
    /// The options by which the command line gives the same answers.
    manner: Vec<(&'static str, String)>,
    /// The engine stopped in the middle of a time point, so nothing after it can be answered.
    failure: Option<Error>,
}

/// Keeps answers until they are returned.
trait List<A>: Answers + Send + Sync {
    /// Those of the time points before `end`.
    fn drain(&mut self, end: Time) -> Result<Vec<A>, Failure>;
}

impl List<Fact> for FactList {
    fn drain(&mut self, _: Time) -> Result<Vec<Fact>, Failure> {
        Ok(std::mem::take(&mut self.facts))
    }
}

impl List<Change> for ChangeList {
    fn drain(&mut self, end: Time) -> Result<Vec<Change>, Failure> {
        self.take(end)
    }
}

impl Session<Fact> {
    pub(crate) fn of_facts(
        checked: &Checked,
        data: &[Data],
        options: &Options,
    ) -> Result<Self, Error> {
        Session::new(checked, data, options, Vec::new(), |shown| Box::new(FactList::new(shown)))
    }
}

impl Session<Change> {
    pub(crate) fn of_changes(
        checked: &Checked,
        data: &[Data],
        options: &Options,
    ) -> Result<Self, Error> {
        let manner = vec![("--changes", String::new())];
        Session::new(checked, data, options, manner, |shown| Box::new(ChangeList::new(shown)))
    }
}

impl<A> Session<A> {
    fn new(
        checked: &Checked,
        data: &[Data],
        options: &Options,
        manner: Vec<(&'static str, String)>,
        new_list: fn(Arc<Shown>) -> Box<dyn List<A>>,
    ) -> Result<Session<A>, Error> {
        let feeds = feeds(&checked.program, &checked.folder, data)?;
        let (stream, warnings) = Stream::new(checked, &feeds, options)?;
        Ok(Session { stream, warnings, list: None, new_list, manner, failure: None })
    }

    /// What the program, or the data so far, may not have meant.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let unused = self.stream.schema.unused(true).map(|(_, warning)| warning);
        let of_input = unused
            .chain(self.stream.left_out_before_start())
            .chain(self.stream.left_out())
            .chain(self.stream.stray_stops());
        self.warnings.iter().cloned().chain(of_input).collect()
    }

    /// Adds a fact, and returns the answers of the time points that this closes.
    pub fn insert(
        &mut self,
        time: impl Into<Moment>,
        predicate: &str,
        args: &[Value],
    ) -> Result<Vec<A>, Error> {
        self.add_fact(time.into().point(&self.stream.program)?, None, predicate, args)
    }

    /// Adds a fact that holds from `first` to `last`, both included. It arrives at `first`.
    pub fn insert_during(
        &mut self,
        first: impl Into<Moment>,
        last: impl Into<Moment>,
        predicate: &str,
        args: &[Value],
    ) -> Result<Vec<A>, Error> {
        let first = first.into().point(&self.stream.program)?;
        let last = last.into().point(&self.stream.program)?;
        let extent =
            first.extent_to(last).map_err(|reason| Diagnostic::new(codes::BAD_FACT, reason))?;
        self.add_fact(first, extent, predicate, args)
    }

    /// Says that time has come this far, and returns the answers of the time points that this closes.
    pub fn advance(&mut self, time: impl Into<Moment>) -> Result<Vec<A>, Error> {
        self.add(Entry::mark(time.into().point(&self.stream.program)?))
    }

    /// Ends the stream, and returns the answers of the time points that were still open.
    pub fn finish(mut self) -> Result<Vec<A>, Error> {
        self.stream.end()?;
        self.answers()
    }

    /// Its state as a checkpoint, with the time points that are still open. Later releases can
    /// [restore](Session::restore) it too.
    pub fn save(&self) -> Result<Vec<u8>, Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        self.stream.allow_saving()?;
        Ok(self.stream.save(&self.manner).into_bytes())
    }

    /// Makes a new session go on where another was [saved](Session::save). It then answers as that
    /// one would have.
    ///
    /// Both must have the same data and the same kind of answers, the same options for the timeline,
    /// and the same program but for comments, layout and the order of rules.
    ///
    /// ```
    /// let program = elarsc::compile("hot.lars", "warn(X) :- [1] always hot(X).")?;
    /// let options = elarsc::Options::default();
    /// let mut session = program.session(&[], &options)?;
    /// session.insert(3, "hot", &["b1".into()])?;
    /// let checkpoint = session.save()?;
    ///
    /// let mut session = program.session(&[], &options)?.restore(&checkpoint)?;
    /// session.insert(4, "hot", &["b1".into()])?;
    /// assert_eq!(session.advance(5)?[0].to_string(), "@4 warn(b1).");
    /// # Ok::<(), elarsc::Error>(())
    /// ```
    pub fn restore(mut self, checkpoint: &[u8]) -> Result<Self, Error> {
        self.stream.restore(&Checkpoint::read(checkpoint)?, &self.manner)?;
        Ok(self)
    }

    fn add_fact(
        &mut self,
        point: Point,
        extent: Option<Extent>,
        predicate: &str,
        args: &[Value],
    ) -> Result<Vec<A>, Error> {
        let args: Vec<Id> =
            args.iter().map(|value| self.stream.dictionary().intern(value)).collect();
        let predicate = self.stream.schema.admit(predicate, &args, || None);
        let predicate = predicate.map_err(|error| self.stream.checked.error(error))?;
        self.add(Entry { point: Some(point), extent, predicate, args: &args })
    }

    fn add(&mut self, entry: Entry<'_>) -> Result<Vec<A>, Error> {
        self.stream.add(entry).map_err(|late| late.error(None))?;
        self.answers()
    }

    fn answers(&mut self) -> Result<Vec<A>, Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let mut work = || {
            while self.stream.has_work()? {
                let list = self.list.get_or_insert_with(|| (self.new_list)(self.stream.shown()));
                self.stream.step(&mut **list)?;
            }
            if let Some(list) = self.list.as_mut().filter(|_| self.stream.owes_answers()) {
                self.stream.settle(&mut **list)?;
            }
            let answers = self.list.as_mut().map(|list| list.drain(self.stream.answered()));
            answers.unwrap_or(Ok(Vec::new())).map_err(|failure| self.stream.failed(failure))
        };
        work().inspect_err(|error: &Error| self.failure = Some(error.clone()))
    }
}
