//! What is known of the other processes, from the lines on their control connections.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const HEARTBEAT: Duration = Duration::from_millis(500);
/// After so long without a line, a process is taken for dead.
pub const SILENCE: Duration = Duration::from_secs(6);
/// A process that leaves says why on one connection, which may be slower than the end of the other.
const LAST_WORDS: Duration = Duration::from_millis(500);
const MOST_BYTES: u64 = 256;

#[derive(Clone, Copy)]
pub enum Loss {
    Gone,
    Silent,
}

#[derive(Default)]
pub struct Peers {
    sockets: Vec<TcpStream>,
    /// What each process has proposed as the first tick.
    pub origins: BTreeMap<usize, Option<i64>>,
    /// The other processes that have come to the end of the timeline, and whether this one has.
    pub done: Vec<usize>,
    pub is_done: bool,
    /// The first process that was lost.
    pub lost: Option<(usize, Loss)>,
    /// A process whose data connection has broken, and when.
    pub suspect: Option<(usize, Instant)>,
}

#[derive(Clone, Default)]
pub struct SharedPeers(Arc<Mutex<Peers>>);

impl Peers {
    pub fn tell_all(&self, line: &str) {
        // One that cannot be told is dead, which its listener finds out.
        self.sockets
            .iter()
            .for_each(|mut socket| drop(socket.write_all(format!("{line}\n").as_bytes())));
    }

    /// The others are told, so that they name this process and not the next that leaves.
    fn lose(&mut self, process: usize, loss: Loss) {
        if self.lost.is_none() && !(self.is_done && self.done.contains(&process)) {
            self.lost = Some((process, loss));
            self.tell_all(&format!("lost {process} {}", loss as u8));
        }
    }

    pub fn confirm_suspicion(&mut self) {
        if let Some((process, _)) = self.suspect.take_if(|(_, since)| since.elapsed() > LAST_WORDS)
        {
            self.lose(process, Loss::Gone);
        }
    }

    fn hear(&mut self, process: usize, line: &str) {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["origin", tick] => _ = self.origins.insert(process, tick.parse().ok()),
            ["done"] => self.done.push(process),
            ["lost", other, how] => {
                let loss = if how == "0" { Loss::Gone } else { Loss::Silent };
                self.lose(other.parse().unwrap_or(process), loss);
            }
            _ => {}
        }
    }
}

impl SharedPeers {
    pub fn lock(&self) -> MutexGuard<'_, Peers> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sends heartbeats to a process and listens to it, on threads that no work can hold up.
    pub fn watch(&self, process: usize, socket: TcpStream) -> std::io::Result<()> {
        socket.set_read_timeout(Some(SILENCE))?;
        socket.set_write_timeout(Some(HEARTBEAT))?;
        let (mut beats, mut lines) = (socket.try_clone()?, BufReader::new(socket.try_clone()?));
        self.lock().sockets.push(socket);
        std::thread::Builder::new().spawn(move || {
            while beats.write_all(b"\n").is_ok() {
                std::thread::sleep(HEARTBEAT);
            }
        })?;
        let peers = self.clone();
        let listen = move || loop {
            let mut line = String::new();
            let loss = match (&mut lines).take(MOST_BYTES).read_line(&mut line) {
                Ok(1..) => None,
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) =>
                {
                    Some(Loss::Silent)
                }
                _ => Some(Loss::Gone),
            };
            match loss {
                Some(loss) => return peers.lock().lose(process, loss),
                None => peers.lock().hear(process, &line),
            }
        };
        std::thread::Builder::new().spawn(listen).map(drop)
    }
}
