//! The steps that add files, versions and drafts, and that change several files at once.

use tablo_server::files::bulk;

use super::model::{Item, Kind, Life};
use super::run::{CLIENT, Run};
use crate::prelude::*;

impl Run {
    pub async fn create_file(&mut self, person: usize) -> Option<()> {
        let (folder, marked) = (self.pick_parent(person, Kind::File), person != CLIENT && self.dice.one_in(3));
        self.upload_file(Item { marked, ..self.draft(Kind::File, person, folder) }).await
    }

    pub async fn upload_namesake(&mut self) -> Option<()> {
        let file = self.pick(CLIENT, Kind::File)?;
        let Item { text, parent, .. } = self.model.items[file].clone();
        // Two namesakes could get the same number, and then not be moved into one folder.
        (self.model.all(|_, item| item.text == text).len() == 1).then_some(())?;
        self.upload_file(Item { text, ..self.draft(Kind::File, CLIENT, parent) }).await
    }

    /// As a recording, which takes pins whatever it holds.
    async fn upload_file(&mut self, file: Item) -> Option<()> {
        let folder = file.parent.map(|folder| format!("&folder_id={}", self.model.items[folder].id));
        let path = files_of(&self.tablo, &format!("upload?internal={}{}", file.marked, folder.unwrap_or_default()));
        let version = self.draft(Kind::Version, file.author, None);
        let answer = self.upload(file.author, &path, &format!("{}.mp4", file.text), &version.text, 201).await;
        assert_eq!(answer["version"], 1, "an upload became a version of another file");
        let file = self.keep(file, &answer);
        self.model.add(Item { id: "1".to_owned(), parent: Some(file), ..version });
        Some(())
    }

    pub async fn add_link(&mut self, staff: usize) -> Option<()> {
        let (folder, marked) = (self.pick_parent(staff, Kind::File), self.dice.one_in(3));
        let file = Item { marked, is_link: true, ..self.draft(Kind::File, staff, folder) };
        let url = format!("https://example.com/first{:03}", self.model.items.len());
        let body = json!({ "name": file.text, "url": url, "folder_id": self.id(folder), "internal": marked });
        let answer = self.send(staff, "POST", &data(&self.tablo, "links"), body, 201).await;
        let file = self.keep(file, &answer);
        self.model.add(Item { id: "1".to_owned(), text: url, ..self.draft(Kind::Version, staff, Some(file)) });
        Some(())
    }

    pub async fn add_version(&mut self, person: usize) -> Option<()> {
        let file = self.pick(person, Kind::File)?;
        let earlier = self.model.versions(file);
        let may = person != CLIENT || earlier.iter().all(|&version| self.model.items[version].author == CLIENT);
        let version = Item { id: (earlier.len() + 1).to_string(), ..self.draft(Kind::Version, person, Some(file)) };
        let asks_again = person != CLIENT && !self.model.items[file].is_link && self.dice.one_in(2);
        let note = version.text.replace(' ', "+");
        let query = if asks_again { format!("?ask_again=true&note={note}") } else { String::new() };
        let (version, _) = self.send_version(version, &query, may).await;
        if may {
            let version = self.model.add(version);
            self.keep_new_question(version, asks_again).await;
        }
        Some(())
    }

    pub async fn add_draft(&mut self, staff: usize) -> Option<()> {
        let file = self.pick(staff, Kind::File)?;
        let draft = Item { marked: true, ..self.draft(Kind::Version, staff, Some(file)) };
        let (draft, answer) = self.send_version(draft, "?internal=true", true).await;
        self.model.add(Item { id: answer["draft"].to_string(), ..draft });
        Some(())
    }

    async fn send_version(&mut self, mut version: Item, query: &str, may: bool) -> (Item, Value) {
        let (person, file) = (version.author, version.parent.unwrap());
        let answer = if self.model.items[file].is_link {
            version.text = format!("https://example.com/later{:03}", self.model.items.len());
            let path = data(&self.tablo, &format!("links/{}{query}", self.model.items[file].id));
            self.send(person, "PUT", &path, json!({ "url": version.text }), if may { 200 } else { 403 }).await
        } else {
            let path = format!("{}/versions{query}", self.route(file));
            self.upload(person, &path, "next.mp4", &version.text, if may { 201 } else { 403 }).await
        };
        (version, answer)
    }

    /// The model leaves open whether there was a last round, but a question must have been wanted.
    async fn keep_new_question(&mut self, version: usize, is_wanted: bool) {
        for listed in self.read(0, &self.list_route(Kind::Approval)).await {
            if self.model.items.iter().all(|known| listed["id"] != known.id) {
                assert!(is_wanted && self.model.is_visible(version), "a version asked again, and should not have");
                let text = self.model.items[version].text.clone();
                self.keep(Item { text, ..self.draft(Kind::Approval, 0, Some(version)) }, &listed);
            }
        }
    }

    /// As the bar of the Files tab does. A move or a deletion may be undone at once.
    pub async fn change_several(&mut self, person: usize) -> Option<()> {
        let mut files = vec![self.pick(person, Kind::File)?, self.pick(person, Kind::File)?];
        files.dedup();
        let ids: Vec<_> = files.iter().map(|&file| self.model.items[file].id.parse().unwrap()).collect();
        let (staff, tablo) = (self.staff[person].clone(), self.tablo.parse().unwrap());
        let (action, is_undone) = (self.dice.below(4), self.dice.one_in(2));
        self.note(&format!("then action {action} on {ids:?}, undone: {is_undone}"));
        let undo = match action {
            0 | 1 => {
                bulk::set_internal(&staff, tablo, &ids, action == 0).await.unwrap();
                for file in files {
                    self.model.change((action == 1).then_some(file), |model| model.items[file].marked = action == 0);
                }
                return Some(());
            }
            2 => {
                let undo = bulk::delete(&staff, tablo, &ids).await.unwrap();
                for file in files {
                    self.model.trash(file, Life::Deleted(self.steps_taken));
                    is_undone.then(|| self.model.restore(file));
                }
                undo
            }
            _ => {
                let folder = self.pick_parent(person, Kind::File);
                let to = folder.map(|folder| self.model.items[folder].id.parse().unwrap());
                // It is refused whole if it would withdraw a question. The checks then find that nothing has changed.
                let Ok((_, undo)) = bulk::move_to(&staff, tablo, &ids, to).await else { return Some(()) };
                for file in files {
                    let from = self.model.items[file].parent;
                    for parent in [folder].into_iter().chain(is_undone.then_some(from)) {
                        self.model.change(None, |model| model.items[file].parent = parent);
                    }
                }
                undo
            }
        };
        if is_undone {
            tablo_server::undo::run(&staff, tablo, undo.id).await.unwrap();
        }
        Some(())
    }
}
