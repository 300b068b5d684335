//! Opens the sources of a plan, each at its saved position.

use std::collections::BTreeMap;

use elarsc_connectors::{Host, Inlet, follow, subscribe};

use super::host::failed;
use super::piped::Piped;
use super::plan::{Origin, name_of};
use super::position::Position;
use super::runner::Runner;
use super::source::Source;
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::Feed;

pub struct Opener<'a> {
    /// The positions that no source has claimed yet.
    pub saved: BTreeMap<String, Position>,
    pub host: &'a Host,
    pub may_block: bool,
}

impl Opener<'_> {
    /// One of the plan's tables.
    pub fn table(&mut self, feed: &Feed, runner: &mut Runner<'_>) -> Result<Source, Diagnostic> {
        let mut source = self.file(feed, runner)?;
        let cluster = runner.stream.cluster.as_ref().filter(|_| feed.data.regular_file().is_some());
        source.share = cluster.map(|cluster| cluster.share());
        Ok(source)
    }

    /// A source that reads for itself.
    fn file(&mut self, feed: &Feed, runner: &mut Runner<'_>) -> Result<Source, Diagnostic> {
        let saved =
            self.saved.remove(&name_of(feed, &runner.stream.schema.predicates)).unwrap_or_default();
        let (habits, schema) = (runner.options.habits(), &mut runner.stream.schema);
        let mut source = Source::open(feed, habits, schema, &saved.cursor, self.host)?;
        source.restore(saved, schema).map(|()| source)
    }

    /// One source, or one for each partition that is known so far.
    pub fn live(
        &mut self,
        feed: &Feed,
        origin: &Origin,
        runner: &mut Runner<'_>,
    ) -> Result<Vec<Source>, Diagnostic> {
        let cursor = |partition| {
            let saved = self
                .saved
                .get(&(name_of(feed, &runner.stream.schema.predicates) + &suffix(partition)));
            saved.map(|saved| saved.cursor.clone())
        };
        let inlets = match origin {
            Origin::StandardInput if self.may_block => return Ok(vec![self.file(feed, runner)?]),
            Origin::StandardInput => {
                let may_be_array = feed.tables.iter().any(|table| table.matching.is_none());
                vec![(None, Box::new(Piped::new(may_be_array, self.host)) as Box<dyn Inlet>)]
            }
            Origin::Followed(path) => {
                vec![(None, follow(path, cursor(None), self.host).map_err(failed)?)]
            }
            Origin::Broker(address, settings) => {
                subscribe(address, settings, &cursor, self.host).map_err(failed)?
            }
        };
        let open = |(partition, inlet)| {
            let mut source = source_of(feed, origin, partition, inlet, runner);
            let saved = self.saved.remove(&source.name).unwrap_or_default();
            source.restore(saved, &mut runner.stream.schema).map(|()| source)
        };
        inlets.into_iter().map(open).collect()
    }

    /// A warning for each source of the earlier run that is gone, unless it was a file that was read to its end.
    pub fn unclaimed(&self) -> Vec<Diagnostic> {
        let is_open = |saved: &Position| {
            let is_file = saved.cursor.is_null() || Source::is_progress(&saved.cursor);
            !is_file || saved.waiting.is_some() || saved.held.is_some()
        };
        let warning = |name| {
            Diagnostic::new(
                codes::GAP,
                format!("the earlier run read `{name}`, and this one does not"),
            )
            .note("its position is forgotten, with what it had received and not yet used")
            .help(
                "a source is known by its predicates and its path or address, as they are written",
            )
        };
        self.saved
            .iter()
            .filter(|(_, saved)| is_open(saved))
            .map(|(name, _)| warning(name))
            .collect()
    }
}

fn suffix(partition: Option<u32>) -> String {
    partition.map_or(String::new(), |number| format!("#{number}"))
}

pub fn source_of(
    feed: &Feed,
    origin: &Origin,
    partition: Option<u32>,
    inlet: Box<dyn Inlet>,
    runner: &Runner<'_>,
) -> Source {
    let (habits, schema) = (runner.options.habits(), &runner.stream.schema);
    let mut source = Source::of_inlet(feed, &suffix(partition), inlet, habits, schema);
    if let (Origin::Broker(..), Some(table)) = (origin, &mut source.reader.table) {
        table.expect_messages();
    }
    source
}
