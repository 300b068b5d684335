//! The address of a broker or a web server, as an option gives it.

use std::fmt;

use crate::fault::Fault;

/// What is spoken there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// `mqtt://` and `mqtts://`
    Mqtt,
    /// `kafka://` and `kafkas://`
    Kafka,
    /// `http://` and `https://`
    Http,
}

/// Each with whether it uses TLS, and its usual port.
const SCHEMES: [(&str, Protocol, bool, u16); 6] = [
    ("mqtt", Protocol::Mqtt, false, 1883),
    ("mqtts", Protocol::Mqtt, true, 8883),
    ("kafka", Protocol::Kafka, false, 9092),
    ("kafkas", Protocol::Kafka, true, 9093),
    ("http", Protocol::Http, false, 80),
    ("https", Protocol::Http, true, 443),
];
const MOST_TOPIC_BYTES: usize = u16::MAX as usize;

/// `SCHEME://[USER@]HOST[:PORT]/PATH`. It displays without the user, and without a web server's path,
/// which is often a secret.
#[derive(Clone)]
pub struct Address {
    /// What is spoken there.
    pub protocol: Protocol,
    pub(crate) uses_tls: bool,
    pub(crate) user: Option<String>,
    /// Only Kafka may have several.
    pub(crate) servers: Vec<(String, u16)>,
    /// Without its first `/`.
    pub(crate) path: String,
    /// `SCHEME://HOST[:PORT]`
    pub(crate) origin: String,
}

impl Protocol {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Protocol::Mqtt => "mqtt",
            Protocol::Kafka => "kafka",
            Protocol::Http => "http",
        }
    }

    pub(crate) fn password_variable(self) -> String {
        format!("ELARSC_{}_PASSWORD", self.name().to_uppercase())
    }
}

impl Address {
    /// `None` if the text has none of our schemes. No fault repeats the text, which may hold a password.
    pub fn parse(text: &str) -> Option<Result<Address, Fault>> {
        let (scheme, rest) = text.split_once("://")?;
        let &(scheme, protocol, uses_tls, usual_port) =
            SCHEMES.iter().find(|(known, ..)| scheme.eq_ignore_ascii_case(known))?;
        let bad = |what: &str| {
            let last = match protocol {
                Protocol::Http => "PATH",
                _ => "TOPIC",
            };
            let help = format!("write `{scheme}://[USER@]HOST[:PORT]/{last}`");
            Some(Err(Fault::new(format!("this `{scheme}://` address {what}"), help)))
        };
        let (authority, path) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        let path = path.strip_prefix('/').unwrap_or(path);
        let (user, hosts) = authority
            .rsplit_once('@')
            .map_or((None, authority), |(user, hosts)| (Some(user), hosts));
        if user.is_some_and(|user| user.contains(':')) {
            let variable = protocol.password_variable();
            return Some(Err(Fault::new(
                format!("this `{scheme}://` address has a password, which other users could see"),
                format!("put it in `{variable}`, or in a file that `{variable}_FILE` names"),
            )));
        }
        let servers: Option<Vec<_>> =
            hosts.split(',').map(|host| server(host, usual_port)).collect();
        let Some(servers) = servers.filter(|all| all.len() == 1 || protocol == Protocol::Kafka)
        else {
            return bad("has no host, or a port that is none");
        };
        let is_of_topic = |letter: char| letter.is_ascii_alphanumeric() || "._-".contains(letter);
        match protocol {
            Protocol::Mqtt | Protocol::Kafka if path.is_empty() => return bad("names no topic"),
            Protocol::Kafka if !path.chars().all(is_of_topic) => {
                return bad(
                    "has a topic with other characters than letters, digits, `.`, `_` and `-`",
                );
            }
            _ if path.len() > MOST_TOPIC_BYTES || path.contains(char::is_control) => {
                return bad("is too long, or has a control character");
            }
            _ => {}
        }
        let (user, path, origin) =
            (user.map(str::to_owned), path.to_owned(), format!("{scheme}://{hosts}"));
        Some(Ok(Address { protocol, uses_tls, user, servers, path, origin }))
    }
}

/// An IPv6 address keeps its brackets.
fn server(text: &str, usual_port: u16) -> Option<(String, u16)> {
    let (host, port) = match text.rsplit_once(':').filter(|_| !text.ends_with(']')) {
        Some((host, port)) => (host, port.parse().ok().filter(|&port| port > 0)?),
        None => (text, usual_port),
    };
    let is_name =
        host.chars().all(|letter| letter.is_ascii_alphanumeric() || "._-".contains(letter));
    let bracketed = host.strip_prefix('[').and_then(|host| host.strip_suffix(']'));
    let is_number = bracketed.is_some_and(|host| host.parse::<std::net::Ipv6Addr>().is_ok());
    (is_name && !host.is_empty() || is_number).then(|| (host.to_owned(), port))
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.protocol {
            Protocol::Http => f.write_str(&self.origin),
            _ => write!(f, "{}/{}", self.origin, self.path),
        }
    }
}
