//! A stream as one process of a cluster.

use std::sync::Arc;

use elarsc_dataflow::Cluster;

use super::{Phase, Stream};
use crate::compiler::program::Point;
use crate::diagnostics::{Diagnostic, Error, codes};
use crate::io::input::Entry;

impl Stream {
    /// Stands for the stored facts, which all processes must have been given.
    pub fn stored_digest(&self) -> u128 {
        self.stored_digest
    }

    /// Keeps only its share of those. It must not have had any input.
    pub fn join(&mut self, cluster: Arc<Cluster>) -> Result<(), Error> {
        if let Some(unknown) = self.schema.predicates.iter().find(|it| it.arity.is_none()) {
            let message =
                "the processes of a cluster must agree on the arguments of each predicate";
            let error =
                Diagnostic::new(codes::USAGE, message).label(unknown.span, "these are not known");
            return Err(self.checked.error(error.help("declare it with `#input`")));
        }
        if let Phase::Waiting(waiting) = &mut self.phase {
            let share = cluster.share();
            waiting.stored.retain(|predicate, row| share.has(predicate, row, &waiting.dictionary));
        }
        self.cluster = Some(cluster);
        Ok(())
    }

    /// The timeline starts at the earliest timestamp that any process has.
    pub(super) fn agree_on_origin(&mut self) -> Result<(), Error> {
        let is_open =
            self.program.clock.tick.is_some() && self.program.start.and_then(Point::tick).is_none();
        let Some(cluster) = self.cluster.as_ref().filter(|_| is_open) else { return Ok(()) };
        let origin =
            cluster.earliest(self.clock().origin).map_err(|failure| self.failed(failure))?;
        if let (Some(origin), Phase::Waiting(waiting)) = (origin, &mut self.phase) {
            waiting.stored.add(Entry::mark(Point::Tick(origin)));
            self.close_while_waiting();
        }
        Ok(())
    }
}
