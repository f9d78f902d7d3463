//! What the integration tests share: a real Postgres with a database for each test, and the real router.

#![expect(clippy::unwrap_used, clippy::panic, reason = "a test should stop at the first surprise")]

mod browser;
mod database;
mod every_table;
pub mod pictures;
mod snapshot;
mod socket;
mod statements;

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use axum::Router;
pub use browser::{Browser, Reply};
use database::TestDatabase;
pub use every_table::PICTURE;
use serde_json::json;
pub use snapshot::Snapshot;
pub use socket::Socket;
use sqlx::PgPool;
pub use tablo_formats::text::fold;
use tablo_model::account::{Locale, Role};
use uuid::Uuid;

use crate::http::Routes;
use crate::operating::cleanup;
use crate::platform::database::{PgConnectOptions, open};
use crate::platform::mail::inbox::{self, Rendered};
use crate::platform::settings::Settings;
use crate::platform::transaction::Transaction;
use crate::summaries::live;
use crate::tenancy::auth::sign_ins;
use crate::tenancy::organizations::{self, NewAccount};
use crate::wiring::{jobs, router};
use crate::{Backend, Surface};

pub const PASSWORD: &str = "plum orbit lantern 7";

pub struct Install {
    pub backend: Backend,
    pub router: Router,
    /// Signed in to the first organization.
    pub owner: Browser,
    pub organization: Uuid,
    address: SocketAddr,
    password_hash: String,
    statements: Arc<AtomicUsize>,
    _files: tempfile::TempDir,
    database: TestDatabase,
}

pub struct Options {
    pub routes: Routes,
    pub pool_size: u32,
    pub counts_statements: bool,
    pub settings: Box<dyn FnOnce(&mut Settings)>,
}

impl Default for Options {
    fn default() -> Self {
        Self { routes: router::routes(), pool_size: 10, counts_statements: false, settings: Box::new(|_| {}) }
    }
}

impl Install {
    pub async fn start() -> Self {
        Self::with(Options::default()).await
    }

    pub async fn with(options: Options) -> Self {
        Self::on(TestDatabase::migrated().await, options, async |_, _| {}).await
    }

    /// `prepare` gets the empty database and the settings before Tablo first opens them.
    pub async fn after(options: Options, prepare: impl AsyncFnOnce(&PgConnectOptions, &Settings)) -> Self {
        Self::on(TestDatabase::empty().await, options, prepare).await
    }

    async fn on(
        database: TestDatabase,
        options: Options,
        prepare: impl AsyncFnOnce(&PgConnectOptions, &Settings),
    ) -> Self {
        let (files, statements) = (tempfile::tempdir().unwrap(), Arc::<AtomicUsize>::default());
        let mut connect = database.as_owner();
        if options.counts_statements {
            connect = statements::count(connect, files.path(), statements.clone());
        }

        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap();
        let mut settings = Settings::local(address, files.path().to_owned()).unwrap();
        settings.dns_server = Some(empty_dns_server().await);
        (options.settings)(&mut settings);
        prepare(&connect, &settings).await;
        let backend = Backend::new(settings, open(connect, options.pool_size).await.unwrap()).unwrap();
        let router = router::serve(&backend, options.routes);
        tokio::spawn(axum::serve(listener, router.clone()).into_future());
        // The listener keeps a connection for itself.
        if options.pool_size > 1 {
            tokio::spawn(live::listen(backend.clone()));
        }
        let password_hash = backend.passwords.hash_new(PASSWORD, "").await.unwrap();
        let owner = Browser::new(&backend, &router, address, Surface::App);
        let mut install = Self {
            backend,
            router,
            owner,
            organization: Uuid::nil(),
            address,
            password_hash,
            statements,
            _files: files,
            database,
        };
        install.organization = install.add_organization("Sample Agency").await;
        install.owner = install.person(Role::Owner, "owner@example.com").await;
        install
    }

    pub fn visitor(&self, surface: Surface) -> Browser {
        Browser::new(&self.backend, &self.router, self.address, surface)
    }

    /// The owner's connection, which row-level security does not bind.
    pub fn database(&self) -> &PgPool {
        &self.backend.system
    }

    /// For making further roles and databases.
    pub fn superuser(&self) -> PgConnectOptions {
        self.database.as_superuser()
    }

    pub async fn actor_of(&self, person: &Browser) -> crate::Actor {
        sign_ins::impersonate(&self.backend, person.account).await.unwrap()
    }

    /// A transaction as a request by this person would get it.
    pub async fn transaction_of(&self, person: &Browser) -> Transaction {
        self.actor_of(person).await.begin().await.unwrap()
    }

    /// The same for a request that reads this tablo, whether or not they have access to it.
    pub async fn reading_transaction_of(&self, person: &Browser, tablo: &str) -> Transaction {
        let actor = crate::Actor { current_tablo: Some(tablo.parse().unwrap()), ..self.actor_of(person).await };
        actor.begin_reading().await.unwrap()
    }

    pub async fn add_organization(&self, name: &str) -> Uuid {
        organizations::insert(&self.backend, &mut self.database().acquire().await.unwrap(), name, Locale::English)
            .await
            .unwrap()
    }

    /// Someone of the first organization, with a password, and signed in.
    pub async fn person(&self, role: Role, email: &str) -> Browser {
        self.person_in(self.organization, role, email).await
    }

    pub async fn person_in(&self, organization: Uuid, role: Role, email: &str) -> Browser {
        let mut database = self.database().acquire().await.unwrap();
        let (client_of, name) = ((role == Role::Client).then_some(organization), format!("Sample {role}"));
        let account = NewAccount { client_of, email, name: &name, password_hash: Some(&self.password_hash) };
        let account = account.insert(&self.backend, &mut database).await.unwrap();
        organizations::add_person(&self.backend, &mut database, organization, account, role).await.unwrap();
        drop(database);
        self.signed_in(account, if role.is_staff() { Surface::App } else { Surface::Portal }).await
    }

    /// Another browser of this account.
    pub async fn signed_in(&self, account: Uuid, surface: Surface) -> Browser {
        let token = sign_ins::insert_bare(&self.backend, account).await.unwrap();
        let mut browser = self.visitor(surface);
        browser.account = account;
        browser.set_cookie("tablo_sign_in", token.expose());
        browser
    }

    /// A program with a new API token of this person's, and the route that revokes it.
    pub async fn with_token(&self, staff: &Browser, read_only: bool) -> (Browser, String) {
        let made = staff.post("/api/v1/user/me/tokens", json!({ "name": "Script", "read_only": read_only })).await;
        let bearer = format!("Bearer {}", made.expect(201)["token"].as_str().unwrap());
        let mut program = self.visitor(Surface::App).with_header("authorization", &bearer);
        program.account = staff.account;
        (program, format!("/api/v1/user/me/tokens/{}", made.id()))
    }

    /// A new tablo of the owner's.
    pub async fn tablo(&self, name: &str) -> String {
        self.owner.create("/api/v1/tablos", json!({ "name": name })).await
    }

    /// A person with access to the tablo.
    pub async fn person_on(&self, tablo: &str, role: Role, email: &str) -> Browser {
        let person = self.person(role, email).await;
        self.owner
            .post(&format!("/api/v1/tablos/{tablo}/access"), json!({ "account_id": person.account }))
            .await
            .expect(201);
        person
    }

    /// [`Self::all_mail`], without the security notices that a new password or token causes on the way.
    pub async fn mail(&self) -> Vec<Rendered> {
        let is_notice = |mail: &Rendered| {
            ["Security notice", "Avis de sécurité"].iter().any(|start| mail.subject.starts_with(start))
        };
        self.all_mail().await.into_iter().filter(|mail| !is_notice(mail)).collect()
    }

    /// Runs the queued jobs, and takes the mail that has arrived since the last call, oldest first.
    pub async fn all_mail(&self) -> Vec<Rendered> {
        jobs::worker(&self.backend).await.unwrap().run_once().await.unwrap();
        let failures: Vec<Option<String>> =
            sqlx::query_scalar("select last_error from graphile_worker.jobs").fetch_all(self.database()).await.unwrap();
        assert_eq!(failures, [], "jobs are left in the queue");
        let mut mails = inbox::latest(&self.backend).unwrap();
        let _ = std::fs::remove_dir_all(self.backend.settings.data_dir.join("mail"));
        mails.reverse();
        mails
    }

    /// The mail that has left once this much time has gone by.
    pub async fn mail_after(&self, time: chrono::TimeDelta) -> Vec<Rendered> {
        self.backend.clock.advance(time);
        crate::changes::notifications::schedule::sweep(&self.backend).await.unwrap();
        self.mail().await
    }

    /// The link in the one mail that has arrived.
    pub async fn mailed_link(&self) -> url::Url {
        match &self.mail().await[..] {
            [mail] => links_in(mail).remove(0),
            mails => panic!("expected one mail, got {}", mails.len()),
        }
    }

    pub async fn mailed_token(&self) -> String {
        tablo_model::link::parameter(self.mailed_link().await.query().unwrap(), "token").unwrap()
    }

    /// With `counts_statements`, how many have run so far, `begin` and `commit` included.
    pub fn statement_count(&self) -> usize {
        self.statements.load(Ordering::SeqCst)
    }

    /// The mail that has left once this much time has gone by, automatic reminders included.
    pub async fn reminders_after(&self, time: chrono::TimeDelta) -> Vec<Rendered> {
        self.backend.clock.advance(time);
        sqlx::query("select graphile_worker.add_job('reminders', '{}')").execute(self.database()).await.unwrap();
        let mut mails = self.mail().await;
        mails.extend(self.mail_after(chrono::TimeDelta::minutes(1)).await);
        mails
    }

    /// Makes the deliveries that are due once this much time has gone by.
    pub async fn deliver_after(&self, time: chrono::TimeDelta) {
        self.backend.clock.advance(time);
        let mut senders = tokio::task::JoinSet::new();
        crate::exchange::webhooks::dispatch::start_senders(&self.backend, &mut senders).await.unwrap();
        senders.join_all().await;
    }

    pub async fn beat_after(&self, time: chrono::TimeDelta) {
        self.backend.clock.advance(time);
        live::heartbeat::beat(&self.backend).await.unwrap();
    }

    pub async fn clean_up(&self) {
        cleanup::run(&self.backend).await.unwrap();
    }
}

/// A PDF with a page for each text.
pub fn pdf(pages: &[&str]) -> Vec<u8> {
    crate::operating::demo::artwork::document(pages)
}

pub fn links_in(mail: &Rendered) -> Vec<url::Url> {
    mail.text.lines().filter(|line| line.starts_with("http")).map(|line| line.parse().unwrap()).collect()
}

/// Answers "no such name" to everything, so that no test asks a DNS server outside this machine.
async fn empty_dns_server() -> SocketAddr {
    let socket = tokio::net::UdpSocket::bind("127.0.0.1:0").await.unwrap();
    let address = socket.local_addr().unwrap();
    tokio::spawn(async move {
        let mut packet = [0; 512];
        while let Ok((length, asker)) = socket.recv_from(&mut packet).await {
            packet[2..4].copy_from_slice(&[0x81, 0x83]);
            let _ = socket.send_to(&packet[..length], asker).await;
        }
    });
    address
}

impl Drop for Install {
    fn drop(&mut self) {
        self.backend.stopping.cancel();
    }
}
