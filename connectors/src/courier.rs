//! Delivers answers in order and at least once, from a thread of its own.

use std::io::{self, Write};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::xxh3_128;

use crate::fault::Fault;
use crate::host::{Host, lock};
use crate::retry::{Retry, Trouble};

/// With this much undelivered, a writer waits.
const MOST_WAITING_BYTES: usize = 1 << 20;
/// With their keys, these fit what brokers and servers take by default.
const MOST_BATCH_BYTES: usize = 256 << 10;
const MOST_BATCH_ANSWERS: usize = 2000;
/// An idle connection is looked after this often.
const UPKEEP: Duration = Duration::from_secs(5);
/// After a signal, a sink that delivers nothing is given up after this long.
const GRACE: Duration = Duration::from_secs(3);
const SIGNAL_LATENCY: Duration = Duration::from_millis(50);

/// A line without its end.
pub(crate) struct Answer<'a>(pub &'a [u8]);

impl Answer<'_> {
    /// A stream prints no line twice, so the line itself tells a repeat.
    pub fn key(&self) -> String {
        format!("{:032x}", xxh3_128(self.0))
    }
}

/// One kind of sink.
pub(crate) trait Carrier: Send {
    /// Returns when the other side has confirmed them all. Without any, it only connects, or stays connected.
    fn deliver(&mut self, answers: &[Answer<'_>]) -> Result<(), Trouble>;
}

#[derive(Default)]
struct Bag {
    /// Whole lines. Those that are under way stay at the front until they are confirmed.
    lines: Vec<u8>,
    deliveries: u64,
    fault: Option<Fault>,
}

/// A sink for whole lines, each of which is an answer.
#[derive(Clone)]
pub struct Courier {
    name: String,
    shared: Arc<(Mutex<Bag>, Condvar)>,
    host: Host,
}

impl Courier {
    pub(crate) fn start(name: String, carrier: Box<dyn Carrier>, host: &Host) -> Courier {
        let courier = Courier { name, shared: Arc::default(), host: host.clone() };
        let worker = courier.clone();
        std::thread::spawn(move || {
            let fault = worker.work(carrier);
            lock(&worker.shared.0).fault = Some(fault);
            worker.shared.1.notify_all();
            worker.host.bell.ring();
        });
        courier
    }

    fn work(&self, mut carrier: Box<dyn Carrier>) -> Fault {
        let help = "it is tried again and again; meanwhile its answers wait, and then the sources";
        let mut retry = Retry::new(self.name.clone(), help, &self.host);
        let (bag, changes) = &*self.shared;
        let mut has_just_failed = false;
        loop {
            let batch = first_batch(&lock(bag).lines).to_vec();
            let lines = batch.split_inclusive(|&byte| byte == b'\n');
            let answers: Vec<Answer> = lines.map(|line| Answer(line.trim_ascii_end())).collect();
            match carrier.deliver(&answers) {
                Err(Trouble::Lasting(fault)) => return fault,
                // Servers close idle connections, which is no outage.
                Err(Trouble::Passing(_)) if !has_just_failed => has_just_failed = true,
                Err(Trouble::Passing(reason)) => std::thread::sleep(retry.fail(&reason)),
                Ok(()) => {
                    has_just_failed = false;
                    retry.succeed();
                    let mut bag = lock(bag);
                    bag.lines.drain(..batch.len());
                    bag.deliveries += 1;
                    changes.notify_all();
                    drop(changes.wait_timeout_while(bag, UPKEEP, |bag| bag.lines.is_empty()));
                }
            }
        }
    }

    /// Returns when all that has been written is delivered.
    pub fn await_delivery(&self) -> io::Result<()> {
        self.wait_for_room(0).map(drop)
    }

    /// Fails if delivery has been given up.
    pub fn outcome(&self) -> io::Result<()> {
        self.wait_for_room(usize::MAX).map(drop)
    }

    fn wait_for_room(&self, most_bytes: usize) -> io::Result<MutexGuard<'_, Bag>> {
        let mut bag = lock(&self.shared.0);
        let mut progress = (bag.deliveries, Instant::now());
        loop {
            if let Some(Fault { message, help }) = &bag.fault {
                return Err(io::Error::other(format!("{message}; {help}")));
            }
            if bag.lines.len() <= most_bytes {
                return Ok(bag);
            }
            if progress.0 < bag.deliveries || !self.host.interrupt.load(Ordering::Relaxed) {
                progress = (bag.deliveries, Instant::now());
            } else if progress.1.elapsed() > GRACE {
                let answers = memchr::memchr_iter(b'\n', &bag.lines).count();
                bag.fault = Some(Fault::new(
                    format!(
                        "the stream was stopped while {} had not taken {answers} of them",
                        self.name
                    ),
                    "with `--state`, the next run sends them again",
                ));
                continue;
            }
            let waited = self.shared.1.wait_timeout(bag, SIGNAL_LATENCY);
            bag = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

/// At least one line, if there is any.
fn first_batch(lines: &[u8]) -> &[u8] {
    let mut ends = memchr::memchr_iter(b'\n', lines).map(|at| at + 1).take(MOST_BATCH_ANSWERS);
    let first = ends.next().unwrap_or(0);
    &lines[..ends.take_while(|&end| end <= MOST_BATCH_BYTES).last().unwrap_or(first)]
}

impl Write for Courier {
    fn write(&mut self, lines: &[u8]) -> io::Result<usize> {
        self.wait_for_room(MOST_WAITING_BYTES)?.lines.extend_from_slice(lines);
        self.shared.1.notify_all();
        Ok(lines.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
