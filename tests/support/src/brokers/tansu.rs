//! Tansu, a broker that speaks Kafka's protocol and keeps its topics in memory.

use std::process::Command;

use rskafka::chrono::DateTime;
use rskafka::client::partition::{Compression, PartitionClient, UnknownTopicHandling};
use rskafka::client::{Client, ClientBuilder};
use tokio::runtime::{Builder, Runtime};

use super::server::{Server, find_program};

/// A record's key, its value, and its timestamp in milliseconds.
pub type Record = (Option<String>, String, i64);

/// A running broker, and a client of it.
pub struct Tansu {
    /// `HOST:PORT`
    pub address: String,
    client: Client,
    runtime: Runtime,
    _server: Server,
}

impl Tansu {
    /// The command that runs a broker on a port, and tells clients to come back to another.
    pub fn command(port: u16, advertised: u16) -> Command {
        let mut command = Command::new(find_program("tansu").expect("tansu is on PATH"));
        command.args(["broker", "--silent", "--storage-engine", "memory://tansu/"]);
        command.args(["--listener-url", &format!("tcp://127.0.0.1:{port}")]);
        command.args(["--advertised-listener-url", &format!("tcp://127.0.0.1:{advertised}")]);
        command.env_clear();
        command
    }

    /// Starts a broker without topics.
    pub fn start(port: u16) -> Tansu {
        let _server = Server::start(&mut Tansu::command(port, port), port);
        let address = format!("127.0.0.1:{port}");
        let runtime = Builder::new_current_thread().enable_all().build().unwrap();
        let client = runtime.block_on(ClientBuilder::new(vec![address.clone()]).build()).unwrap();
        Tansu { address, client, runtime, _server }
    }

    /// Makes a topic, and returns its address.
    pub fn create(&self, topic: &str, partitions: i32) -> String {
        let controller = self.client.controller_client().unwrap();
        self.runtime.block_on(controller.create_topic(topic, partitions, 1, 5000)).unwrap();
        format!("kafka://{}/{topic}", self.address)
    }

    async fn partition(&self, topic: &str, number: i32) -> PartitionClient {
        self.client.partition_client(topic, number, UnknownTopicHandling::Retry).await.unwrap()
    }

    /// Writes records as one batch.
    pub fn produce(&self, topic: &str, partition: i32, records: impl IntoIterator<Item = Record>) {
        let records = records.into_iter().map(|(key, value, timestamp)| rskafka::record::Record {
            key: key.map(String::into_bytes),
            value: Some(value.into_bytes()),
            headers: Default::default(),
            timestamp: DateTime::from_timestamp_millis(timestamp).unwrap(),
        });
        self.runtime.block_on(async {
            let partition = self.partition(topic, partition).await;
            partition.produce(records.collect(), Compression::NoCompression).await.unwrap();
        });
    }

    /// Reads the first partitions side by side and to their ends, and shows each record's key and value.
    pub fn consume(&self, topic: &str, partitions: i32, visit: impl Fn(&[u8], &[u8])) {
        let read = async |number| {
            let (partition, mut next) = (self.partition(topic, number).await, 0);
            loop {
                let (records, end) =
                    partition.fetch_records(next, 1..512 << 10, 500).await.unwrap();
                for fetched in records {
                    let rskafka::record::Record { key, value, .. } = fetched.record;
                    visit(&key.unwrap_or_default(), &value.unwrap_or_default());
                    next = fetched.offset + 1;
                }
                if next >= end {
                    return;
                }
            }
        };
        self.runtime.block_on(futures_util::future::join_all((0..partitions).map(read)));
    }
}
