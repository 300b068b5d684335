//! Which servers are believed. There is no way to switch the check off.

use std::sync::Arc;

use rustls::crypto::{CryptoProvider, ring};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};

use crate::address::Address;
use crate::fault::Fault;
use crate::retry::Trouble;
use crate::settings::Settings;

const CA_HELP: &str = "`--ca-file` takes the certificates of the authorities to trust, as PEM";

#[allow(
    deprecated,
    reason = "the provider with post-quantum algorithms needs more than a C compiler to build"
)]
pub(crate) fn provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

pub(crate) fn authorities(settings: &Settings) -> Result<Vec<CertificateDer<'static>>, Fault> {
    let (mut found, place) = match &settings.ca_file {
        None => (rustls_native_certs::load_native_certs().certs, "this system".to_owned()),
        Some(path) => {
            let read = CertificateDer::pem_file_iter(path).and_then(Iterator::collect);
            let unreadable =
                |error| Fault::new(format!("{} cannot be read: {error}", path.display()), CA_HELP);
            (read.map_err(unreadable)?, path.display().to_string())
        }
    };
    found.retain(|certificate| RootCertStore::empty().add(certificate.clone()).is_ok());
    if found.is_empty() {
        return Err(Fault::new(format!("{place} has no certificate of an authority"), CA_HELP));
    }
    Ok(found)
}

/// `None` for an address without TLS.
pub(crate) fn config(
    address: &Address,
    settings: &Settings,
) -> Result<Option<Arc<ClientConfig>>, Fault> {
    if !address.uses_tls {
        return Ok(None);
    }
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(authorities(settings)?);
    let builder = ClientConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .map_err(|error| Fault::new(format!("TLS cannot be set up: {error}"), CA_HELP))?;
    Ok(Some(Arc::new(builder.with_root_certificates(roots).with_no_client_auth())))
}

/// A failed connection is tried again, unless its certificate was at fault. The clients hand that on only as text.
pub(crate) fn trouble(address: &Address, reason: &str) -> Trouble {
    match reason.split_once("invalid peer certificate: ") {
        Some((_, flaw)) => Trouble::Lasting(Fault::new(
            format!("the certificate of {address} is not trusted: {flaw}"),
            "use the host name that it was issued for, and pass a private authority as `--ca-file FILE`",
        )),
        None => Trouble::Passing(reason.to_owned()),
    }
}
