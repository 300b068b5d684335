//! A source of lines or messages.

use std::fmt::Display;

use crate::fault::Fault;

/// The longest line or message that is read.
pub const MAX_MESSAGE_BYTES: usize = 16 << 20;

/// Where an inlet is, in its own terms. It is stored, so later releases must go on reading it.
pub type Cursor = serde_json::Value;

/// The inlets of one source, each with the number of its partition if there are any.
pub type Partitions = Vec<(Option<u32>, Box<dyn Inlet>)>;

pub(crate) fn unreadable_cursor(name: &dyn Display, error: &serde_json::Error) -> Fault {
    let message = format!("the saved position of {name} cannot be read: {error}");
    Fault::new(message, "use the release that wrote it, or a later one")
}

/// A source that never blocks. What it does in the background rings the [`Bell`](crate::Bell).
pub trait Inlet {
    /// The next message, or why there is none.
    fn poll(&mut self) -> Result<Poll<'_>, Fault>;

    /// The lines that come next and are at hand, each with an LF, if it keeps them that way.
    fn ahead(&self) -> &[u8] {
        &[]
    }

    /// Passes over so many of those.
    fn skip(&mut self, _lines: u64) {}

    /// From here, an inlet that is opened anew gives all that this one has not given yet.
    fn cursor(&mut self) -> Cursor;

    /// The latest cursor has been stored safely.
    fn acknowledge(&mut self) {}

    /// Whether its sender seems to wait for an acknowledgement.
    fn wants_checkpoint(&self) -> bool {
        false
    }
}

/// What an inlet has to give.
pub enum Poll<'a> {
    /// The next message.
    Message(Message<'a>),
    /// Messages that were sent earlier are, or may be, on their way.
    Behind,
    /// Nothing, as far as can be known.
    Quiet,
    /// A further partition of the same topic, with its number.
    Partition(u32, Box<dyn Inlet>),
    /// Nothing more will come.
    Ended,
}

/// A line without its end, or a broker's message.
#[derive(Clone, Copy, Default)]
pub struct Message<'a> {
    /// What a warning calls it: a line's number, or an offset.
    pub number: u64,
    /// Its text.
    pub bytes: &'a [u8],
    /// What a broker says about it.
    pub envelope: Envelope<'a>,
    /// Milliseconds since 1970, if it arrived before it was polled.
    pub arrived: Option<i64>,
    /// Why it must not be read.
    pub flaw: Option<Flaw>,
}

/// The columns that a broker adds to a message.
#[derive(Clone, Copy, Default)]
pub struct Envelope<'a> {
    /// MQTT's.
    pub topic: Option<&'a str>,
    /// Kafka's.
    pub key: Option<&'a [u8]>,
    /// Kafka's, in milliseconds since 1970.
    pub timestamp: Option<i64>,
}

/// Why a message is not whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// It is longer than [`MAX_MESSAGE_BYTES`].
    TooLong,
    /// Its file was replaced before the line had an end.
    Unfinished,
}
