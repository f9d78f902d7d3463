//! Each step picks what to act on, sends its request, and tells the model. It gives `None` if nothing suits it.

use super::model::{Item, Kind, Life};
use super::run::{Body, CLIENT, Run};
use crate::prelude::*;

#[derive(Clone, Copy)]
pub enum Step {
    Create(Kind),
    Import,
    /// The client uploads a file with the name of one that they see.
    UploadNamesake,
    AddLink,
    AddVersion,
    AddDraft,
    /// Moves, hides, shares or deletes several files.
    ChangeSeveral,
    Move(Kind),
    /// Hides or shares.
    Mark(Kind),
    Edit,
    /// Or reopens.
    Finish,
    /// Comments. On a version, that is a pin, and on a comment a reply.
    Remark(Kind),
    Ask(Kind),
    Answer,
    Trash(Kind),
    Restore,
    Undo,
    /// Copies the tablo.
    Duplicate,
    /// Sends an earlier `POST` again.
    Repeat,
}

impl Run {
    /// Whether there was something to take this step on.
    pub async fn take(&mut self, step: Step) -> bool {
        let (staff, anyone) = (self.dice.below(CLIENT), self.dice.below(CLIENT + 1));
        self.steps_taken += 1;
        let taken = match step {
            Step::Create(Kind::File) => self.create_file(anyone).await,
            Step::Create(kind) => self.create(staff, kind).await,
            Step::Import => self.import(staff).await,
            Step::UploadNamesake => self.upload_namesake().await,
            Step::AddVersion => self.add_version(anyone).await,
            Step::AddLink => self.add_link(staff).await,
            Step::AddDraft => self.add_draft(staff).await,
            Step::ChangeSeveral => self.change_several(staff).await,
            Step::Move(kind) => self.move_item(staff, kind).await,
            Step::Mark(kind) => self.mark(staff, kind).await,
            Step::Edit => self.edit(staff).await,
            Step::Finish => self.finish(staff).await,
            Step::Remark(kind) => self.comment(anyone, kind).await,
            Step::Ask(kind) => self.ask(staff, kind).await,
            Step::Answer => self.answer().await,
            Step::Trash(kind) => self.trash(staff, kind).await,
            Step::Restore => self.restore(staff).await,
            Step::Undo => self.undo().await,
            Step::Duplicate => self.duplicate().await,
            Step::Repeat => self.repeat().await,
        };
        self.steps_taken -= usize::from(taken.is_none());
        taken.is_some()
    }

    /// One that this person can see.
    pub fn pick(&mut self, person: usize, kind: Kind) -> Option<usize> {
        let mut choices = self.model.live(kind);
        choices.retain(|&index| person != CLIENT || self.model.is_visible(index));
        self.dice.pick(choices)
    }

    /// Where an item of this kind can go. `None` is the top level.
    pub fn pick_parent(&mut self, person: usize, kind: Kind) -> Option<usize> {
        let parent = self.pick(person, if kind == Kind::Task { Kind::Etape } else { Kind::Folder });
        parent.filter(|_| kind != Kind::Etape && !self.dice.one_in(4))
    }

    pub fn keep(&mut self, item: Item, answer: &Value) -> usize {
        self.model.add(Item { id: answer["id"].as_str().unwrap().to_owned(), ..item })
    }

    async fn create(&mut self, staff: usize, kind: Kind) -> Option<()> {
        let parent = self.pick_parent(staff, kind);
        let marked = self.dice.one_in(if kind == Kind::Task { 4 } else { 2 });
        let repeats = kind == Kind::Task && self.dice.one_in(2);
        let item = Item { marked, repeats, ..self.draft(kind, staff, parent) };
        let body = match kind {
            // Assigned to the client, who is then notified of it and of its comments.
            Kind::Task => json!({
                "title": item.text, "internal": marked, "etape_id": self.id(parent),
                "assignee_id": self.people[CLIENT].account, "recurrence": repeats.then_some("FREQ=WEEKLY"),
            }),
            Kind::Folder => json!({ "name": item.text, "internal": marked, "parent_id": self.id(parent) }),
            _ => json!({ "title": item.text, "internal": marked }),
        };
        let answer = self.send(staff, "POST", &self.list_route(kind), body, 201).await;
        self.keep(item, &answer);
        Some(())
    }

    async fn move_item(&mut self, staff: usize, kind: Kind) -> Option<()> {
        let (index, parent) = (self.pick(staff, kind)?, self.pick_parent(staff, kind));
        let is_inside_itself = parent.is_some_and(|parent| self.model.is_within(parent, index));
        (parent != self.model.items[index].parent && !is_inside_itself).then_some(())?;
        let mut change = json!({ if kind == Kind::Task { "etape_id" } else { "folder_id" }: self.id(parent) });
        let shares = self.dice.one_in(5);
        if shares {
            change["internal"] = json!(false);
        }
        self.change(staff, index, change, |item| (item.parent, item.marked) = (parent, item.marked && !shares)).await;
        Some(())
    }

    async fn mark(&mut self, staff: usize, kind: Kind) -> Option<()> {
        let index = self.pick(staff, kind)?;
        let Item { marked, parent, author, .. } = self.model.items[index];
        // Mostly the opposite of what it is, but sharing again what a parent hides has to be tried too.
        let internal = !marked && !self.dice.one_in(4);
        let change = json!({ "internal": internal });
        let is_unmarked = |&version: &usize| !self.model.items[version].marked;
        match kind {
            Kind::Comment if author == CLIENT => return None,
            Kind::Comment => {
                let stays = marked && self.model.is_hidden(parent?);
                self.change(author, index, change, |comment| comment.marked = internal || stays).await;
            }
            Kind::Version if internal && self.model.versions(parent?).into_iter().filter(is_unmarked).count() == 1 => {
                self.send(staff, "PATCH", &self.route(index), change, 409).await;
            }
            Kind::Version => {
                let next = (self.model.versions(parent?).len() + 1).to_string();
                let choose = |version: &mut Item| {
                    (version.marked, version.was_shared) = (internal, true);
                    if version.is_draft() {
                        version.id = next;
                    }
                };
                self.change(staff, index, change, choose).await;
            }
            _ => self.change(staff, index, change, |item| item.marked = internal).await,
        }
        Some(())
    }

    async fn edit(&mut self, staff: usize) -> Option<()> {
        let task = self.pick(staff, Kind::Task)?;
        let change = if let Some(file) = self.pick(staff, Kind::File).filter(|_| self.dice.one_in(2)) {
            json!({ "file_ids": [self.id(Some(file))] })
        } else {
            self.model.items[task].detail = format!("Written at step {}", self.steps_taken);
            json!({ "description": self.model.items[task].detail })
        };
        self.send(staff, "PATCH", &self.route(task), change, 200).await;
        self.model.items[task].written_in = true;
        Some(())
    }

    async fn comment(&mut self, person: usize, kind: Kind) -> Option<()> {
        let subject = self.pick(person, kind)?;
        let above = self.model.items[subject].parent.map(|parent| &self.model.items[parent]);
        above.is_none_or(|above| above.kind != Kind::Comment && !above.is_link).then_some(())?;
        let internal = person != CLIENT && self.dice.one_in(4);
        let marked = internal || self.model.is_hidden(subject);
        let comment = Item { marked, ..self.draft(Kind::Comment, person, Some(subject)) };
        let mut body = json!({ "body": comment.text, "internal": internal });
        let Item { id, parent, .. } = &self.model.items[subject];
        match kind {
            Kind::Task => body["task_id"] = json!(id),
            Kind::File => body["file_id"] = json!(id),
            Kind::Comment => body["parent_id"] = json!(id),
            _ => {
                body["file_id"] = self.id(*parent);
                body["pin"] = json!({ "version": id.parse::<i32>().unwrap(), "seconds": 1 });
            }
        }
        let answer = self.send(person, "POST", &self.list_route(Kind::Comment), body, 201).await;
        self.keep(comment, &answer);
        self.model.items[subject].written_in = true;
        Some(())
    }

    async fn ask(&mut self, staff: usize, kind: Kind) -> Option<()> {
        let subject = self.pick(CLIENT, kind)?;
        let about = self.model.versions(subject).pop().unwrap_or(subject);
        self.model.is_visible(about).then_some(())?;
        let approval = self.draft(Kind::Approval, staff, Some(about));
        let body = json!({
            "kind": format!("{kind:?}").to_lowercase(), "subject_id": self.id(Some(subject)),
            "approver_ids": [self.people[CLIENT].account], "note": approval.text,
            "needs_signature": self.dice.one_in(2), "needs": if self.dice.one_in(2) { "any" } else { "all" },
        });
        let answer = self.send(staff, "POST", &self.list_route(Kind::Approval), body, 201).await;
        self.keep(approval, &answer["items"][0]);
        self.model.items[subject].handled = true;
        Some(())
    }

    async fn answer(&mut self) -> Option<()> {
        let waiting = self.read(CLIENT, &format!("{}?state=waiting", self.list_route(Kind::Approval))).await;
        let id = self.dice.pick(waiting)?["id"].take();
        let approval = self.model.all(|_, item| id == item.id)[0];
        let comment = format!("Answered at step {}", self.steps_taken);
        let state = self.dice.pick(vec!["declined", "changes_requested", "approved"]);
        let body = json!({ "state": state, "comment": comment, "signed_name": "Typed Name" });
        self.send(CLIENT, "POST", &format!("{}/decision", self.route(approval)), body, 200).await;
        (self.model.items[approval].detail, self.model.items[approval].done) = (comment, true);
        Some(())
    }

    async fn trash(&mut self, staff: usize, kind: Kind) -> Option<()> {
        let index = self.pick(staff, kind)?;
        if kind == Kind::Task && !self.dice.one_in(4) {
            self.delete_undoably(staff, index).await;
        } else {
            self.send(staff, "DELETE", &self.route(index), Value::Null, 204).await;
        }
        self.model.trash(index, Life::Deleted(self.steps_taken));
        Some(())
    }

    async fn restore(&mut self, staff: usize) -> Option<()> {
        let kinds = [Kind::Etape, Kind::Task, Kind::Folder, Kind::File];
        let trashed = self.model.all(|index, item| kinds.contains(&item.kind) && !self.model.is_live(index));
        let index = self.dice.pick(trashed)?;
        self.send(staff, "POST", &format!("{}/restore", self.route(index)), json!({}), 200).await;
        self.model.restore(index);
        Some(())
    }

    async fn duplicate(&mut self) -> Option<()> {
        let answer = self.send(0, "POST", "/api/v1/tablos", json!({ "copy_of": self.tablo }), 201).await;
        let (copy, client) = (answer["id"].as_str().unwrap(), self.people[CLIENT].account);
        self.people[0].post(&of_tablo(copy, "/access"), json!({ "account_id": client })).await.expect(201);
        self.check_copy(copy).await;
        // The model knows one tablo, and search would find both.
        self.people[0].delete(&of_tablo(copy, "")).await.expect(204);
        Some(())
    }

    /// The model is not told, so the checks that follow find whatever this changes.
    async fn repeat(&mut self) -> Option<()> {
        let (mut request, status, first_answer) = self.dice.pick(self.posts.clone())?;
        if self.dice.one_in(4) {
            match &mut request.body {
                Body::Json(json) => json["title"] = json!("Another"),
                Body::File { content, .. } => content.push_str("Another"),
            }
            self.deliver(&request, 422).await;
        } else {
            let answer = self.deliver(&request, status).await;
            assert_eq!(answer, first_answer, "a request that was sent again got another answer");
        }
        Some(())
    }
}
