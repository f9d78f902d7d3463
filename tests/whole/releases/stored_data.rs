//! What a release stored opens whole: from its backup, and from a database that it left behind.

use std::fs::File;

use chrono::{DateTime, TimeDelta, Utc};
use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, ConnectOptions};
use tablo_server::database::{self, PgConnectOptions};
use tablo_server::settings::{BackupDir, Settings};
use tablo_server::testing::{Browser, Install, Options};
use tablo_server::{Surface, backup};

use super::{Release, entries, items, text};

#[tokio::test]
async fn its_backup_restores() {
    for release in Release::all() {
        check(&release, async |database, settings| restore(&release, database, settings).await).await;
    }
}

#[tokio::test]
async fn its_backup_restores_over_a_database_of_today() {
    for release in Release::all() {
        check(&release, async |database, settings| {
            database::open(database.clone(), 1).await.unwrap().close().await;
            restore(&release, database, settings).await;
        })
        .await;
    }
}

#[tokio::test]
async fn its_database_migrates_in_place() {
    for release in Release::all() {
        check(&release, async |database, settings| {
            load_database(&release, database, "").await;
            // The backup lays its files out as the data directory does.
            let mut backup = zip::ZipArchive::new(File::open(release.file("backup.zip")).unwrap()).unwrap();
            backup.extract(&settings.data_dir).unwrap();
        })
        .await;
    }
}

#[tokio::test]
async fn its_database_is_backed_up_before_the_upgrade_with_no_place_set_and_with_no_room() {
    for (release, is_set) in Release::all().into_iter().zip([false, true].into_iter().cycle()) {
        check(&release, async |database, settings| {
            load_database(&release, database, "").await;
            let mut files = zip::ZipArchive::new(File::open(release.file("backup.zip")).unwrap()).unwrap();
            files.extract(&settings.data_dir).unwrap();
            let folder = settings.data_dir.join(if is_set { "elsewhere" } else { "backups" });
            let backup_dir = is_set.then(|| BackupDir::Folder(folder.clone()));
            let settings = Settings { backup_dir, disk_reserve: Some(1 << 60), ..settings.clone() };
            backup::automatic::before_upgrade(&settings, database).await.unwrap();
            let pool = database::open(database.clone(), 1).await.unwrap();
            sqlx::query("delete from tablos").execute(&pool).await.unwrap();
            pool.close().await;

            let file = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).find(|path| path.is_file());
            let archive = backup::Archive::open(&file.unwrap(), None, None).await.unwrap();
            let allowed = backup::Allowed { overwrite: true, ..backup::Allowed::default() };
            let summary = backup::restore(&settings, database, archive, allowed, &|_, _, _| {}).await.unwrap();
            assert!(summary.has_only_the_database && summary.damaged.is_empty());
        })
        .await;
    }
}

#[tokio::test]
async fn leaving_schema_13_hides_the_earlier_versions_that_no_client_is_known_to_have_had() {
    let release = Release::all().into_iter().find(|release| release.0.ends_with("e7a511e")).unwrap();
    // The sample's client has downloaded both versions of the shared quote, and approved the second.
    let never_downloaded = "set search_path = public; alter table audit_log disable trigger user;
        delete from audit_log where action = 'downloaded'; alter table audit_log enable trigger user;";
    let client = "(select approver_id from approvals limit 1)";
    for (change, hidden) in [
        (String::new(), vec![1]),
        (format!("update file_versions set uploaded_by = {client} where version = 1"), vec![]),
        (
            "alter table approvals disable trigger user; update approvals set version = 1;
            alter table approvals enable trigger user"
                .to_owned(),
            vec![],
        ),
        (
            format!(
                "update comments set author_id = {client}, task_id = null, (file_id, created_at) = (
                    select id, file_versions.uploaded_at from files join file_versions on file_id = id
                    where name = 'quote.txt' and not internal and file_versions.version = 1)
                where not internal"
            ),
            vec![],
        ),
    ] {
        let changes = format!("{never_downloaded} {change}");
        let load = async |database: &PgConnectOptions, _: &Settings| load_database(&release, database, &changes).await;
        let install = Install::after(Options::default(), load).await;
        let query = "select hidden_versions from files where name = 'quote.txt' and not internal";
        let found: Vec<i32> = sqlx::query_scalar(query).fetch_one(install.database()).await.unwrap();
        assert_eq!(found, hidden, "{change}");
    }
}

#[tokio::test]
async fn each_version_that_an_earlier_release_asked_about_was_a_round() {
    let release = Release::all().into_iter().find(|release| release.0.ends_with("9ad851a")).unwrap();
    let more = "set search_path = public; alter table approvals disable trigger user;
        insert into approvals
        select (jsonb_populate_record(first, jsonb_build_object(
            'id', gen_random_uuid(), 'subject_id', tablo_id, 'note', 'Added', 'version', added.version,
            'state', added.state))).*
        from (select approvals as first, tablo_id from approvals limit 1) one,
            (values (1, 'withdrawn'), (2, 'changes_requested'), (2, 'approved'), (5, 'waiting')) added (version, state);
        alter table approvals enable trigger user";
    let load = async |database: &PgConnectOptions, _: &Settings| load_database(&release, database, more).await;
    let install = Install::after(Options::default(), load).await;
    let rounds = sqlx::query_scalar("select round from approvals where note = 'Added' order by version");
    let rounds: Vec<i32> = rounds.fetch_all(install.database()).await.unwrap();
    assert_eq!(rounds, [1, 1, 1, 2]);
}

#[test]
fn only_a_new_field_counts_as_the_same_answer() {
    let old = json!({ "items": [{ "id": 1, "note": null }] });
    assert!(still_holds(&old, &json!({ "items": [{ "id": 1, "note": null, "new": 2 }] })));
    for changed in [json!([]), json!([{ "id": 2, "note": null }]), json!([{ "id": 1 }])] {
        assert!(!still_holds(&old, &json!({ "items": changed })));
    }
}

/// As the release left it, and then with `changes`.
async fn load_database(release: &Release, database: &PgConnectOptions, changes: &str) {
    let dump = flate2::read::GzDecoder::new(File::open(release.file("database.sql.gz")).unwrap());
    let role = format!("{}_request", database.get_username());
    let dump = std::io::read_to_string(dump).unwrap().replace("agency_request", &role);
    let script = format!("create role {role}; grant {role} to session_user; {dump} {changes}");
    sqlx::raw_sql(AssertSqlSafe(script)).execute(&mut database.connect().await.unwrap()).await.unwrap();
}

async fn restore(release: &Release, database: &PgConnectOptions, settings: &Settings) {
    let archive = backup::Archive::open(&release.file("backup.zip"), None, None).await.unwrap();
    let summary = backup::restore(settings, database, archive, backup::Allowed::default(), &|_, _, _| {}).await;
    assert_eq!(summary.unwrap().damaged, [""; 0]);
}

async fn check(release: &Release, load: impl AsyncFnOnce(&PgConnectOptions, &Settings)) {
    let sample = release.json("sample.json");
    let portal_url = format!("http://clients.localhost:{}", sample["port"]).parse().unwrap();
    let settings = Box::new(|settings: &mut Settings| settings.portal_url = portal_url);
    let install = Install::after(Options { settings, ..Options::default() }, load).await;
    // Back to when the sample was made, so that none of it has expired.
    let made_at: DateTime<Utc> = text(&sample["made_at"]).parse().unwrap();
    install.backend.clock.advance(made_at - install.backend.now());

    for read in items(&sample["reads"]) {
        check_read(&install, read).await;
    }
    check_queued_mail(&install, &sample).await;
    check_ways_in(&install, &sample).await;
}

async fn check_read(install: &Install, read: &Value) {
    let (path, mut reader) =
        (text(&read["path"]), install.visitor(Surface::App).with_header("host", text(&read["host"])));
    if let Some(bearer) = read["bearer"].as_str() {
        reader = reader.with_header("authorization", &format!("Bearer {bearer}"));
    }
    let reply = reader.get(path).await;
    let json = reply.expect(200);
    if let Some(old) = read.get("json") {
        assert!(still_holds(old, &json), "{path} was\n{old}\nand is\n{json}");
    } else if let Some(old) = read.get("lines") {
        let answer = reply.text();
        let lines: Vec<_> = answer.lines().filter(|line| !line.starts_with("DTSTAMP")).collect();
        assert_eq!(&json!(lines), old, "{path}");
    } else {
        assert_eq!(json!(reply.body.to_vec()), read["bytes"], "{path}");
    }
}

async fn check_queued_mail(install: &Install, sample: &Value) {
    // The queue goes by Postgres's clock, and the release had put these off until its next try.
    sqlx::raw_sql("update graphile_worker._private_jobs set run_at = now()").execute(install.database()).await.unwrap();
    let mut recipients: Vec<_> = install.mail().await.into_iter().map(|mail| mail.to).collect();
    recipients.sort();
    assert_eq!(json!(recipients), sample["queued_mail"]);
}

async fn check_ways_in(install: &Install, sample: &Value) {
    let (account, password) = (&sample["two_factor"], &sample["password"]);
    let sign_in = async |browser: Browser, code: &str| {
        let credentials = json!({ "email": account["email"], "password": password });
        browser.post("/api/v1/auth/login", credentials).await.refused(401, "second_factor_required");
        browser.post("/api/v1/auth/second-factor", json!({ "code": code })).await.expect(200);
    };
    // Past the code that confirmed the set-up.
    install.backend.clock.advance(TimeDelta::minutes(1));
    let phone = totp_rs::Totp::from_url(text(&account["otpauth_url"])).unwrap();
    let code = phone.generate(install.backend.now().timestamp().cast_unsigned()).to_string();
    sign_in(install.visitor(Surface::App), &code).await;
    sign_in(install.visitor(Surface::App), text(&account["recovery_code"])).await;

    let accept = format!("/api/v1/client-invites/{}/accept", text(&sample["invite_token"]));
    install.visitor(Surface::Portal).post(&accept, json!({ "password": password })).await.expect(200);
}

/// Whether `new` says all that `old` did. An object may have gained fields.
fn still_holds(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(_), Value::Object(new)) => {
            entries(old).all(|(name, old)| new.get(name).is_some_and(|new| still_holds(old, new)))
        }
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| still_holds(old, new))
        }
        _ => old == new,
    }
}
