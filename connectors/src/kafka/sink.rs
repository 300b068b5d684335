//! Writes each answer as a record. All go to the first partition, since only that keeps their order.

use std::collections::BTreeMap;
use std::time::{SystemTime, UNIX_EPOCH};

use rskafka::chrono::DateTime;
use rskafka::client::partition::{Compression, PartitionClient};
use rskafka::record::Record;
use tokio::runtime::Runtime;

use super::cluster::Cluster;
use crate::address::Address;
use crate::courier::{Answer, Carrier};
use crate::fault::Fault;
use crate::net::runtime::runtime;
use crate::retry::Trouble;
use crate::settings::Settings;

struct Producer {
    cluster: Cluster,
    partition: Option<PartitionClient>,
    runtime: Runtime,
}

pub(crate) fn carrier(address: &Address, settings: &Settings) -> Result<Box<dyn Carrier>, Fault> {
    let cluster = Cluster::new(address, settings)?;
    Ok(Box::new(Producer { cluster, partition: None, runtime: runtime()? }))
}

impl Carrier for Producer {
    fn deliver(&mut self, answers: &[Answer<'_>]) -> Result<(), Trouble> {
        let Producer { cluster, partition: connected, runtime } = self;
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let timestamp = DateTime::from_timestamp_millis(now.as_millis() as i64).unwrap_or_default();
        let records = answers.iter().map(|answer| Record {
            key: Some(answer.key().into_bytes()),
            value: Some(answer.0.to_vec()),
            headers: BTreeMap::new(),
            timestamp,
        });
        runtime.block_on(async {
            let partition = match connected.take() {
                Some(partition) => partition,
                None => {
                    let client = cluster.connect().await?;
                    cluster.partitions(&client).await?;
                    cluster.partition(&client, 0).await?
                }
            };
            cluster.ask(partition.produce(records.collect(), Compression::NoCompression)).await?;
            *connected = Some(partition);
            Ok(())
        })
    }
}
