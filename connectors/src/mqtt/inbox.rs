//! The messages that have been received, and which of them may be acknowledged.
//!
//! A cursor holds the messages that are yet to be read. So a message can be acknowledged while it waits
//! for a slower source, and the broker, whose queue is short, need not keep it.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use rumqttc::v5::mqttbytes::QoS;
use rumqttc::v5::mqttbytes::v5::Publish;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::catch_up::CatchUp;
use crate::fault::Fault;
use crate::inlet::MAX_MESSAGE_BYTES;

/// So many messages may be unacknowledged, if the broker allows it.
pub(super) const MOST_IN_FLIGHT: u16 = 60_000;
/// Common brokers allow no fewer.
const FEWEST_IN_FLIGHT: usize = 10;
const MOST_BYTES: usize = 16 << 20;
/// A broker that has sent as many as it ever has, and then nothing for this long, may be waiting.
const PAUSE: Duration = Duration::from_millis(5);
const LONG_PAUSE: Duration = Duration::from_secs(1);

/// Checkpoints store this.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Letter {
    pub topic: String,
    pub payload: Payload,
    /// Milliseconds since 1970.
    pub arrived: i64,
    pub is_cut: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Payload {
    Text(String),
    Bytes(Vec<u8>),
}

impl Default for Payload {
    fn default() -> Payload {
        Payload::Text(String::new())
    }
}

impl Letter {
    fn new(publish: &Publish) -> Letter {
        let kept = publish.payload[..publish.payload.len().min(MAX_MESSAGE_BYTES)].to_vec();
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        Letter {
            topic: String::from_utf8_lossy(&publish.topic).into_owned(),
            payload: String::from_utf8(kept)
                .map_or_else(|error| Payload::Bytes(error.into_bytes()), Payload::Text),
            arrived: now.as_millis() as i64,
            is_cut: publish.payload.len() > MAX_MESSAGE_BYTES,
        }
    }

    pub fn bytes(&self) -> &[u8] {
        match &self.payload {
            Payload::Text(text) => text.as_bytes(),
            Payload::Bytes(bytes) => bytes,
        }
    }

    fn weight(&self) -> usize {
        size_of::<Letter>() + self.topic.len() + self.bytes().len()
    }
}

pub(super) struct Inbox {
    pub letters: VecDeque<Letter>,
    weight: usize,
    /// The packet ids of this connection that are owed an acknowledgement, each with its message's hash.
    owed: VecDeque<(u16, u64)>,
    /// How many of them the latest cursor covers.
    covered: usize,
    /// How many of them may be acknowledged.
    released: usize,
    /// Those that were owed when a connection broke. The broker will send them again.
    repeats: HashMap<u16, u64>,
    most_owed: usize,
    latest_arrival: Instant,
    /// `None` until the first attempt to connect has an outcome.
    pub catch_up: Option<CatchUp>,
    pub fault: Option<Fault>,
    /// A session is begun only when its name is stored, or else a crash would orphan its messages.
    pub may_connect: bool,
    /// The broker has confirmed a subscription, now or in an earlier run.
    pub has_session: bool,
    pub is_closing: bool,
}

impl Inbox {
    pub fn new(letters: VecDeque<Letter>, may_connect: bool, has_session: bool) -> Inbox {
        Inbox {
            weight: letters.iter().map(Letter::weight).sum(),
            letters,
            owed: VecDeque::new(),
            covered: 0,
            released: 0,
            repeats: HashMap::new(),
            most_owed: 0,
            latest_arrival: Instant::now(),
            catch_up: None,
            fault: None,
            may_connect,
            has_session,
            is_closing: false,
        }
    }

    pub fn is_full(&self) -> bool {
        self.weight > MOST_BYTES && !self.is_closing
    }

    /// `is_wanted` is false for a message that is only to be acknowledged.
    pub fn receive(&mut self, publish: &Publish, is_wanted: bool) {
        let hash = xxh3_64_with_seed(&publish.payload, xxh3_64(&publish.topic));
        let is_repeat = self.repeats.remove(&publish.pkid) == Some(hash) && publish.dup;
        if publish.qos != QoS::AtMostOnce {
            self.owed.push_back((publish.pkid, hash));
            self.most_owed = self.most_owed.max(self.owed.len());
        }
        if is_wanted && !is_repeat {
            let letter = Letter::new(publish);
            self.weight += letter.weight();
            self.letters.push_back(letter);
        }
        self.latest_arrival = Instant::now();
        self.catch_up.iter_mut().for_each(CatchUp::prolong);
    }

    pub fn take(&mut self) -> Option<Letter> {
        self.letters.pop_front().inspect(|letter| self.weight -= letter.weight())
    }

    /// A cursor is being made.
    pub fn cover(&mut self) {
        self.covered = self.owed.len();
    }

    /// That cursor is safe.
    pub fn release(&mut self) {
        if self.seems_awaited()
            && let Some(catch_up) = &mut self.catch_up
        {
            catch_up.resume(self.latest_arrival);
        }
        (self.released, self.may_connect) = (self.covered, true);
    }

    /// The packet ids to acknowledge now.
    pub fn take_released(&mut self) -> Vec<u16> {
        let released = std::mem::take(&mut self.released);
        self.covered -= released;
        self.owed.drain(..released).map(|(id, _)| id).collect()
    }

    pub fn lose_connection(&mut self) {
        self.repeats.extend(self.owed.drain(..));
        (self.covered, self.released, self.most_owed) = (0, 0, 0);
        self.catch_up.get_or_insert_with(CatchUp::begin);
    }

    /// A broker does not say how many messages it lets go unacknowledged. It is no fewer than it has let.
    pub fn seems_awaited(&self) -> bool {
        let owed = self.owed.len() - self.released;
        let pause = if owed < FEWEST_IN_FLIGHT { LONG_PAUSE } else { PAUSE };
        owed > usize::from(MOST_IN_FLIGHT / 2)
            || owed > 0 && owed >= self.most_owed && self.latest_arrival.elapsed() > pause
    }

    /// Whether the broker may be holding back messages that it has had for a while.
    pub fn is_behind(&self) -> bool {
        self.catch_up.as_ref().is_none_or(CatchUp::goes_on)
    }
}
