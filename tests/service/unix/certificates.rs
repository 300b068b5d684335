//! Certificates, which each test makes for itself.

use std::net::TcpStream;
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use super::site::Site;

/// Writes `server.pem` and `server.key` for 127.0.0.1, their authority `ca.pem`, and another, `other.pem`.
pub fn make(site: &Site) {
    let new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    for name in ["ca", "other"] {
        site.run(&format!("{new} -subj /CN={name} -keyout {name}.key -out {name}.pem"));
    }
    site.run(&format!(
        "{new} -subj /CN=server -keyout server.key -out server.pem -CA ca.pem -CAkey ca.key \
         -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
    ));
}

#[allow(deprecated, reason = "it takes the provider that elarsc is built with")]
pub fn server_config(site: &Site) -> Arc<ServerConfig> {
    let chain = vec![CertificateDer::from_pem_file(site.path("server.pem")).unwrap()];
    let key = PrivateKeyDer::from_pem_file(site.path("server.key")).unwrap();
    Arc::new(ServerConfig::builder().with_no_client_auth().with_single_cert(chain, key).unwrap())
}

pub fn accept(
    config: &Arc<ServerConfig>,
    client: TcpStream,
) -> StreamOwned<ServerConnection, TcpStream> {
    StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), client)
}
