//! How to reach a topic, and what the failures mean.

use std::sync::Arc;
use std::time::Duration;

use rskafka::BackoffConfig;
use rskafka::client::error::{Error, ProtocolError};
use rskafka::client::partition::{PartitionClient, UnknownTopicHandling};
use rskafka::client::{Client, ClientBuilder, Credentials, SaslConfig};
use rustls::ClientConfig;

use crate::address::Address;
use crate::fault::Fault;
use crate::net::runtime::in_time;
use crate::net::{secrets, tls};
use crate::retry::Trouble;
use crate::settings::{Mechanism, Settings};

pub(super) struct Cluster {
    pub address: Address,
    tls: Option<Arc<ClientConfig>>,
    sasl: Option<SaslConfig>,
}

impl Cluster {
    pub fn new(address: &Address, settings: &Settings) -> Result<Cluster, Fault> {
        let sasl = secrets::login(address)?.map(|(user, password)| {
            let credentials = Credentials::new(user, password);
            match settings.mechanism {
                Mechanism::Plain => SaslConfig::Plain(credentials),
                Mechanism::Scram256 => SaslConfig::ScramSha256(credentials),
                Mechanism::Scram512 => SaslConfig::ScramSha512(credentials),
            }
        });
        Ok(Cluster { address: address.clone(), tls: tls::config(address, settings)?, sasl })
    }

    pub async fn connect(&self) -> Result<Client, Trouble> {
        let servers = self.address.servers.iter().map(|(host, port)| format!("{host}:{port}"));
        // The client would try again for ever, and tell no one.
        let at_once = BackoffConfig { deadline: Some(Duration::ZERO), ..BackoffConfig::default() };
        let mut builder =
            ClientBuilder::new(servers.collect()).client_id("elarsc").backoff_config(at_once);
        if let Some(config) = &self.tls {
            builder = builder.tls_config(config.clone());
        }
        if let Some(sasl) = &self.sasl {
            builder = builder.sasl_config(sasl.clone());
        }
        self.ask(builder.build()).await
    }

    /// How many partitions the topic has.
    pub async fn partitions(&self, client: &Client) -> Result<usize, Trouble> {
        let topics = self.ask(client.list_topics()).await?;
        let topic = topics.iter().find(|topic| topic.name == self.address.path);
        topic.map(|topic| topic.partitions.len()).filter(|&count| count > 0).ok_or_else(|| {
            Trouble::Passing("there is no such topic, or this user may not see it".to_owned())
        })
    }

    pub async fn partition(
        &self,
        client: &Client,
        number: u32,
    ) -> Result<PartitionClient, Trouble> {
        let topic = self.address.path.clone();
        self.ask(client.partition_client(topic, number as i32, UnknownTopicHandling::Error)).await
    }

    pub async fn ask<T>(
        &self,
        request: impl Future<Output = Result<T, Error>>,
    ) -> Result<T, Trouble> {
        in_time(request).await?.map_err(|error| self.trouble(&error))
    }

    pub fn trouble(&self, error: &Error) -> Trouble {
        use ProtocolError::*;
        let address = &self.address;
        if let Error::ServerError { protocol_error, .. } = error {
            let help = match protocol_error {
                TopicAuthorizationFailed | ClusterAuthorizationFailed => {
                    "let this user use the topic"
                }
                MessageTooLarge | RecordListTooLarge => "raise the topic's `max.message.bytes`",
                InvalidRecord | InvalidTopicException | PolicyViolation => {
                    "check the topic's settings"
                }
                _ => return Trouble::Passing(format!("it has answered {protocol_error}")),
            };
            let message = format!("{address} has refused a request: {protocol_error}");
            return Trouble::Lasting(Fault::new(message, help));
        }
        // The client hands the causes of a failed connection on only as text.
        let text = error.to_string();
        let cause = text.rsplit("Source: ").next().unwrap_or_default();
        match cause.split_once("Sasl handshake failed: ") {
            Some((_, reason)) if !reason.starts_with("Request error") => {
                let fault = secrets::refused(address, reason);
                Trouble::Lasting(Fault { help: fault.help + ", and `--kafka-sasl`", ..fault })
            }
            _ => tls::trouble(address, cause),
        }
    }
}
