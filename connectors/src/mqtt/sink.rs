//! Publishes each answer as a message.

use rumqttc::v5::mqttbytes::v5::{Packet, PubAckReason, PublishProperties};
use rumqttc::v5::mqttbytes::{QoS, valid_topic};
use rumqttc::v5::{AsyncClient, Event, EventLoop, MqttOptions};
use tokio::runtime::Runtime;

use super::connection::{new_client_id, options, trouble};
use crate::address::Address;
use crate::courier::{Answer, Carrier};
use crate::fault::Fault;
use crate::net::runtime::{in_time, runtime};
use crate::retry::Trouble;
use crate::settings::Settings;

/// Long enough to send a ping that is due.
const GLANCE: std::time::Duration = std::time::Duration::from_millis(2);

struct Publisher {
    address: Address,
    options: MqttOptions,
    connection: Option<(AsyncClient, EventLoop)>,
    runtime: Runtime,
}

pub(crate) fn carrier(address: &Address, settings: &Settings) -> Result<Box<dyn Carrier>, Fault> {
    if !valid_topic(&address.path) {
        let help = "answers go to one topic, so it can have neither `+` nor `#`";
        return Err(Fault::new(format!("{address} names no single topic"), help));
    }
    let options = options(address, settings, &new_client_id())?;
    Ok(Box::new(Publisher {
        address: address.clone(),
        options,
        connection: None,
        runtime: runtime()?,
    }))
}

impl Carrier for Publisher {
    fn deliver(&mut self, answers: &[Answer<'_>]) -> Result<(), Trouble> {
        let Publisher { address, options, connection, runtime } = self;
        runtime.block_on(async {
            let (client, mut events) = match connection.take() {
                Some(connection) => connection,
                None => {
                    let (client, mut events) = AsyncClient::new(options.clone(), 64);
                    next(address, &mut events).await?;
                    (client, events)
                }
            };
            if answers.is_empty() {
                while let Ok(event) = tokio::time::timeout(GLANCE, next(address, &mut events)).await
                {
                    event?;
                }
            }
            tokio::try_join!(
                send(address, &client, answers),
                confirm(address, &mut events, answers.len())
            )?;
            *connection = Some((client, events));
            Ok(())
        })
    }
}

async fn next(address: &Address, events: &mut EventLoop) -> Result<Event, Trouble> {
    in_time(events.poll()).await?.map_err(|error| trouble(address, &error))
}

async fn send(
    address: &Address,
    client: &AsyncClient,
    answers: &[Answer<'_>],
) -> Result<(), Trouble> {
    for answer in answers {
        let user_properties = vec![("key".to_owned(), answer.key())];
        let properties = PublishProperties { user_properties, ..PublishProperties::default() };
        client
            .publish_with_properties(
                &address.path,
                QoS::AtLeastOnce,
                false,
                answer.0.to_vec(),
                properties,
            )
            .await
            .map_err(|error| Trouble::Passing(error.to_string()))?;
    }
    Ok(())
}

async fn confirm(
    address: &Address,
    events: &mut EventLoop,
    mut owed: usize,
) -> Result<(), Trouble> {
    let mut confirmation = async || loop {
        if let Event::Incoming(Packet::PubAck(reply)) = next(address, events).await? {
            return Ok::<_, Trouble>(reply.reason);
        }
    };
    while owed > 0 {
        // Pings go on while a broker withholds its confirmation, so the wait as a whole is bounded.
        match in_time(confirmation()).await?? {
            PubAckReason::Success | PubAckReason::NoMatchingSubscribers => owed -= 1,
            reason @ (PubAckReason::NotAuthorized
            | PubAckReason::TopicNameInvalid
            | PubAckReason::PayloadFormatInvalid) => {
                let message = format!("{address} has refused an answer: {reason:?}");
                return Err(Trouble::Lasting(Fault::new(message, "let this user write the topic")));
            }
            reason => return Err(Trouble::Passing(format!("it has answered {reason:?}"))),
        }
    }
    Ok(())
}
