//! Posts answers as JSON Lines.

use std::net::IpAddr;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use ureq::http::{HeaderValue, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

use crate::address::Address;
use crate::courier::{Answer, Carrier};
use crate::fault::Fault;
use crate::net::{secrets, tls};
use crate::retry::Trouble;
use crate::settings::Settings;

const PATIENCE: Duration = Duration::from_secs(30);
const TOKEN: &str = "ELARSC_HTTP_TOKEN";
/// A response is read only so that its connection can be used again.
const MOST_RESPONSE_BYTES: u64 = 64 << 10;

struct Poster {
    address: Address,
    uri: Uri,
    agent: Agent,
    authorization: Option<HeaderValue>,
}

pub(crate) fn carrier(address: &Address, settings: &Settings) -> Result<Box<dyn Carrier>, Fault> {
    let uri = format!("{}/{}", address.origin, address.path).parse().map_err(|error| {
        Fault::new(format!("the path at {address} is not valid: {error}"), "write a space as `%20`")
    })?;
    let host = address.servers[0].0.trim_matches(['[', ']']);
    let is_local = host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
    let mut config = Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .timeout_global(Some(PATIENCE))
        .user_agent(concat!("elarsc/", env!("CARGO_PKG_VERSION")))
        .proxy(Proxy::try_from_env().filter(|_| !is_local));
    if address.uses_tls {
        let authorities = tls::authorities(settings)?;
        let roots = authorities.iter().map(|der| Certificate::from_der(der).to_owned());
        let trust = TlsConfig::builder()
            .root_certs(RootCerts::from(roots))
            .unversioned_rustls_crypto_provider(tls::provider());
        config = config.tls_config(trust.build());
    }
    let (agent, authorization) = (config.build().into(), authorization(address)?);
    Ok(Box::new(Poster { address: address.clone(), uri, agent, authorization }))
}

fn authorization(address: &Address) -> Result<Option<HeaderValue>, Fault> {
    let value = match secrets::login(address)? {
        Some((user, password)) => {
            Some(format!("Basic {}", BASE64_STANDARD.encode(format!("{user}:{password}"))))
        }
        None => secrets::secret(TOKEN)?.map(|token| format!("Bearer {token}")),
    };
    value.map(HeaderValue::try_from).transpose().map_err(|_| {
        Fault::new(format!("the value of `{TOKEN}` has a control character"), "it must be one line")
    })
}

impl Carrier for Poster {
    fn deliver(&mut self, answers: &[Answer<'_>]) -> Result<(), Trouble> {
        if answers.is_empty() {
            return Ok(());
        }
        // A repeat may be cut into other requests, so each line has its own key.
        let mut body = Vec::new();
        for answer in answers {
            body.extend_from_slice(format!(r#"{{"key":"{}","#, answer.key()).as_bytes());
            body.extend_from_slice(answer.0.strip_prefix(b"{").unwrap_or(answer.0));
            body.push(b'\n');
        }
        let mut request = self.agent.post(&self.uri).content_type("application/x-ndjson");
        if let Some(authorization) = &self.authorization {
            request = request.header("Authorization", authorization);
        }
        let address = &self.address;
        let mut response =
            request.send(&body).map_err(|error| tls::trouble(address, &error.to_string()))?;
        drop(response.body_mut().with_config().limit(MOST_RESPONSE_BYTES).read_to_vec());
        let status = response.status();
        let reason = format!("it has answered {status}");
        match status.as_u16() {
            200..300 => Ok(()),
            408 | 425 | 429 | 500.. => Err(Trouble::Passing(reason)),
            401 | 403 => {
                let fault = secrets::refused(address, &reason);
                Err(Trouble::Lasting(Fault {
                    help: format!("{}, or `{TOKEN}`", fault.help),
                    ..fault
                }))
            }
            _ => Err(Trouble::Lasting(Fault::new(
                format!("{address} does not take answers: {reason}"),
                "give the address that takes a POST of JSON Lines, without a redirect",
            ))),
        }
    }
}
