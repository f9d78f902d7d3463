//! Whom outgoing connections trust.

use std::sync::LazyLock;

use rustls::{ClientConfig, RootCertStore};

/// The usual public authorities, and this machine's own or those in `SSL_CERT_FILE`.
static AUTHORITIES: LazyLock<RootCertStore> = LazyLock::new(|| {
    let mut roots: RootCertStore = webpki_roots::TLS_SERVER_ROOTS.iter().cloned().collect();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    roots
});

/// The HTTP client is built without a choice of its own, so that `ring` is the only cryptography compiled in.
#[allow(deprecated, reason = "the alternative adds minutes of C to every first build")]
pub fn install_provider() {
    // This fails only when it has been done before.
    let _ = rustls::crypto::ring::default_provider().install_default();
}

#[allow(deprecated, reason = "the provider has just been installed")]
pub fn client_config() -> ClientConfig {
    install_provider();
    ClientConfig::builder().with_root_certificates(AUTHORITIES.clone()).with_no_client_auth()
}

/// It follows no redirect, so that an answer cannot send it to another host.
#[allow(deprecated, reason = "the provider is installed with the configuration")]
pub fn http_client() -> reqwest::ClientBuilder {
    let tls = client_config();
    reqwest::Client::builder().tls_backend_preconfigured(tls).redirect(reqwest::redirect::Policy::none())
}
