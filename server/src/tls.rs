/// The HTTP client is built without a choice of its own, so that `ring` is the only cryptography compiled in.
#[allow(deprecated, reason = "the alternative adds minutes of C to every first build")]
pub fn install_provider() {
    // This fails only when it has been done before.
    let _ = rustls::crypto::ring::default_provider().install_default();
}
