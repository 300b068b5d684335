//! Each process calls those before it, and is called by those after it.

use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use elarsc_rules::Failure;

use super::greeting::{Greeting, Invitation, Purpose};
use super::peers::SharedPeers;

const NAP: Duration = Duration::from_millis(5);
/// For one attempt to connect, and for a caller to say who it is.
const ATTEMPT: Duration = Duration::from_secs(1);
/// After a refusal, the others get this long to hear of it too.
const GRACE: Duration = Duration::from_secs(3);

const SAME: &str =
    "give each process the same release, program, options and stored data, and its own `--process`";

struct Meeting<'a> {
    invitation: &'a Invitation,
    peers: &'a SharedPeers,
    /// The connections that are yet to be made.
    missing: Vec<(usize, Purpose)>,
    sockets: Vec<Option<TcpStream>>,
    deadline: Instant,
    refusal: Option<Failure>,
}

/// The data connection to each other process. The control connections are watched by `peers`.
pub fn meet(
    invitation: &Invitation,
    peers: &SharedPeers,
    check: impl Fn() -> Result<(), Failure>,
) -> Result<Vec<Option<TcpStream>>, Failure> {
    let Invitation { ref hosts, process: own, timeout, .. } = *invitation;
    let listener = TcpListener::bind(&hosts[own]);
    let listener = listener.and_then(|listener| listener.set_nonblocking(true).map(|()| listener));
    let listener = listener.map_err(|error| {
        let message = format!("{} cannot listen there: {error}", invitation.name(own));
        Failure::Cluster(
            message,
            "its entry in `--hosts` must be an address of this machine, with a free port",
        )
    })?;
    let others = (0..hosts.len()).filter(|&process| process != own);
    let mut meeting = Meeting {
        invitation,
        peers,
        missing: others
            .flat_map(|other| [(other, Purpose::Control), (other, Purpose::Data)])
            .collect(),
        sockets: hosts.iter().map(|_| None).collect(),
        deadline: Instant::now() + timeout,
        refusal: None,
    };
    loop {
        while let Ok((socket, _)) = listener.accept() {
            meeting.answer(socket);
        }
        for (process, purpose) in
            meeting.missing.clone().into_iter().filter(|&(other, _)| other < own)
        {
            meeting.call(process, purpose);
        }
        if meeting.missing.is_empty() || Instant::now() > meeting.deadline {
            return meeting.outcome(&format!("within {timeout:?}"));
        }
        match check() {
            Ok(()) => {}
            // That one has most likely given up waiting for the same processes.
            Err(Failure::Cluster(loss, _)) => {
                return meeting.outcome(&format!("in time, and {loss}"));
            }
            Err(failure) => return Err(meeting.refusal.unwrap_or(failure)),
        }
        std::thread::sleep(NAP);
    }
}

impl Meeting<'_> {
    /// A caller that is no process of a cluster is ignored.
    fn answer(&mut self, socket: TcpStream) -> Option<()> {
        socket.set_nonblocking(false).and_then(|()| socket.set_read_timeout(Some(ATTEMPT))).ok()?;
        let greeting = Greeting::read(&socket)?;
        self.invitation.greet(&socket, greeting.purpose).ok()?;
        self.admit(&greeting, socket)
    }

    fn call(&mut self, process: usize, purpose: Purpose) -> Option<()> {
        let mut addresses = self.invitation.hosts[process].to_socket_addrs().ok()?;
        let socket =
            addresses.find_map(|address| TcpStream::connect_timeout(&address, ATTEMPT).ok())?;
        // On one machine, a call to a port that no one listens on can reach itself.
        (socket.local_addr().ok()? != socket.peer_addr().ok()?).then_some(())?;
        // It is not tried again while it may yet be answered, since the other would count both.
        let patience = self.deadline.saturating_duration_since(Instant::now()).max(NAP);
        socket.set_read_timeout(Some(patience)).ok()?;
        self.invitation.greet(&socket, purpose).ok()?;
        self.admit(&Greeting::read(&socket)?, socket)
    }

    fn admit(&mut self, greeting: &Greeting, socket: TcpStream) -> Option<()> {
        let Greeting { process, purpose, .. } = *greeting;
        let was_missing = self.missing.extract_if(.., |it| *it == (process, purpose)).count() > 0;
        let name = self.invitation.name(process);
        let difference =
            self.invitation.difference(greeting).map(|what| format!("{name} has {what}"));
        let twin = (!was_missing).then(|| format!("two processes say that they are {name}"));
        if let Some(reason) = difference.or(twin) {
            self.refusal.get_or_insert(Failure::Cluster(reason, SAME));
            self.deadline = self.deadline.min(Instant::now() + GRACE);
            return None;
        }
        let prepared = socket.set_nodelay(true).and_then(|()| socket.set_read_timeout(None));
        let kept = prepared.and_then(|()| match purpose {
            Purpose::Control => self.peers.watch(process, socket),
            Purpose::Data => {
                self.sockets[process] = Some(socket);
                Ok(())
            }
        });
        kept.inspect_err(|_| self.missing.push((process, purpose))).ok()
    }

    fn outcome(mut self, when: &str) -> Result<Vec<Option<TcpStream>>, Failure> {
        self.missing.dedup_by_key(|(process, _)| *process);
        let absent: Vec<String> =
            self.missing.iter().map(|&(process, _)| self.invitation.name(process)).collect();
        let absence = (!absent.is_empty()).then(|| {
            let message = format!("{} did not appear {when}", absent.join(" and "));
            Failure::Cluster(
                message,
                "start all processes of `--hosts`, or wait longer with `--connect-timeout`",
            )
        });
        self.refusal.or(absence).map_or(Ok(self.sockets), Err)
    }
}
