use std::path::Path;

use age::pq::Identity;
use age::secrecy::ExposeSecret;
use tablo_server::backup::Archive;
use tablo_server::backup::automatic::take_if_due;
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

fn names_in(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

async fn files_in(archive: &Path, key: Option<&Path>) -> anyhow::Result<usize> {
    Ok(Archive::open(archive, key)?.verify(&|_, _, _| {}).await?.files)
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
    let [first, second, stranger] = ["first", "second", "stranger"].map(|name| {
        let (key, file) = (Identity::generate(), keys.path().join(name));
        std::fs::write(&file, format!("\u{feff}# A sample key\r\n \r\n{} \r\n", key.to_string().expose_secret()))
            .unwrap();
        (key.to_public().to_string().parse::<Recipient>().unwrap(), file)
    });
    let install = backing_up_to(folder.path(), vec![first.0, second.0]).await;
    take_if_due(&install.backend).await.unwrap();

    let archive = folder.path().join(&names_in(folder.path())[0]);
    let whole = std::fs::read(&archive).unwrap();
    assert!(archive.to_str().unwrap().ends_with(".zip.age") && !whole.windows(CONTENT.len()).any(|at| at == CONTENT));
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
