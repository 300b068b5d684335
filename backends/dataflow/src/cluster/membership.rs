//! This process as one of a cluster.

use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use elarsc_rules::{Failure, Share};

use super::greeting::Invitation;
use super::meeting::meet;
use super::peers::{Loss, Peers, SILENCE, SharedPeers};

const NAP: Duration = Duration::from_millis(2);
const REPLAY: &str =
    "its part of the state is lost; start all processes again, and replay the input";

/// The processes that work together. If this one ends without [`Cluster::leave`], the others fail.
pub struct Cluster {
    invitation: Invitation,
    peers: SharedPeers,
    sockets: Mutex<Vec<Option<TcpStream>>>,
    sent: AtomicU64,
    interrupt: Arc<AtomicBool>,
}

impl Cluster {
    /// Listens on its own address until it is connected to all others.
    pub fn join(invitation: Invitation, interrupt: Arc<AtomicBool>) -> Result<Cluster, Failure> {
        let (peers, sockets, sent) = Default::default();
        let cluster = Cluster { invitation, peers, sockets, sent, interrupt };
        let sockets = meet(&cluster.invitation, &cluster.peers, || cluster.go_on())?;
        Ok(Cluster { sockets: Mutex::new(sockets), ..cluster })
    }

    /// Its part of what all are given.
    pub fn share(&self) -> Share {
        Share { index: self.invitation.process, count: self.invitation.hosts.len() }
    }

    /// Whether this process is to stop, and so must not wait for the others.
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Relaxed)
    }

    /// Fails if a process has been lost.
    pub fn check(&self) -> Result<(), Failure> {
        let mut peers = self.peers.lock();
        peers.confirm_suspicion();
        let Some((process, loss)) = peers.lost else { return Ok(()) };
        let name = self.invitation.name(process);
        let message = match loss {
            Loss::Gone => format!("{name} has stopped"),
            Loss::Silent => format!("{name} has not been heard from for {SILENCE:?}"),
        };
        Err(Failure::Cluster(message, REPLAY))
    }

    /// The earliest of the ticks that all processes propose. Each must call it, once.
    pub fn earliest(&self, tick: Option<i64>) -> Result<Option<i64>, Failure> {
        let spelling = tick.map_or("none".to_owned(), |tick| tick.to_string());
        self.peers.lock().tell_all(&format!("origin {spelling}"));
        self.wait_for(|peers| peers.origins.len() + 1 == self.share().count)?;
        Ok(self.peers.lock().origins.values().chain([&tick]).flatten().min().copied())
    }

    /// Says that it has come to the end of the timeline, and waits until no other needs it.
    pub fn leave(&self) -> Result<(), Failure> {
        self.peers.lock().is_done = true;
        self.peers.lock().tell_all("done");
        self.wait_for(|peers| peers.done.len() + 1 == self.share().count)
    }

    /// The bytes of rows and progress that it has sent to other processes.
    pub fn sent(&self) -> u64 {
        self.sent.load(Relaxed)
    }

    /// Adds to those.
    pub fn count_sent(&self, bytes: usize) {
        self.sent.fetch_add(bytes as u64, Relaxed);
    }

    /// The data connection to each other process. There is one dataflow in a cluster's life.
    pub fn take_sockets(&self) -> Vec<Option<TcpStream>> {
        std::mem::take(&mut self.sockets.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The data connection to a process has broken.
    pub fn lose(&self, process: usize) {
        self.peers.lock().suspect.get_or_insert((process, Instant::now()));
    }

    fn go_on(&self) -> Result<(), Failure> {
        if self.is_interrupted() { Err(Failure::Interrupted) } else { self.check() }
    }

    fn wait_for(&self, is_over: impl Fn(&Peers) -> bool) -> Result<(), Failure> {
        while !is_over(&self.peers.lock()) {
            self.go_on()?;
            std::thread::sleep(NAP);
        }
        Ok(())
    }
}
