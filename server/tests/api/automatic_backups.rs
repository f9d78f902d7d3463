use std::path::{Path, PathBuf};

use age::pq::Identity;
use age::secrecy::ExposeSecret;
use sqlx::ConnectOptions;
use tablo_model::trouble::Trouble;
use tablo_server::backup::automatic::take_if_due;
use tablo_server::backup::{self, Allowed, Archive};
use tablo_server::health;
use tablo_server::settings::{BackupDir, Recipient};

use crate::prelude::*;

const CONTENT: &[u8] = b"the content of a client's file";

/// With one file.
pub async fn backing_up_to(folder: &Path, recipients: Vec<Recipient>) -> Install {
    let place = BackupDir::Folder(folder.to_owned());
    let install = Install::with(Options {
        settings: Box::new(|settings| (settings.backup_dir, settings.backup_recipients) = (Some(place), recipients)),
        ..Options::default()
    })
    .await;
    let tablo = install.tablo("Website").await;
    install.owner.upload(&format!("/api/v1/tablo-files/{tablo}/upload"), "brief.txt", CONTENT).await.expect(201);
    install
}

/// Without the folders.
pub fn names_in(folder: &Path) -> Vec<String> {
    let files = std::fs::read_dir(folder).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file());
    let mut names: Vec<_> = files.map(|entry| entry.file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn paths_in(folder: &Path) -> Vec<PathBuf> {
    names_in(folder).iter().map(|name| folder.join(name)).collect()
}

fn copies_in(folder: &Path, install: &Install) -> Vec<PathBuf> {
    paths_in(&folder.join("stored-files").join(install.organization.to_string()))
}

fn originals(install: &Install) -> Vec<PathBuf> {
    paths_in(&install.backend.settings.data_dir.join("files").join(install.organization.to_string()))
}

async fn night_after(days: i64, install: &Install) {
    install.backend.clock.advance(TimeDelta::days(days));
    take_if_due(&install.backend).await.unwrap();
}

fn key_in(folder: &Path) -> (Recipient, PathBuf) {
    let (key, file) = (Identity::generate(), folder.join(uuid::Uuid::new_v4().to_string()));
    std::fs::write(&file, format!("\u{feff}# A sample key\r\n \r\n{} \r\n", key.to_string().expose_secret())).unwrap();
    (key.to_public().to_string().parse().unwrap(), file)
}

async fn files_in(archive: &Path, key: Option<&Path>) -> anyhow::Result<usize> {
    Ok(Archive::open(archive, key, None).await?.verify(&|_, _, _| {}).await?.files)
}

#[tokio::test]
async fn processes_that_start_together_take_one_backup_a_day_and_leave_other_files_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, install) = (folder.path(), backing_up_to(folder.path(), Vec::new()).await);
    let old = (1..=28).map(|day| format!("tablo-2020-02-{day:02}T030000Z.zip"));
    for name in old.chain(["mine.zip.7.unfinished".into(), "tablo-2020-02-29T030000Z.zip.7.unfinished".into()]) {
        std::fs::write(folder.join(name), "").unwrap();
    }

    let (first, second) = tokio::join!(take_if_due(&install.backend), take_if_due(&install.backend));
    first.and(second).unwrap();
    let names = names_in(folder);
    assert_eq!(names[0], "mine.zip.7.unfinished");
    let days: Vec<_> = names[1..names.len() - 1].iter().map(|name| &name[14..16]).collect();
    assert_eq!(days, ["02", "09", "16", "23", "24", "25", "26", "27", "28"]);
    assert_eq!(files_in(&folder.join(names.last().unwrap()), None).await.unwrap(), 1);

    install.backend.clock.advance(TimeDelta::days(1));
    take_if_due(&install.backend).await.unwrap();
    assert_eq!(names_in(folder).iter().filter(|name| !name.contains("2020-02")).count(), 3);
}

#[tokio::test]
async fn an_encrypted_backup_opens_with_each_key_and_no_other() {
    let (folder, keys) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let [first, second, stranger] = [(); 3].map(|()| key_in(keys.path()));
    let install = backing_up_to(folder.path(), vec![first.0, second.0]).await;
    take_if_due(&install.backend).await.unwrap();

    let archive = folder.path().join(&names_in(folder.path())[0]);
    let whole = std::fs::read(&archive).unwrap();
    assert!(archive.to_str().unwrap().ends_with(".zip.age") && !whole.windows(CONTENT.len()).any(|at| at == CONTENT));
    let copy = std::fs::read(&copies_in(folder.path(), &install)[0]).unwrap();
    assert!(copy.starts_with(b"age-encryption") && !copy.windows(CONTENT.len()).any(|at| at == CONTENT));
    for key in [&first.1, &second.1] {
        assert_eq!(files_in(&archive, Some(key)).await.unwrap(), 1);
    }
    let refusal = async |key: Option<&Path>| format!("{:#}", files_in(&archive, key).await.unwrap_err());
    assert!(refusal(None).await.contains("--identity"));
    assert!(refusal(Some(&stranger.1)).await.contains("another key"));
    assert!(refusal(Some(&archive)).await.contains("not a key"));
    assert!(!refusal(Some(Path::new("AGE-SECRET-KEY-1SAMPLE"))).await.contains("SAMPLE"));
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    for broken in [&flipped[..], &whole[..whole.len() - 1], &whole[..30]] {
        std::fs::write(&archive, broken).unwrap();
        let refusal = refusal(Some(&first.1)).await;
        assert!(refusal.contains("cut short") || refusal.contains("damaged"), "{refusal}");
    }
}

#[tokio::test]
async fn a_backup_that_lacks_a_file_is_named_so_and_is_not_taken_again_each_minute() {
    let folder = tempfile::tempdir().unwrap();
    let install = backing_up_to(folder.path(), Vec::new()).await;
    let files = install.backend.settings.data_dir.join("files").join(install.organization.to_string());
    std::fs::remove_dir_all(files).unwrap();
    take_if_due(&install.backend).await.unwrap();
    let names = names_in(folder.path());
    assert!(names.len() == 1 && names[0].ends_with("-incomplete.zip"), "{names:?}");

    let written = || folder.path().join(&names[0]).metadata().unwrap().modified().unwrap();
    let first = written();
    take_if_due(&install.backend).await.unwrap();
    assert_eq!((written(), names_in(folder.path())), (first, names.clone()));
}

#[tokio::test]
async fn a_second_night_reads_no_file_and_a_damaged_copy_is_mended_within_a_month() {
    for is_encrypted in [false, true] {
        let (folder, keys) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let (recipient, key) = is_encrypted.then(|| key_in(keys.path())).unzip();
        let (folder, install) = (folder.path(), backing_up_to(folder.path(), Vec::from_iter(recipient)).await);
        let files_in_each = async || {
            let nights = paths_in(folder);
            let counts = join_all(nights.iter().map(|night| files_in(night, key.as_deref()))).await;
            counts.into_iter().map(Result::ok).collect::<Vec<_>>()
        };
        night_after(0, &install).await;
        let (original, copy) = (originals(&install).remove(0), copies_in(folder, &install).remove(0));
        std::fs::remove_file(&original).unwrap();
        night_after(1, &install).await;
        assert_eq!((files_in_each().await, copies_in(folder, &install).len()), (vec![Some(1); 2], 1));
        std::fs::write(&original, CONTENT).unwrap();

        let mut flipped = std::fs::read(&copy).unwrap();
        *flipped.last_mut().unwrap() ^= 1;
        std::fs::write(&copy, flipped).unwrap();
        assert_eq!(files_in_each().await, [None; 2]);
        night_after(27, &install).await;
        assert_eq!(files_in_each().await, [Some(1); 3]);

        // A damaged original never replaces its copy, not even when nothing is known of that.
        std::fs::write(&original, "damaged").unwrap();
        std::fs::remove_file(folder.join("stored-files/checks.json")).unwrap();
        night_after(1, &install).await;
        assert_eq!(files_in_each().await[..3], [Some(1); 3]);
    }
}

#[tokio::test]
async fn a_copy_goes_with_the_last_backup_that_names_it_unless_that_is_renamed_or_being_read() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, install) = (folder.path(), backing_up_to(folder.path(), Vec::new()).await);
    night_after(0, &install).await;
    let (first, kept) = (paths_in(folder).remove(0), folder.join("keep this.zip"));
    sqlx::query("delete from files").execute(install.database()).await.unwrap();
    install.clean_up().await;
    std::fs::rename(first, &kept).unwrap();
    night_after(1, &install).await;
    assert_eq!(files_in(&kept, None).await.unwrap(), 1);

    let mut archive = Archive::open(&kept, None, None).await.unwrap();
    let has_begun = tokio::sync::Notify::new();
    let progress = |_: &str, _, _| has_begun.notify_one();
    let mut reading = std::pin::pin!(archive.verify(&progress));
    tokio::select! {
        () = has_begun.notified() => {}
        _ = &mut reading => panic!("it should still be reading"),
    }
    std::fs::remove_file(&kept).unwrap();
    night_after(1, &install).await;
    assert_eq!(reading.await.unwrap().files, 1);
    night_after(1, &install).await;
    assert_eq!(copies_in(folder, &install).len(), 0);
}

#[tokio::test]
async fn a_night_that_is_taken_away_from_its_files_says_so() {
    let (folder, elsewhere) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let install = backing_up_to(folder.path(), Vec::new()).await;
    night_after(0, &install).await;
    let alone = elsewhere.path().join("night.zip");
    std::fs::copy(&paths_in(folder.path())[0], &alone).unwrap();
    assert!(files_in(&alone, None).await.unwrap_err().to_string().contains("stored-files"));
    for file in [alone, names_in(folder.path())[0].clone().into()] {
        let mut archive = Archive::open(&file, None, install.backend.settings.backup_dir.as_ref()).await.unwrap();
        assert_eq!(archive.verify(&|_, _, _| {}).await.unwrap().files, 1);
    }
}

#[tokio::test]
async fn a_backup_from_the_future_takes_no_daily_place_and_does_not_hide_that_one_is_overdue() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, install) = (folder.path(), backing_up_to(folder.path(), Vec::new()).await);
    let days = (10..16).flat_map(|day| [format!("2020-02-{day}"), format!("2999-01-{day}")]);
    days.for_each(|day| std::fs::write(folder.join(format!("tablo-{day}T030000Z.zip")), "").unwrap());
    health::refresh(&install.backend).await.unwrap();
    assert!(health::troubles_for(&install.actor_of(&install.owner).await).contains(&Trouble::BackupOverdue));
    night_after(0, &install).await;
    assert_eq!(names_in(folder).len(), 13);
}

#[tokio::test]
async fn nothing_is_removed_while_a_night_has_lost_its_list() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, install) = (folder.path(), backing_up_to(folder.path(), Vec::new()).await);
    night_after(0, &install).await;
    std::fs::remove_dir_all(folder.join("stored-files/lists")).unwrap();
    sqlx::query("delete from files").execute(install.database()).await.unwrap();
    night_after(1, &install).await;
    assert_eq!(files_in(&paths_in(folder)[0], None).await.unwrap(), 1);
}

#[tokio::test]
async fn a_night_with_a_damaged_copy_restores_all_else_when_asked_and_no_unfinished_upload() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, install) = (folder.path(), backing_up_to(folder.path(), Vec::new()).await);
    let tablo = install.tablo("Other").await;
    add_file(&install.owner, &tablo, "", "other.txt", "Other").await;
    crate::resumable::begin(&install.owner, &tablo, 1, &[("filename", "unfinished")]).await.expect(201);
    night_after(0, &install).await;
    std::fs::write(&copies_in(folder, &install)[0], "damaged").unwrap();
    let restored = Install::after(Options::default(), async |database, settings| {
        let restore = async |skip_damaged| {
            let archive = Archive::open(&paths_in(folder)[0], None, None).await.unwrap();
            backup::restore(settings, database, archive, Allowed { overwrite: false, skip_damaged }, &|_, _, _| {})
                .await
        };
        assert!(format!("{:#}", restore(false).await.err().unwrap()).contains("--skip-damaged"));
        let summary = restore(true).await.unwrap();
        assert_eq!((summary.files, summary.lost.len()), (1, 1));
        // The harness is about to add its own owner.
        let rename = sqlx::query("update accounts set email = 'restored@example.com'");
        rename.execute(&mut database.connect().await.unwrap()).await.unwrap();
    })
    .await;
    let counts = sqlx::query_as("select (select count(*) from files), (select count(*) from uploads)");
    assert_eq!(counts.fetch_one(restored.database()).await.ok(), Some((2_i64, 0_i64)));
}
