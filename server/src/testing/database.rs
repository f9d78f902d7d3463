//! A database for each test, in one Postgres that all tests share.

use sha2::{Digest, Sha256};
use sqlx::{AssertSqlSafe, ConnectOptions, PgConnection};
use uuid::Uuid;

use crate::platform::database::{self, MIGRATIONS, PgConnectOptions, PrivatePostgres};

/// It is dropped with this value.
pub struct TestDatabase {
    postgres: PrivatePostgres,
    name: String,
    owner: String,
}

impl TestDatabase {
    /// With an owner of its own.
    pub async fn empty() -> Self {
        let (postgres, name) = (start_postgres(), fresh_name());
        let mut superuser = postgres.connect_options().connect().await.unwrap();
        create_owner(&mut superuser, &name).await;
        run(&mut superuser, format!("create database {name} owner {name}")).await;
        Self { postgres, owner: name.clone(), name }
    }

    /// A copy of a template, because running the migrations takes far longer than most tests do.
    pub async fn migrated() -> Self {
        let (postgres, name) = (start_postgres(), fresh_name());
        let template = template(&postgres).await;
        let mut superuser = postgres.connect_options().connect().await.unwrap();
        run(&mut superuser, format!("create database {name} template {template} owner {template}")).await;
        Self { postgres, name, owner: template }
    }

    pub fn as_owner(&self) -> PgConnectOptions {
        self.as_superuser().username(&self.owner).database(&self.name)
    }

    pub fn as_superuser(&self) -> PgConnectOptions {
        self.postgres.connect_options()
    }
}

impl Drop for TestDatabase {
    fn drop(&mut self) {
        let (options, name) = (self.as_superuser(), self.name.clone());
        let drop_database = async move {
            let mut superuser = options.connect().await.unwrap();
            run(&mut superuser, format!("drop database {name} with (force)")).await;
            run(&mut superuser, format!("drop role if exists {name}_hostile, {name}_request, {name}")).await;
        };
        // The test's own runtime cannot be blocked on from inside.
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let _ = std::thread::spawn(move || runtime.block_on(drop_database)).join();
    }
}

fn start_postgres() -> PrivatePostgres {
    let folder = std::env::temp_dir().join(format!("tablo-tests-{}", nix::unistd::Uid::effective()));
    PrivatePostgres::start(&folder).unwrap()
}

fn fresh_name() -> String {
    format!("test_{}", Uuid::new_v4().simple())
}

/// Makes it if today's migrations have none yet. Returns its name, which is also its owner's.
async fn template(postgres: &PrivatePostgres) -> String {
    let checksums: Vec<u8> = MIGRATIONS.iter().flat_map(|migration| migration.checksum.to_vec()).collect();
    let name = format!("template_{}", hex::encode(&Sha256::digest(checksums)[..8]));
    // Other tests wait for this lock, which ends with the connection.
    let mut superuser = postgres.connect_options().connect().await.unwrap();
    database::take_migration_turn(&mut superuser).await.unwrap();
    let finished = sqlx::query("select from pg_database where datname = $1 and not datallowconn").bind(&name);
    if finished.fetch_optional(&mut superuser).await.unwrap().is_none() {
        run(&mut superuser, format!("drop database if exists {name} with (force)")).await;
        run(&mut superuser, format!("drop role if exists {name}_request, {name}")).await;
        create_owner(&mut superuser, &name).await;
        run(&mut superuser, format!("create database {name} owner {name}")).await;
        database::open(postgres.connect_options().username(&name).database(&name), 1).await.unwrap().close().await;
        run(&mut superuser, format!("alter database {name} allow_connections false")).await;
    }
    name
}

/// It has `CREATEROLE` and no more, which is all that Tablo may ask for.
async fn create_owner(superuser: &mut PgConnection, name: &str) {
    run(superuser, format!("create role {name} login createrole")).await;
    run(superuser, format!("alter role {name} set synchronous_commit = off")).await;
}

async fn run(superuser: &mut PgConnection, statement: String) {
    sqlx::raw_sql(AssertSqlSafe(statement)).execute(superuser).await.unwrap();
}
