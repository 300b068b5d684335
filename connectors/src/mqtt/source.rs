//! A subscription whose session outlasts its connections.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use rumqttc::v5::mqttbytes::v5::{Packet, Publish, SubscribeReasonCode};
use rumqttc::v5::mqttbytes::{QoS, valid_filter};
use rumqttc::v5::{AsyncClient, Event, EventLoop, MqttOptions};
use serde::Deserialize;
use tokio::sync::Notify;

use super::connection::{new_client_id, options, trouble};
use super::inbox::{Inbox, Letter, MOST_IN_FLIGHT};
use crate::address::Address;
use crate::catch_up::CatchUp;
use crate::fault::{Fault, Notice};
use crate::host::{Host, lock};
use crate::inlet::{Cursor, Envelope, Flaw, Inlet, Message, Partitions, Poll, unreadable_cursor};
use crate::net::runtime::{SOURCE_HELP, runtime};
use crate::retry::{Retry, Trouble};
use crate::settings::Settings;

/// Without checkpoints no later run can use a session, so it need only outlast an outage.
const BRIEF_SESSION_SECONDS: u32 = 3600;
/// The most that the protocol allows. A broker would drop what is over a lower limit, and tell no one.
const MOST_PACKET_BYTES: u32 = (1 << 28) + 4;
const ROOM_CHECK: Duration = Duration::from_millis(10);
const FAREWELL: Duration = Duration::from_secs(2);

/// Checkpoints store this.
#[derive(Deserialize)]
struct Saved {
    client: String,
    /// The messages that have been read.
    read: u64,
    /// The broker has confirmed the subscription, so it should have a session.
    has_session: bool,
    unread: VecDeque<Letter>,
}

struct Shared {
    inbox: Mutex<Inbox>,
    /// The inbox has something for the connection to do.
    errand: Notify,
}

struct Subscription {
    client_id: String,
    read: u64,
    letter: Letter,
    shared: Arc<Shared>,
    /// It is disconnected when the connection's thread has ended.
    ended: mpsc::Receiver<()>,
}

struct Listener {
    address: Address,
    options: MqttOptions,
    shared: Arc<Shared>,
    host: Host,
}

pub(crate) fn subscribe(
    address: &Address,
    settings: &Settings,
    saved: Option<Cursor>,
    host: &Host,
) -> Result<Partitions, Fault> {
    if !valid_filter(&address.path) {
        let help = "`+` stands for one whole level, and `#` for all that follow";
        return Err(Fault::new(format!("{address} has no valid topic filter"), help));
    }
    let may_connect = saved.is_some() || !host.is_durable;
    let fresh =
        || Saved { client: new_client_id(), read: 0, has_session: false, unread: VecDeque::new() };
    let saved = saved.map(serde_json::from_value).transpose();
    let Saved { client, read, has_session, unread } =
        saved.map_err(|error| unreadable_cursor(address, &error))?.unwrap_or_else(fresh);
    let mut options = options(address, settings, &client)?;
    options
        .set_clean_start(false)
        .set_manual_acks(true)
        .set_receive_maximum(Some(MOST_IN_FLIGHT))
        .set_max_packet_size(Some(MOST_PACKET_BYTES))
        .set_session_expiry_interval(Some(if host.is_durable {
            u32::MAX
        } else {
            BRIEF_SESSION_SECONDS
        }));
    let inbox = Mutex::new(Inbox::new(unread, may_connect, has_session));
    let shared = Arc::new(Shared { inbox, errand: Notify::new() });
    let listener =
        Listener { address: address.clone(), options, shared: shared.clone(), host: host.clone() };
    let (runtime, (running, ended)) = (runtime()?, mpsc::channel());
    std::thread::spawn(move || {
        let outcome = runtime.block_on(listener.run());
        lock(&listener.shared.inbox).fault = outcome.err();
        listener.host.bell.ring();
        drop(running);
    });
    let letter = Letter::default();
    Ok(vec![(None, Box::new(Subscription { client_id: client, read, letter, shared, ended }))])
}

impl Listener {
    fn inbox(&self) -> std::sync::MutexGuard<'_, Inbox> {
        lock(&self.shared.inbox)
    }

    async fn until(&self, is_so: impl Fn(&Inbox) -> bool) {
        while !is_so(&self.inbox()) {
            self.shared.errand.notified().await;
        }
    }

    async fn run(&self) -> Result<(), Fault> {
        let mut retry = Retry::new(self.address.to_string(), SOURCE_HELP, &self.host);
        self.until(|inbox| inbox.may_connect || inbox.is_closing).await;
        while !self.inbox().is_closing {
            // A client of its own for each connection sends nothing that was meant for an earlier one.
            let (client, mut events) = AsyncClient::new(self.options.clone(), 64);
            let trouble = tokio::select! {
                trouble = self.listen(&client, &mut events, &mut retry) => trouble,
                trouble = self.acknowledge(&client) => trouble,
            };
            drop(events);
            self.inbox().lose_connection();
            match trouble {
                _ if self.inbox().is_closing => {}
                Trouble::Lasting(fault) => return Err(fault),
                Trouble::Passing(reason) => {
                    let closing = self.until(|inbox| inbox.is_closing);
                    drop(tokio::time::timeout(retry.fail(&reason), closing).await);
                }
            }
        }
        Ok(())
    }

    async fn listen(
        &self,
        client: &AsyncClient,
        events: &mut EventLoop,
        retry: &mut Retry,
    ) -> Trouble {
        // A session may have been begun by a run that did not live to subscribe, so each connection does.
        if let Err(error) = client.try_subscribe(&self.address.path, QoS::AtLeastOnce) {
            return Trouble::Passing(error.to_string());
        }
        let mut wants_retained = true;
        loop {
            while self.inbox().is_full() {
                tokio::time::sleep(ROOM_CHECK).await;
                self.inbox().catch_up = Some(CatchUp::begin());
            }
            match events.poll().await {
                Ok(Event::Incoming(Packet::ConnAck(welcome))) => {
                    let had_session = self.inbox().has_session;
                    self.inbox().catch_up = Some(CatchUp::begin());
                    // Each subscription brings them again, and they would pass for new readings.
                    wants_retained = !had_session;
                    if had_session && !welcome.session_present {
                        self.warn_of_gap("the broker has forgotten the session");
                    }
                }
                Ok(Event::Incoming(Packet::SubAck(reply))) => match reply.return_codes.first() {
                    Some(SubscribeReasonCode::Success(granted)) => {
                        retry.succeed();
                        self.inbox().has_session = true;
                        if *granted == QoS::AtMostOnce {
                            self.warn_of_gap("the broker grants only QoS 0");
                        }
                    }
                    code => {
                        let reason = code.map_or(String::new(), |code| format!(": {code:?}"));
                        return Trouble::Lasting(Fault::new(
                            format!("{} has refused the subscription{reason}", self.address),
                            "let this user read the topic",
                        ));
                    }
                },
                Ok(Event::Incoming(Packet::Publish(publish))) => {
                    self.receive(&publish, wants_retained)
                }
                Ok(_) => {}
                Err(error) => return trouble(&self.address, &error),
            }
        }
    }

    fn receive(&self, publish: &Publish, wants_retained: bool) {
        let mut inbox = self.inbox();
        if inbox.is_closing {
            return;
        }
        inbox.receive(publish, wants_retained || !publish.retain);
        if !self.host.is_durable {
            inbox.cover();
            inbox.release();
            self.shared.errand.notify_one();
        }
        self.host.bell.ring();
    }

    fn warn_of_gap(&self, reason: &str) {
        (self.host.notify)(Notice::Gap(Fault::new(
            format!("messages of {} may be missing: {reason}", self.address),
            "let the broker keep sessions on disk, and messages at QoS 1",
        )));
    }

    /// After the last acknowledgement it says goodbye, and leaves it to the broker to hang up.
    async fn acknowledge(&self, client: &AsyncClient) -> Trouble {
        loop {
            let (released, is_closing) = {
                let mut inbox = self.inbox();
                (inbox.take_released(), inbox.is_closing)
            };
            for pkid in released {
                let publish = Publish { qos: QoS::AtLeastOnce, pkid, ..Publish::default() };
                if let Err(error) = client.ack(&publish).await {
                    return Trouble::Passing(error.to_string());
                }
            }
            if is_closing && client.disconnect().await.is_ok() {
                return std::future::pending().await;
            }
            self.shared.errand.notified().await;
        }
    }
}

impl Inlet for Subscription {
    fn poll(&mut self) -> Result<Poll<'_>, Fault> {
        let mut inbox = lock(&self.shared.inbox);
        let Some(letter) = inbox.take() else {
            let lull = if inbox.is_behind() { Poll::Behind } else { Poll::Quiet };
            return inbox.fault.clone().map_or(Ok(lull), Err);
        };
        (self.letter, self.read) = (letter, self.read + 1);
        Ok(Poll::Message(Message {
            number: self.read,
            bytes: self.letter.bytes().trim_ascii_end(),
            envelope: Envelope { topic: Some(&self.letter.topic), ..Envelope::default() },
            arrived: Some(self.letter.arrived),
            flaw: self.letter.is_cut.then_some(Flaw::TooLong),
        }))
    }

    fn cursor(&mut self) -> Cursor {
        let mut inbox = lock(&self.shared.inbox);
        inbox.cover();
        serde_json::json!({
            "client": self.client_id,
            "read": self.read,
            "has_session": inbox.has_session,
            "unread": inbox.letters,
        })
    }

    fn acknowledge(&mut self) {
        lock(&self.shared.inbox).release();
        self.shared.errand.notify_one();
    }

    fn wants_checkpoint(&self) -> bool {
        let inbox = lock(&self.shared.inbox);
        !inbox.may_connect || inbox.seems_awaited()
    }
}

/// The last acknowledgements are sent, so that the next run does not get those messages again.
impl Drop for Subscription {
    fn drop(&mut self) {
        lock(&self.shared.inbox).is_closing = true;
        self.shared.errand.notify_one();
        let _ = self.ended.recv_timeout(FAREWELL);
    }
}
