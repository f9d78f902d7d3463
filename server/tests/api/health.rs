use tablo_model::trouble::Trouble;
use tablo_server::backup::automatic::take_if_due;
use tablo_server::doctor::{self, Verdict};
use tablo_server::health;

use crate::automatic_backups::backing_up_to;
use crate::prelude::*;

/// Whether the owner is told of it. The disk of the machine that runs the tests may be full too, so each asks for one.
async fn is_told(install: &Install, trouble: Trouble) -> bool {
    health::refresh(&install.backend).await.unwrap();
    health::troubles_for(&install.actor_of(&install.owner).await).contains(&trouble)
}

async fn doctor_says(install: &Install, words: &str) -> Option<Verdict> {
    let findings = doctor::database(&install.backend.settings, &install.database().connect_options()).await;
    findings.into_iter().find(|finding| finding.text.contains(words)).map(|finding| finding.verdict)
}

#[tokio::test]
async fn mail_that_has_failed_for_an_hour_is_told_to_the_first_owners_alone() {
    let install = Install::start().await;
    ask_for(&install.visitor(Surface::App), "forgot-password", "owner@example.com").await.expect(202);
    let fail_since = async |minutes: i32| {
        let failed = sqlx::query(
            "update graphile_worker._private_jobs
             set attempts = 1, last_error = 'Refused', created_at = now() - make_interval(mins => $1)",
        );
        failed.bind(minutes).execute(install.database()).await.unwrap();
    };
    fail_since(55).await;
    assert!(!is_told(&install, Trouble::MailFailing).await);
    assert!(doctor_says(&install, "mail has been failing").await.is_none());

    fail_since(61).await;
    let second = install.add_organization("Second Agency").await;
    assert!(is_told(&install, Trouble::MailFailing).await);
    assert!(doctor_says(&install, "mail has been failing").await == Some(Verdict::Fault));
    for other in [
        install.person(Role::Admin, "admin@example.com").await,
        install.person(Role::Client, "client@example.com").await,
        install.person_in(second, Role::Owner, "second@example.com").await,
    ] {
        assert_eq!(health::troubles_for(&install.actor_of(&other).await), []);
    }

    assert_eq!(install.mail().await.len(), 1);
    assert!(!is_told(&install, Trouble::MailFailing).await);
}

#[tokio::test]
async fn a_backup_is_overdue_after_26_hours_without_a_whole_one() {
    let folder = tempfile::tempdir().unwrap();
    let install = backing_up_to(folder.path(), Vec::new()).await;
    assert!(!is_told(&install, Trouble::BackupOverdue).await);
    sqlx::query("update organizations set created_at = '2020-01-01'").execute(install.database()).await.unwrap();
    assert!(is_told(&install, Trouble::BackupOverdue).await);
    assert!(doctor_says(&install, "overdue").await == Some(Verdict::Fault));

    take_if_due(&install.backend).await.unwrap();
    install.backend.clock.advance(TimeDelta::hours(25));
    assert!(!is_told(&install, Trouble::BackupOverdue).await);

    add_file(&install.owner, &install.tablo("Other").await, "", "Never backed up", "x").await;
    let files = install.backend.settings.data_dir.join("files").join(install.organization.to_string());
    std::fs::remove_dir_all(files).unwrap();
    install.backend.clock.advance(TimeDelta::hours(2));
    take_if_due(&install.backend).await.unwrap();
    assert!(is_told(&install, Trouble::BackupOverdue).await);
}

#[tokio::test]
async fn an_organization_at_nine_tenths_of_its_limit_is_named_to_the_doctor() {
    let settings = Box::new(|settings: &mut tablo_server::settings::Settings| settings.max_storage = Some(100));
    let install = Install::with(Options { settings, ..Options::default() }).await;
    let upload = files_of(&install.tablo("Website").await, "upload");
    install.owner.upload(&upload, "large", &[0; 89]).await.expect(201);
    assert!(doctor_says(&install, &slug(install.organization)).await.is_none());

    install.owner.upload(&upload, "small", &[0; 2]).await.expect(201);
    assert!(is_told(&install, Trouble::StorageNearlyFull).await);
    assert!(doctor_says(&install, &slug(install.organization)).await == Some(Verdict::Warning));
}
