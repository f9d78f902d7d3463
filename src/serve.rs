use std::net::SocketAddr;
use std::time::Duration;

use anyhow::{Context, ensure};
use axum::serve::ListenerExt;
use tablo_model::link::LocalPath;
use tablo_server::database::SERVER_NAME;
use tablo_server::settings::Settings;
use tablo_server::{
    Backend, backup, demo, health, jobs, links, live, notifications, organizations, portals, replies, web, webhooks,
};
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};
use tokio::task::JoinSet;

use crate::connection::Postgres;
use crate::options::Options;

/// How long requests and jobs get to finish once the process is asked to stop.
const DRAIN_TIME: Duration = Duration::from_secs(20);

pub async fn run(options: Options, is_demo: bool) -> anyhow::Result<()> {
    let (mut settings, mut database) = (options.settings()?, options.database()?);
    if is_demo {
        ensure!(
            settings.is_local(),
            "--demo has known passwords, so TABLO_LISTEN, TABLO_APP_URL and TABLO_PORTAL_URL must stay on localhost"
        );
        // Sample accounts must never land among real ones.
        (settings.data_dir, settings.storage_url, database) = (settings.data_dir.join("demo"), None, None);
        (settings.backup_dir, settings.backup_recipients) = (None, Vec::new());
    }
    settings.check_for_serving()?;
    let listener = listen("TABLO_LISTEN", settings.listen).await?;
    let metrics_listener = match options.metrics_listen()? {
        Some(address) => Some(listen("TABLO_METRICS_LISTEN", address).await?),
        None => None,
    };
    crate::service::become_its_user(&settings)?;
    let stop_signal = stop_signal()?;
    let postgres = Postgres::reach(&settings, database)?;
    let backend = &postgres.open(settings, SERVER_NAME).await?;
    tablo_server::auth::totp_secrets::encrypt_all(backend).await?;
    if let Some(listener) = metrics_listener {
        crate::metrics::serve(listener, backend.clone())?;
    }
    let app = web::serve(backend, tablo::routes()).into_make_service_with_connect_info::<SocketAddr>();
    greet(backend, is_demo).await?;

    let listener = listener.tap_io(web::tune_connection);
    let server = axum::serve(listener, app).with_graceful_shutdown(backend.stopping.clone().cancelled_owned());
    let work = async {
        let mut tasks = JoinSet::new();
        tasks.spawn(jobs::run(backend.clone()));
        tasks.spawn(live::listen(backend.clone()));
        // The queue runs nothing more often than once a minute, which is too seldom for these three.
        tasks.spawn(notifications::schedule::run(backend.clone()));
        tasks.spawn(replies::mailbox::run(backend.clone()));
        tasks.spawn(webhooks::dispatch::run(backend.clone()));
        // These must go on while the queue is stuck, or Postgres takes no writes.
        tasks.spawn(backup::automatic::run(backend.clone()));
        tasks.spawn(health::run(backend.clone()));
        let background = async { while tasks.join_next().await.is_some() {} };
        tokio::join!(server.into_future(), background, postgres.supervise(backend)).0
    };
    let stop = async {
        stop_signal.await;
        backend.stopping.cancel();
        tokio::time::sleep(DRAIN_TIME).await;
    };
    let outcome = tokio::select! {
        outcome = work => outcome,
        () = stop => Ok(()),
    };
    postgres.stop_with_the_service();
    Ok(outcome?)
}

async fn listen(setting: &str, address: SocketAddr) -> anyhow::Result<TcpListener> {
    TcpListener::bind(address).await.with_context(|| format!("{setting}: cannot listen on {address}"))
}

/// From now on, SIGTERM and Ctrl-C end this future in place of the process.
pub fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
    })
}

async fn greet(backend: &Backend, is_demo: bool) -> anyhow::Result<()> {
    let Settings { app_url, portal_url, smtp_url, .. } = &backend.settings;
    let sample = if is_demo { Some(portals::of(backend, demo::seed(backend).await?).await?) } else { None };
    let first_run_link = organizations::first_run_link(backend).await?;
    if !tablo::has_wasm() {
        tracing::warn!("{}", tablo::NO_WASM);
    }
    say!("\nTablo is running.\n\n  Main app  {}", app_url.origin());
    match sample {
        Some(agency) => {
            say!("  Portal    {}", links::portal(&backend.settings, &agency, &LocalPath::parse("/login")))
        }
        None => say!("  Portal    {}", portal_url.origin()),
    }
    if smtp_url.is_none() {
        say!("  Mail      {}/dev/mail", app_url.origin());
    }
    if is_demo {
        say!("\nSample logins, all with the password {}\n", demo::PASSWORD);
        say!("  Main app  {} or {}\n  Portal    {}", demo::OWNER, demo::MEMBER, demo::CLIENT);
    }
    if let Some(link) = first_run_link {
        say!("\nCreate the first organization with this one-time link:\n\n  {link}");
    }
    say!("");
    Ok(())
}
