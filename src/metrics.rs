use std::time::Duration;

use axum::Router;
use axum::routing::get;
use metrics_exporter_prometheus::PrometheusBuilder;
use tablo_server::{Backend, telemetry};
use tokio::net::TcpListener;

const SECONDS: [f64; 9] = [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0];

/// Serves `/metrics`, on a listener of its own so that the public never reaches it.
pub fn serve(listener: TcpListener, backend: Backend) -> anyhow::Result<()> {
    let recorder = PrometheusBuilder::new().set_buckets(&SECONDS)?.install_recorder()?;
    telemetry::register();
    // Samples would pile up for as long as nobody asks for them.
    let upkept = recorder.clone();
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(5)).await;
            upkept.run_upkeep();
        }
    });
    let render = async move || {
        telemetry::sample(&backend).await;
        recorder.render()
    };
    tokio::spawn(axum::serve(listener, Router::new().route("/metrics", get(render))).into_future());
    Ok(())
}
