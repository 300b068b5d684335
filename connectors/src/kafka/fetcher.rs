//! Fetches the partitions of a topic, each no further ahead than its inlet has room for.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock, mpsc};
use std::time::{Duration, Instant};

use futures_util::future::{select_all, try_join_all};
use rskafka::client::Client;
use rskafka::client::error::{Error, ProtocolError};
use rskafka::client::partition::{OffsetAt, PartitionClient};
use tokio::sync::mpsc::{Sender, channel};

use super::cluster::Cluster;
use super::partition::{Fetched, Offsets, Outlook, Partition};
use crate::address::Address;
use crate::fault::{Fault, Notice};
use crate::host::Host;
use crate::inlet::{Cursor, Inlet, Partitions, unreadable_cursor};
use crate::net::runtime::{SOURCE_HELP, in_time, runtime};
use crate::retry::{Retry, Trouble};
use crate::settings::Settings;

const FETCH_BYTES: i32 = 512 << 10;
/// How long the broker may wait for a record.
const FETCH_WAIT: Duration = Duration::from_millis(500);
/// The stream waits to hear whether there is a backlog. With no time at all, Tansu does not look.
const FIRST_FETCH_WAIT: Duration = Duration::from_millis(100);
/// For a broker that does not wait.
const SHORTEST_EMPTY_FETCH: Duration = Duration::from_millis(50);
/// After so many empty fetches before the end, a transaction is open there, or has left only its marker.
const MOST_EMPTY_FETCHES: u32 = 3;
const PARTITION_CHECK: Duration = Duration::from_secs(10);

struct Lane {
    number: u32,
    offsets: Option<Offsets>,
    fetches: Sender<Fetched>,
}

struct Fetcher {
    cluster: Cluster,
    siblings: mpsc::Sender<(u32, Partition)>,
    fault: Arc<OnceLock<Fault>>,
    host: Host,
    /// The first partition that is its own, and the distance to each next.
    first: u32,
    stride: usize,
}

/// The partitions that have a cursor, or else the first. The others are announced when they are known.
pub(crate) fn subscribe(
    address: &Address,
    settings: &Settings,
    saved: &dyn Fn(Option<u32>) -> Option<Cursor>,
    host: &Host,
) -> Result<Partitions, Fault> {
    let (siblings, announced) = mpsc::channel();
    let cluster = Cluster::new(address, settings)?;
    let (first, stride) = settings.share.map_or((0, 1), |(index, count)| (index, count as usize));
    let fetcher =
        Fetcher { cluster, siblings, fault: Arc::default(), host: host.clone(), first, stride };
    let (mut lanes, mut inlets, mut announced) = (Vec::new(), Vec::new(), Some(announced));
    for number in (first..).step_by(stride) {
        let Some(cursor) = saved(Some(number)).or((number == first).then_some(Cursor::Null)) else {
            break;
        };
        let offsets =
            serde_json::from_value(cursor).map_err(|error| unreadable_cursor(address, &error))?;
        let (lane, partition) = fetcher.lane(number, offsets);
        lanes.push(lane);
        let partition = Partition { siblings: announced.take(), ..partition };
        inlets.push((Some(number), Box::new(partition) as Box<dyn Inlet>));
    }
    let runtime = runtime()?;
    std::thread::spawn(move || {
        let fault = runtime.block_on(fetcher.run(lanes));
        fetcher.fault.get_or_init(|| fault);
        fetcher.host.bell.ring();
    });
    Ok(inlets)
}

impl Fetcher {
    fn lane(&self, number: u32, offsets: Option<Offsets>) -> (Lane, Partition) {
        let (sender, fetches) = channel(2);
        let fetched = Fetched { records: Vec::new(), from: 0, outlook: Outlook::More };
        let fault = self.fault.clone();
        let partition = Partition { fetches, fetched, given: 0, offsets, siblings: None, fault };
        (Lane { number, offsets, fetches: sender }, partition)
    }

    async fn run(&self, mut lanes: Vec<Lane>) -> Fault {
        let retry =
            RefCell::new(Retry::new(self.cluster.address.to_string(), SOURCE_HELP, &self.host));
        loop {
            match self.session(&mut lanes, &retry).await {
                Ok(()) => {}
                Err(Trouble::Lasting(fault)) => return fault,
                Err(Trouble::Passing(reason)) => {
                    for lane in &lanes {
                        let silence =
                            Fetched { records: Vec::new(), from: 0, outlook: Outlook::Silence };
                        // A full lane is told after the next attempt.
                        drop(lane.fetches.try_send(silence));
                    }
                    let pause = retry.borrow_mut().fail(&reason);
                    tokio::time::sleep(pause).await;
                }
            }
        }
    }

    /// Returns when the topic has gained a partition, or lost records.
    async fn session(&self, lanes: &mut Vec<Lane>, retry: &RefCell<Retry>) -> Result<(), Trouble> {
        let client = self.cluster.connect().await?;
        let count = self.cluster.partitions(&client).await?;
        if count <= self.first as usize && self.stride > 1 {
            let (address, first) = (&self.cluster.address, self.first);
            return Err(Trouble::Lasting(Fault::new(
                format!("{address} has no partition for process {first}"),
                "give the topic at least as many partitions as there are processes",
            )));
        }
        if lanes.iter().any(|lane| lane.number as usize >= count) {
            return Err(Trouble::Lasting(
                self.replaced(&format!("it has only {count} partitions")),
            ));
        }
        for number in (self.first..count as u32).step_by(self.stride).skip(lanes.len()) {
            let (lane, partition) = self.lane(number, None);
            lanes.push(lane);
            // If no one listens, the stream has ended.
            drop(self.siblings.send((number, partition)));
        }
        let opened = try_join_all(lanes.iter_mut().map(|lane| self.open(&client, lane))).await?;
        let fetching = lanes
            .iter_mut()
            .zip(&opened)
            .map(|(lane, partition)| self.fetch(partition, lane, retry));
        let growth = async {
            while self.cluster.partitions(&client).await? == count {
                tokio::time::sleep(PARTITION_CHECK).await;
            }
            Ok(())
        };
        tokio::select! {
            (outcome, ..) = select_all(fetching.map(Box::pin)) => outcome,
            outcome = growth => outcome,
        }
    }

    fn replaced(&self, sign: &str) -> Fault {
        Fault::new(
            format!("{} is not the topic that was read before: {sign}", self.cluster.address),
            "if it was made anew, start with an empty `--state`, or give it another name",
        )
    }

    /// Makes sure that the lane's offsets are among those that the broker has.
    async fn open(&self, client: &Client, lane: &mut Lane) -> Result<PartitionClient, Trouble> {
        let (cluster, number) = (&self.cluster, lane.number);
        let partition = cluster.partition(client, number).await?;
        let earliest = cluster.ask(partition.get_offset(OffsetAt::Earliest)).await?;
        let Offsets { next, fetch_from } =
            lane.offsets.unwrap_or(Offsets { next: earliest, fetch_from: earliest });
        if next < earliest {
            let (address, lost) = (&cluster.address, earliest - next);
            (self.host.notify)(Notice::Gap(Fault::new(
                format!("{lost} offsets of {address}#{number} were deleted before they were read"),
                "let the topic keep its records for longer",
            )));
        }
        lane.offsets =
            Some(Offsets { next: next.max(earliest), fetch_from: fetch_from.max(earliest) });
        Ok(partition)
    }

    /// Returns when the records that are due have been deleted, so that the lane must be opened anew.
    async fn fetch(
        &self,
        partition: &PartitionClient,
        lane: &mut Lane,
        retry: &RefCell<Retry>,
    ) -> Result<(), Trouble> {
        let cluster = &self.cluster;
        // The records before `stable` belong to no open transaction.
        let (mut wait, mut empty_fetches, mut stable) = (FIRST_FETCH_WAIT, 0, 0);
        loop {
            let (Ok(room), Some(offsets)) = (lane.fetches.reserve().await, &mut lane.offsets)
            else {
                return std::future::pending().await;
            };
            let (from, started) = (offsets.fetch_from, Instant::now());
            let request = partition.fetch_records(from, 1..FETCH_BYTES, wait.as_millis() as i32);
            let (mut records, end) = match in_time(request).await? {
                Err(Error::ServerError {
                    protocol_error: ProtocolError::OffsetOutOfRange, ..
                }) => {
                    if from < cluster.ask(partition.get_offset(OffsetAt::Earliest)).await? {
                        return Ok(());
                    }
                    (Vec::new(), from - 1)
                }
                fetched => fetched.map_err(|error| cluster.trouble(&error))?,
            };
            if end < offsets.next {
                let sign = format!("partition {} ends before offset {}", lane.number, offsets.next);
                return Err(Trouble::Lasting(self.replaced(&sign)));
            }
            retry.borrow_mut().succeed();
            let last = records.last().map(|record| record.offset);
            records.retain(|record| record.offset >= offsets.next);
            empty_fetches = if last.is_none() && from < end { empty_fetches + 1 } else { 0 };
            let is_stuck = empty_fetches >= MOST_EMPTY_FETCHES;
            let is_marker = is_stuck && from < stable;
            offsets.fetch_from = last.map_or(from + i64::from(is_marker), |last| last + 1);
            offsets.next = offsets.next.max(offsets.fetch_from);
            let has_more = offsets.fetch_from < end && !is_stuck;
            let outlook = if has_more { Outlook::More } else { Outlook::End(Instant::now()) };
            room.send(Fetched { records, from, outlook });
            self.host.bell.ring();
            wait = FETCH_WAIT;
            if is_stuck {
                stable = cluster.ask(partition.get_offset(OffsetAt::Latest)).await?;
            }
            if last.is_none() {
                tokio::time::sleep_until((started + SHORTEST_EMPTY_FETCH).into()).await;
            }
        }
    }
}
