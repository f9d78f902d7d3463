//! A disk that is down to its reserve. The reserve is set higher than any disk.

use tablo_model::trouble::Trouble;
use tablo_server::backup::automatic::take_if_due;
use tablo_server::health;
use tablo_server::settings::{BackupDir, Settings};

use crate::prelude::*;

#[tokio::test]
async fn what_would_fill_the_disk_is_refused_and_the_rest_works() {
    let folder = tempfile::tempdir().unwrap();
    let place = Some(BackupDir::Folder(folder.path().to_owned()));
    let settings =
        Box::new(|settings: &mut Settings| (settings.disk_reserve, settings.backup_dir) = (Some(1 << 60), place));
    let install = Install::with(Options { settings, ..Options::default() }).await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    owner.upload(&files_of(&tablo, "upload"), "a", b"x").await.refused(507, "disk_full");
    owner.post_with_files(&data(&tablo, "messages/upload"), &[], &[("a", b"x")]).await.refused(507, "disk_full");
    crate::resumable::begin(owner, &tablo, 1, &[("filename", "a")]).await.refused(507, "disk_full");
    crate::import::import(&install, &tablo, "", b"title\nOne").await.refused(507, "disk_full");
    assert!(take_if_due(&install.backend).await.unwrap_err().to_string().contains("TABLO_DISK_RESERVE"));
    assert_eq!(crate::automatic_backups::names_in(folder.path()), [""; 0]);
    health::refresh(&install.backend).await.unwrap();
    assert!(health::troubles_for(&install.actor_of(owner).await).contains(&Trouble::DiskFull));

    log_in(&install.visitor(Surface::App), "owner@example.com", PASSWORD).await.expect(200);
    let task = add(owner, &tablo, "tasks", json!({ "title": "Logo" })).await;
    owner.get(&task).await.expect(200);
    owner.delete(&task).await.expect(204);
}
