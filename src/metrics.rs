use std::net::SocketAddr;

use anyhow::Context;
use axum::Router;
use axum::routing::get;
use metrics_exporter_prometheus::PrometheusBuilder;
use tokio::net::TcpListener;

/// Serves the counters at `/metrics`, on a listener of their own so that the public never reaches them.
pub async fn serve(address: SocketAddr) -> anyhow::Result<()> {
    let listener = TcpListener::bind(address)
        .await
        .with_context(|| format!("TABLO_METRICS_LISTEN: cannot listen on {address}"))?;
    let recorder = PrometheusBuilder::new().install_recorder()?;
    tablo_server::telemetry::register();
    let router = Router::new().route("/metrics", get(async move || recorder.render()));
    tokio::spawn(axum::serve(listener, router).into_future());
    Ok(())
}
