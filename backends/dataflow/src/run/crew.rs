//! Starts the workers of this process, and stops them.

use std::io;
use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::Thread;
use std::time::Instant;

use elarsc_rules::{Failure, Request};
use timely::WorkerConfig;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::allocator::{AllocatorBuilder, ProcessBuilder};
use timely::communication::{Config, Hooks, initialize_from};
use timely::worker::Worker;

use super::link::Link;
use super::worker::{Delivery, Report, work};
use crate::alarm::Alarm;
use crate::cluster::Cluster;
use crate::plan::Plan;

/// With so many unread, the leader waits. So a slow reader of the answers holds all back.
const MOST_REPORTS: usize = 4;

pub struct Crew {
    deliveries: Sender<Delivery>,
    /// A session may be shared between threads, and a receiver may not.
    pub reports: Mutex<Receiver<Report>>,
    pub alarm: Arc<Alarm>,
    /// The leader comes first.
    threads: Vec<Thread>,
    /// Then they end with the process, since the others need them until the cluster has said goodbye.
    is_shared: bool,
}

impl Crew {
    pub fn start(
        plan: Arc<Plan>,
        request: &Request,
        workers: usize,
        cluster: Option<&Arc<Cluster>>,
    ) -> Result<Crew, Failure> {
        let failed =
            |reason| Failure::EngineFailed(format!("its workers could not be started: {reason}"));
        let allocators = match cluster {
            Some(cluster) => networked(workers, cluster).map_err(|error| error.to_string()),
            None if workers == 1 => Config::Thread.try_build().map(|(allocators, _)| allocators),
            None => Config::Process(workers).try_build().map(|(allocators, _)| allocators),
        };
        let (deliveries, delivered) = channel();
        let (reporter, reports) = sync_channel(MOST_REPORTS);
        let office = Mutex::new(Some((delivered, reporter)));
        let alarm = Arc::<Alarm>::default();
        let (request, shared_alarm) = (request.clone(), alarm.clone());
        let guards = initialize_from(allocators.map_err(failed)?, Box::new(()), move |allocator| {
            // Without a clock, a worker would never sleep.
            let mut worker = Worker::new(WorkerConfig::default(), allocator, Some(Instant::now()));
            let is_leader = worker.index().is_multiple_of(workers);
            let office =
                is_leader.then(|| office.lock().unwrap_or_else(PoisonError::into_inner).take());
            let _sentry = Sentry(&shared_alarm);
            work(&mut worker, &plan, &request, &shared_alarm, office.flatten());
        });
        let guards = guards.map_err(failed)?;
        let threads = guards.guards().iter().map(|guard| guard.thread().clone()).collect();
        // Freeing what the workers keep takes time, and no run need wait for that.
        let reaper = std::thread::Builder::new().spawn(move || drop(guards.join()));
        reaper.map_err(|error| failed(error.to_string()))?;
        Ok(Crew {
            deliveries,
            reports: Mutex::new(reports),
            alarm,
            threads,
            is_shared: cluster.is_some(),
        })
    }

    pub fn deliver(&self, delivery: Delivery) {
        // If the leader is gone, the alarm says why.
        drop(self.deliveries.send(delivery));
        self.threads[0].unpark();
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        if !self.is_shared {
            self.alarm.stop();
            self.threads.iter().for_each(Thread::unpark);
        }
    }
}

fn networked(workers: usize, cluster: &Arc<Cluster>) -> io::Result<Vec<AllocatorBuilder>> {
    let link = |(process, socket): (usize, Option<_>)| {
        socket.map(|socket| Link { socket, process, cluster: cluster.clone() })
    };
    let links = cluster.take_sockets().into_iter().enumerate().map(link).collect();
    let hooks = Hooks::default();
    let local = ProcessBuilder::new_typed_vector(workers, hooks.refill.clone(), None);
    let (allocators, threads) =
        initialize_networking_from_sockets(local, links, cluster.share().index, workers, hooks)?;
    // These threads end with the process. Waiting for them would be waiting for a process that may be dead.
    std::mem::forget(threads);
    Ok(allocators.into_iter().map(AllocatorBuilder::Tcp).collect())
}

/// Without this, the others would wait for ever for a worker that has panicked.
struct Sentry<'a>(&'a Alarm);

impl Drop for Sentry<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.raise(Failure::EngineFailed("a worker has crashed".to_owned()));
        }
    }
}
