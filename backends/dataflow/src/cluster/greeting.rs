//! The first line on each connection, in both directions.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

const MAGIC: &str = "elarsc-cluster";
const MOST_BYTES: u64 = 1 << 12;

/// What a process needs to find the others.
#[derive(Clone, Debug)]
pub struct Invitation {
    /// The address of each process.
    pub hosts: Vec<String>,
    /// Which of them this is.
    pub process: usize,
    /// How long it waits for the others.
    pub timeout: Duration,
    /// What must be the same in all, each as a phrase that can follow "has", and a digest.
    pub identity: Vec<(&'static str, u128)>,
}

/// What a connection is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Control,
    Data,
}

pub struct Greeting {
    pub process: usize,
    pub purpose: Purpose,
    digests: Vec<u128>,
}

impl Invitation {
    /// What messages call a process.
    pub(super) fn name(&self, process: usize) -> String {
        let address = self.hosts.get(process).map(|address| format!(" at {address}"));
        format!("process {process}{}", address.unwrap_or_default())
    }

    pub(super) fn greet(&self, mut socket: &TcpStream, purpose: Purpose) -> io::Result<()> {
        let digests = self.identity.iter().map(|(_, digest)| format!(" {digest}"));
        let line =
            format!("{MAGIC} {} {}{}\n", self.process, purpose as u8, digests.collect::<String>());
        socket.write_all(line.as_bytes())
    }

    /// The first thing in which another process differs.
    pub(super) fn difference(&self, other: &Greeting) -> Option<&'static str> {
        let theirs = |position| other.digests.get(position);
        let mut own = self.identity.iter().enumerate();
        own.find(|&(position, (_, digest))| theirs(position) != Some(digest))
            .map(|(_, (what, _))| *what)
    }
}

impl Greeting {
    /// `None` if something else is at the other end.
    pub fn read(socket: &TcpStream) -> Option<Greeting> {
        // What follows the line is for another reader, so none of it may be buffered.
        #[expect(clippy::unbuffered_bytes, reason = "see above")]
        let bytes = socket.take(MOST_BYTES).bytes();
        let line: io::Result<Vec<u8>> =
            bytes.take_while(|byte| !matches!(byte, Ok(b'\n'))).collect();
        let line = String::from_utf8(line.ok()?).ok()?;
        let numbers =
            line.strip_prefix(MAGIC)?.split_whitespace().map(|number| number.parse().ok());
        let numbers: Vec<u128> = numbers.collect::<Option<_>>()?;
        let [process, purpose, digests @ ..] = &numbers[..] else { return None };
        Some(Greeting {
            process: usize::try_from(*process).ok()?,
            purpose: if *purpose == 0 { Purpose::Control } else { Purpose::Data },
            digests: digests.to_vec(),
        })
    }
}
