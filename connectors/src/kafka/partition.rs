//! One partition as an inlet.

use std::sync::{Arc, OnceLock, mpsc};
use std::time::{Duration, Instant};

use rskafka::record::RecordAndOffset;
use serde::{Deserialize, Serialize};
use tokio::sync::mpsc::Receiver;

use crate::fault::Fault;
use crate::inlet::{Cursor, Envelope, Flaw, Inlet, MAX_MESSAGE_BYTES, Message, Poll};

/// After this long, that a fetch had reached the end says nothing of the present.
const SHELF_LIFE: Duration = Duration::from_millis(200);

/// Checkpoints store this.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Offsets {
    /// That of the next record to give.
    pub next: i64,
    /// Where the fetch began that had it. Some brokers answer from the middle of a batch with the next batch.
    pub fetch_from: i64,
}

pub(super) struct Fetched {
    pub records: Vec<RecordAndOffset>,
    pub from: i64,
    pub outlook: Outlook,
}

/// What follows the records of a fetch.
#[derive(Clone, Copy)]
pub(super) enum Outlook {
    More,
    /// Nothing did at this time.
    End(Instant),
    /// Nothing, as far as can be known.
    Silence,
}

pub(super) struct Partition {
    pub fetches: Receiver<Fetched>,
    pub fetched: Fetched,
    /// The records of `fetched` that have been given.
    pub given: usize,
    /// `None` until a record has been given.
    pub offsets: Option<Offsets>,
    /// Only the first partition tells of further ones.
    pub siblings: Option<mpsc::Receiver<(u32, Partition)>>,
    pub fault: Arc<OnceLock<Fault>>,
}

impl Inlet for Partition {
    #[inline]
    fn poll(&mut self) -> Result<Poll<'_>, Fault> {
        while self.given == self.fetched.records.len() {
            // A partition is announced before any later fetch is sent, so no record overtakes it.
            let has_news = !self.fetches.is_empty();
            if let Some((number, sibling)) =
                self.siblings.as_ref().and_then(|it| it.try_recv().ok())
            {
                return Ok(Poll::Partition(number, Box::new(sibling)));
            }
            let Some(next) = has_news.then(|| self.fetches.try_recv().ok()).flatten() else {
                let is_behind = match self.fetched.outlook {
                    Outlook::More => true,
                    Outlook::End(seen) => seen.elapsed() > SHELF_LIFE,
                    Outlook::Silence => false,
                };
                self.fetched.outlook = if is_behind { Outlook::More } else { Outlook::Silence };
                let lull = if is_behind { Poll::Behind } else { Poll::Quiet };
                return self.fault.get().cloned().map_or(Ok(lull), Err);
            };
            (self.fetched, self.given) = (next, 0);
        }
        let RecordAndOffset { record, offset } = &self.fetched.records[self.given];
        self.given += 1;
        self.offsets = Some(Offsets { next: offset + 1, fetch_from: self.fetched.from });
        let value = record.value.as_deref().unwrap_or_default();
        let timestamp = Some(record.timestamp.timestamp_millis());
        Ok(Poll::Message(Message {
            number: *offset as u64,
            bytes: value[..value.len().min(MAX_MESSAGE_BYTES)].trim_ascii_end(),
            envelope: Envelope { topic: None, key: record.key.as_deref(), timestamp },
            arrived: None,
            flaw: (value.len() > MAX_MESSAGE_BYTES).then_some(Flaw::TooLong),
        }))
    }

    fn cursor(&mut self) -> Cursor {
        serde_json::json!(self.offsets)
    }
}
