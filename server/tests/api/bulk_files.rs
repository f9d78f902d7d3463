//! Several files at once, and taking that back.

use tablo_model::file::{FileFilter, FileScope};
use tablo_server::files::bulk;
use tablo_server::{Staff, undo};
use uuid::Uuid;

use crate::prelude::*;

struct Shelf {
    install: Install,
    tablo: Uuid,
    client: Browser,
    staff: Staff,
    files: Vec<Uuid>,
}

impl Shelf {
    async fn new() -> Self {
        let (install, tablo, client) = with_a_client().await;
        let mut files = Vec::new();
        for name in ["a.txt", "b.txt", "c.txt"] {
            files.push(id_of(&add_file(&install.owner, &tablo, "", name, name).await).parse().unwrap());
        }
        let staff = install.actor_of(&install.owner).await.staff().unwrap();
        Self { install, tablo: tablo.parse().unwrap(), client, staff, files }
    }

    async fn folder(&self, folder: Value) -> Uuid {
        self.install.owner.create(&data(&self.tablo.to_string(), "folders"), folder).await.parse().unwrap()
    }

    /// Each file's path, as this person would download it.
    async fn seen_by(&self, reader: &Browser) -> Vec<String> {
        let zip = reader.get(&of_tablo(&self.tablo.to_string(), "/files.zip")).await.unzipped();
        zip.into_keys().filter(|name| !name.ends_with('/')).collect()
    }
}

#[tokio::test]
async fn all_change_or_none_does() {
    let shelf = Shelf::new().await;
    let Shelf { install, tablo, client, staff, files } = &shelf;
    let folder = shelf.folder(json!({ "name": "Done" })).await;
    add_file(&install.owner, &tablo.to_string(), &format!("?folder_id={folder}"), "c.txt", "taken").await;
    let before = shelf.seen_by(client).await;
    let with_a_stranger = [files[0], Uuid::nil()];
    assert!(bulk::move_to(staff, *tablo, files, Some(folder)).await.is_err());
    assert!(bulk::set_internal(staff, *tablo, &with_a_stranger, true).await.is_err());
    assert!(bulk::delete(staff, *tablo, &with_a_stranger).await.is_err());
    assert_eq!(shelf.seen_by(client).await, before);

    bulk::set_internal(staff, *tablo, &files[..2], true).await.unwrap();
    assert_eq!(shelf.seen_by(client).await, ["Done/c.txt", "c.txt"]);
    bulk::set_internal(staff, *tablo, files, false).await.unwrap();
    let deleted = bulk::delete(staff, *tablo, &files[1..]).await.unwrap();
    assert_eq!(shelf.seen_by(client).await, ["Done/c.txt", "a.txt"]);
    undo::run(staff, *tablo, deleted.id).await.unwrap();
    assert_eq!(shelf.seen_by(client).await, before);
}

#[tokio::test]
async fn undoing_a_move_leaves_what_a_colleague_has_moved_since() {
    let shelf = Shelf::new().await;
    let Shelf { client, tablo, staff, files, .. } = &shelf;
    let (done, later) = (shelf.folder(json!({ "name": "Done" })).await, shelf.folder(json!({ "name": "Later" })).await);
    let (_, moved) = bulk::move_to(staff, *tablo, files, Some(done)).await.unwrap();
    bulk::move_to(staff, *tablo, &files[..1], Some(later)).await.unwrap();
    assert_eq!(undo::run(staff, *tablo, moved.id).await.unwrap().changed_since, 1);
    assert_eq!(shelf.seen_by(client).await, ["Later/a.txt", "b.txt", "c.txt"]);
}

#[tokio::test]
async fn no_move_and_no_undo_shows_a_client_what_was_hidden() {
    let shelf = Shelf::new().await;
    let Shelf { client, tablo, staff, files, .. } = &shelf;
    let hidden = shelf.folder(json!({ "name": "Ours", "internal": true })).await;
    let (_, moved) = bulk::move_to(staff, *tablo, &files[..2], Some(hidden)).await.unwrap();
    assert_eq!(shelf.seen_by(client).await, ["c.txt"]);
    bulk::move_to(staff, *tablo, &files[..1], None).await.unwrap();
    let kept = undo::run(staff, *tablo, moved.id).await.unwrap();
    assert_eq!((kept.changed_since, kept.internal), (1, 1));
    assert_eq!(shelf.seen_by(client).await, ["c.txt"]);
}

#[tokio::test]
async fn a_filter_looks_in_every_folder_and_shows_a_client_nothing_more() {
    let shelf = Shelf::new().await;
    let Shelf { install, client, tablo, staff, files } = &shelf;
    bulk::move_to(staff, *tablo, &files[..1], Some(shelf.folder(json!({ "name": "Done" })).await)).await.unwrap();
    bulk::set_internal(staff, *tablo, &files[1..2], true).await.unwrap();
    let question = json!({ "kind": "file", "subject_id": files[0], "approver_ids": [client.account] });
    install.owner.post(&data(&tablo.to_string(), "approvals"), question).await.expect(201);
    for (reader, filter, names) in [
        (client, json!({ "approval": "waiting" }), vec!["a.txt"]),
        (client, json!({ "approval": "approved" }), vec![]),
        (client, json!({ "q": "A.T" }), vec!["a.txt"]),
        (client, json!({ "internal": true }), vec![]),
        (&install.owner, json!({ "internal": true }), vec!["b.txt"]),
        (&install.owner, json!({ "internal": false, "q": "c" }), vec!["c.txt"]),
    ] {
        let (reader, filter) = (install.actor_of(reader).await, serde_json::from_value(filter).unwrap());
        let found = tablo_server::files::directory(&reader, *tablo, FileScope::In(None), &filter, None).await.unwrap();
        assert_eq!(found.files.items.iter().map(|file| &file.name).collect::<Vec<_>>(), names, "{filter:?}");
    }
}

#[tokio::test]
async fn a_move_withdraws_no_approval_and_hiding_says_how_many_it_has() {
    let shelf = Shelf::new().await;
    let Shelf { install, client, tablo, staff, files } = &shelf;
    let approvals = data(&tablo.to_string(), "approvals");
    let question = json!({ "kind": "file", "subject_id": files[1], "approver_ids": [client.account] });
    install.owner.post(&approvals, question).await.expect(201);
    let hidden = shelf.folder(json!({ "name": "Ours", "internal": true })).await;
    assert!(bulk::move_to(staff, *tablo, files, Some(hidden)).await.is_err());
    assert_eq!(shelf.seen_by(client).await.len(), 3);
    assert_eq!(client.list(&approvals, "state").await, ["waiting"]);
    assert_eq!(bulk::set_internal(staff, *tablo, files, true).await.unwrap().1, 1);
}

#[tokio::test]
async fn a_search_finds_folders_as_it_finds_files() {
    let shelf = Shelf::new().await;
    let outer = shelf.folder(json!({ "name": "Photos" })).await;
    let inner = shelf.folder(json!({ "name": "Été", "parent_id": outer })).await;
    for (q, listed) in [(None, outer), (Some("ETE".to_owned()), inner)] {
        let filter = FileFilter { q, ..FileFilter::default() };
        let found = tablo_server::files::directory(&shelf.staff, shelf.tablo, FileScope::In(None), &filter, None).await;
        assert_eq!(found.unwrap().listed_folders, [listed]);
    }
}
