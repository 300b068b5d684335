//! How to reach a broker, and what its refusals mean.

use std::time::Duration;

use rumqttc::v5::mqttbytes::v5::ConnectReturnCode;
use rumqttc::v5::{ConnectionError, MqttOptions, StateError};
use rumqttc::{NetworkOptions, TlsConfiguration, Transport};

use crate::address::Address;
use crate::fault::Fault;
use crate::net::{secrets, tls};
use crate::retry::Trouble;
use crate::settings::Settings;

const KEEP_ALIVE: Duration = Duration::from_secs(30);

/// Every broker takes 23 letters and digits.
pub(super) fn new_client_id() -> String {
    format!("elarsc{:016x}", fastrand::u64(..))
}

pub(super) fn options(
    address: &Address,
    settings: &Settings,
    client_id: &str,
) -> Result<MqttOptions, Fault> {
    let (host, port) = &address.servers[0];
    let mut options = MqttOptions::new(client_id, host, *port);
    let mut network = NetworkOptions::new();
    network.set_tcp_nodelay(true);
    options.set_keep_alive(KEEP_ALIVE).set_network_options(network);
    if let Some((user, password)) = secrets::login(address)? {
        options.set_credentials(user, password);
    }
    if let Some(config) = tls::config(address, settings)? {
        options.set_transport(Transport::Tls(TlsConfiguration::Rustls(config)));
    }
    Ok(options)
}

pub(super) fn trouble(address: &Address, error: &ConnectionError) -> Trouble {
    use ConnectReturnCode::*;
    Trouble::Lasting(match error {
        ConnectionError::ConnectionRefused(
            code @ (BadUserNamePassword | NotAuthorized | Banned),
        ) => secrets::refused(address, &format!("{code:?}")),
        ConnectionError::ConnectionRefused(RefusedProtocolVersion | UnsupportedProtocolVersion) => {
            Fault::new(format!("{address} does not speak MQTT 5"), "switch it on, or use a bridge")
        }
        ConnectionError::MqttState(StateError::OutgoingPacketTooLarge { pkt_size, max }) => {
            Fault::new(
                format!("{address} takes {max} bytes at most, and a message has {pkt_size}"),
                "raise the broker's limit",
            )
        }
        ConnectionError::Io(error) | ConnectionError::MqttState(StateError::Io(error)) => {
            return tls::trouble(address, &error.to_string());
        }
        ConnectionError::MqttState(error) => return tls::trouble(address, &error.to_string()),
        // It would show the packet.
        ConnectionError::NotConnAck(_) => return tls::trouble(address, "it is no MQTT broker"),
        error => return tls::trouble(address, &error.to_string()),
    })
}
