//! Chooses the connector for an address.

use crate::address::{Address, Protocol};
use crate::courier::{Carrier, Courier};
use crate::fault::Fault;
use crate::host::Host;
use crate::inlet::{Cursor, Partitions};
use crate::settings::Settings;

/// Reads a topic. `saved` gives the cursor of a partition, or with `None` that of a source that has no partitions.
pub fn subscribe(
    address: &Address,
    settings: &Settings,
    saved: &dyn Fn(Option<u32>) -> Option<Cursor>,
    host: &Host,
) -> Result<Partitions, Fault> {
    match address.protocol {
        #[cfg(feature = "mqtt")]
        Protocol::Mqtt => crate::mqtt::subscribe(address, settings, saved(None), host),
        #[cfg(feature = "kafka")]
        Protocol::Kafka => crate::kafka::subscribe(address, settings, saved, host),
        Protocol::Http => {
            Err(Fault::new(format!("{address} cannot be a source"), "pipe it in, as with `curl`"))
        }
        #[cfg(not(all(feature = "kafka", feature = "mqtt")))]
        protocol => Err(left_out(protocol)),
    }
}

/// Starts to connect, in the background.
pub fn publish(address: &Address, settings: &Settings, host: &Host) -> Result<Courier, Fault> {
    let carrier: Result<Box<dyn Carrier>, Fault> = match address.protocol {
        #[cfg(feature = "mqtt")]
        Protocol::Mqtt => crate::mqtt::carrier(address, settings),
        #[cfg(feature = "kafka")]
        Protocol::Kafka => crate::kafka::carrier(address, settings),
        #[cfg(feature = "http")]
        Protocol::Http => crate::http::carrier(address, settings),
        #[cfg(not(all(feature = "http", feature = "kafka", feature = "mqtt")))]
        protocol => Err(left_out(protocol)),
    };
    Ok(Courier::start(address.to_string(), carrier?, host))
}

#[cfg(not(all(feature = "http", feature = "kafka", feature = "mqtt")))]
fn left_out(protocol: Protocol) -> Fault {
    let name = protocol.name();
    Fault::new(
        format!("this elarsc was built without `{name}://`"),
        format!("build it with the Cargo feature `{name}`"),
    )
}
