//! A stream to a checkpoint, and back.

use std::collections::BTreeMap;

use elarsc_rules::{Facts, Known, MAX_TIME, Past, PredicateId, Time};

use super::state::{given, identity, past};
use super::{Phase, Stream};
use crate::compiler::program::{Point, Predicate};
use crate::diagnostics::{Diagnostic, Error, codes};
use crate::io::checkpoint::{Checkpoint, Draft, Head, Progress, damaged};
use crate::io::input::Entry;

/// The options of the receiver that bear on what it is given, by name.
type Manner<'a> = &'a [(&'a str, String)];

impl Stream {
    /// The error says why a restart could change the answers.
    pub fn allow_saving(&self) -> Result<(), Error> {
        identity::allow_saving(&self.program, &self.options)
            .map_err(|error| self.checked.error(error))
    }

    /// Whether no more input can make a difference.
    pub fn has_ended(&self) -> bool {
        self.is_input_over || self.has_passed_horizon()
    }

    /// Its own part of a checkpoint. If the input has ended, all must have been answered.
    pub fn save(&self, manner: Manner<'_>) -> Draft {
        let mut draft = Draft::default();
        draft.head = self.identity(manner);
        draft.head.arities = self.learned(&self.program.predicates);
        draft.head.later_arities = self.learned(&self.schema.predicates);
        draft.head.later_arities.retain(|name, _| !draft.head.arities.contains_key(name));
        let (origin, closed, answered) = (self.program.clock.origin, self.closing, self.answered);
        draft.head.progress = match &self.phase {
            Phase::Waiting(waiting) => {
                let mut tables = given::Tables::new(&waiting.dictionary);
                waiting.arrived.for_each(|entry| tables.add(entry));
                tables.write(&self.schema, &mut draft);
                Progress::Waiting { number: waiting.latest.0, tick: waiting.latest.1 }
            }
            Phase::Running(_) if self.has_ended() => Progress::Ended { origin, closed, answered },
            Phase::Running(driver) => {
                let backlog = driver.backlog();
                let mut tables = given::Tables::new(driver.values());
                let open = self.input.arrived().map(|(_, facts)| facts);
                let first_lasting = backlog.holding.map_or(0, |(time, _)| time + 1);
                for facts in [&self.input.stored].into_iter().chain(open) {
                    tables.add_facts(facts, backlog.first, first_lasting);
                }
                let holding = backlog.holding.iter().flat_map(|(time, all)| all.remaining(*time));
                holding.for_each(|lasting| tables.add_lasting(lasting));
                tables.write(&self.schema, &mut draft);

                let Past { memories, answers } = driver.past(&self.known());
                past::write_memories(&memories, driver.values(), &mut draft);
                let told = self.differ.as_ref().map(|differ| differ.holding());
                let (answers, dictionary) = told.unwrap_or((answers, driver.values()));
                past::write_answers(&answers, dictionary, &self.schema, &mut draft);
                let used = driver.used().unwrap_or(answered);
                Progress::Running { origin, last: self.last, closed, used, answered }
            }
        };
        draft
    }

    /// Goes on from a checkpoint. After an error the stream is of no more use.
    pub fn restore(&mut self, checkpoint: &Checkpoint, manner: Manner<'_>) -> Result<(), Error> {
        self.allow_saving()?;
        let checked = self.checked.clone();
        let error = |diagnostic| checked.error(diagnostic);
        if !self.is_untouched() {
            let message = "only a session that has had no input can be restored";
            return Err(error(Diagnostic::new(codes::USAGE, message)));
        }
        identity::compare(&checkpoint.head, &self.identity(manner), &checked).map_err(error)?;
        self.restore_input(checkpoint).map_err(error)?;
        match checkpoint.head.progress {
            Progress::Waiting { .. } => {}
            Progress::Running { used, .. } => {
                self.launch()?;
                self.restore_past(checkpoint, used).map_err(error)?;
            }
            Progress::Ended { answered, .. } => {
                self.launch()?;
                self.horizon = Some(answered - 1);
            }
        }
        Ok(())
    }

    /// Whether an entry that comes too late had its turn before the checkpoint that was restored.
    pub fn is_repeat(&mut self, entry: Entry<'_>) -> bool {
        let Some(closed) = self.closed_at_restore else { return false };
        if let Some(point) = entry.point {
            return self.program.clock.time(point).is_none_or(|time| time < closed);
        }
        let known = self.timeless_facts.get_or_insert_with(|| {
            let timeless = self.input.stored.batches().take_while(|batch| batch.time.is_none());
            let rows =
                timeless.flat_map(|batch| batch.rows.iter().map(move |row| (batch.predicate, row)));
            rows.map(|(predicate, row)| (predicate, row.to_vec())).collect()
        });
        entry.predicate.is_some_and(|predicate| known.contains(&(predicate, entry.args.to_vec())))
    }

    fn is_untouched(&self) -> bool {
        let Phase::Waiting(waiting) = &self.phase else { return false };
        self.facts == 0 && waiting.latest == (None, None)
    }

    fn identity(&self, manner: Manner<'_>) -> Head {
        let statements = self.statements.get_or_init(|| {
            identity::statements(&self.checked).into_iter().map(|(_, text)| text).collect()
        });
        let mut options = identity::options(&self.options);
        options.extend(manner.iter().map(|(name, value)| (name.to_string(), value.clone())));
        let data = format!("{:032x}", self.stored_digest);
        Head { program: statements.clone(), options, data, ..Head::default() }
    }

    /// The arities among these that the program does not tell.
    fn learned(&self, predicates: &[Predicate]) -> BTreeMap<String, usize> {
        let pairs = self.checked.program.predicates.iter().zip(predicates);
        let learned = pairs.filter(|(written, _)| written.arity.is_none());
        learned.filter_map(|(_, now)| Some((now.name.clone(), now.arity?))).collect()
    }

    fn learn(&mut self, arities: &BTreeMap<String, usize>) -> Result<(), Diagnostic> {
        /// No line is long enough for more.
        const MOST_ARGUMENTS: usize = 1 << 24;
        for (name, &arity) in arities {
            let id = given::named(name, &self.schema)?;
            let known = self.schema.predicates[id.index()].arity.get_or_insert(arity);
            if *known != arity || arity > MOST_ARGUMENTS {
                return Err(damaged(format!("`{name}` cannot have {arity} arguments")));
            }
        }
        Ok(())
    }

    fn known(&self) -> Known {
        let names = self.program.predicates.iter().map(|predicate| predicate.name.clone());
        (0..).map(PredicateId::new).zip(names).collect()
    }

    /// Leaves it waiting, with all that its driver is to start from.
    fn restore_input(&mut self, checkpoint: &Checkpoint) -> Result<(), Diagnostic> {
        let head = &checkpoint.head;
        self.learn(&head.arities)?;
        self.program.predicates = self.schema.predicates.clone();
        self.learn(&head.later_arities)?;
        let is_time = |time: Option<Time>| time.is_none_or(|time| time <= MAX_TIME);
        let (origin, last, closed, answered) = match head.progress {
            Progress::Waiting { number, tick } if is_time(number) => {
                let Phase::Waiting(waiting) = &mut self.phase else { return Ok(()) };
                waiting.latest = (number, tick.map(given::tick).transpose()?);
                let arrive = |entry: Entry<'_>| waiting.arrived.add(entry);
                given::read(checkpoint, &self.schema, &mut waiting.dictionary, arrive)?;
                self.close_while_waiting();
                return Ok(());
            }
            Progress::Running { origin, last, closed, used, answered }
                if is_time(last) && answered <= used && used <= closed && closed <= MAX_TIME =>
            {
                (origin, last, closed, answered)
            }
            Progress::Ended { origin, closed, answered }
                if (1..=closed).contains(&answered) && closed <= 2 * MAX_TIME =>
            {
                (origin, None, closed, answered)
            }
            _ => return Err(damaged("its times contradict each other")),
        };
        self.program.clock.origin = origin.map(given::tick).transpose()?;
        (self.last, self.closing, self.answered) = (last, closed, answered);
        self.closed_at_restore = Some(closed);
        // The checkpoint has what is left of the stored facts too.
        let (mut facts, mut has_ticks) = (Facts::default(), false);
        let schema = self.schema.clone();
        given::read(checkpoint, &schema, self.dictionary(), |entry| match entry.point {
            Some(Point::Tick(_)) => has_ticks = true,
            Some(Point::Index(time)) => entry.push_to(&mut facts, Some(time)),
            None => entry.push_to(&mut facts, None),
        })?;
        facts.sort();
        self.input.stored = facts;
        if has_ticks { Err(damaged("it has ticks, though time point 0 is known")) } else { Ok(()) }
    }

    fn restore_past(&mut self, checkpoint: &Checkpoint, used: Time) -> Result<(), Diagnostic> {
        let known = self.known();
        let Phase::Running(driver) = &mut self.phase else { return Ok(()) };
        if used.saturating_sub(driver.lag()) != self.answered {
            return Err(damaged("its times do not fit the look-ahead of its program"));
        }
        let dictionary = driver.dictionary();
        let memories = past::read_memories(checkpoint, dictionary)?;
        let mut answers = past::read_answers(checkpoint, &self.program, &self.schema, dictionary)?;
        if let Some(differ) = &mut self.differ {
            differ.resume(self.answered, &std::mem::take(&mut answers), dictionary);
        }
        driver.resume(used, &known, Past { memories, answers }).map_err(past::describe)
    }
}
