//! One seed's tablo and people, and the journal of what they sent.

use super::dice::Dice;
use super::model::{Item, Kind, Model};
use super::undo::Change;
use crate::prelude::*;

/// The people before this one are staff.
pub const CLIENT: usize = 2;
const NAMES: [&str; 3] = ["owner", "member", "client"];

/// Every text has this word, so that one search finds them all.
pub const COMMON_WORD: &str = "Sample";

#[derive(Clone)]
pub enum Body {
    Json(Value),
    File { name: String, content: String },
}

#[derive(Clone)]
pub struct Request {
    pub person: usize,
    pub method: &'static str,
    pub path: String,
    pub body: Body,
    pub key: String,
}

pub struct Run {
    pub dice: Dice,
    pub model: Model,
    pub tablo: String,
    pub people: [Browser; 3],
    /// The first two, for what only a screen does.
    pub staff: Vec<tablo_server::Staff>,
    pub steps_taken: usize,
    pub undoable: Vec<Change>,
    /// Each `POST` that succeeded, with its status and its answer.
    pub posts: Vec<(Request, u16, Value)>,
    seed: u64,
    journal: Vec<String>,
}

impl Run {
    pub async fn start(install: &Install, seed: u64) -> Self {
        let tablo = install.tablo("Website").await;
        let member = install.person_on(&tablo, Role::Member, &format!("member{seed}@example.com")).await;
        let client = install.person_on(&tablo, Role::Client, &format!("client{seed}@example.com")).await;
        let staff = join_all([&install.owner, &member].map(|person| install.actor_of(person))).await;
        Self {
            staff: staff.into_iter().map(|actor| actor.staff().unwrap()).collect(),
            dice: Dice(seed),
            model: Model::default(),
            tablo,
            people: [install.owner.clone(), member, client],
            steps_taken: 0,
            undoable: Vec::new(),
            posts: Vec::new(),
            seed,
            journal: Vec::new(),
        }
    }

    /// An item with a text of its own, for the model to add once the server has given its id.
    pub fn draft(&self, kind: Kind, author: usize, parent: Option<usize>) -> Item {
        let text = format!("{COMMON_WORD} {}", Model::name(kind, self.model.items.len()));
        Item { kind, text, author, parent, ..Item::default() }
    }

    pub fn id(&self, index: Option<usize>) -> Value {
        json!(index.map(|index| &self.model.items[index].id))
    }

    pub fn list_route(&self, kind: Kind) -> String {
        data(&self.tablo, &format!("{kind:?}s").to_lowercase())
    }

    pub fn route(&self, index: usize) -> String {
        let Item { kind, id, parent, .. } = &self.model.items[index];
        match kind {
            Kind::File => files_of(&self.tablo, id),
            Kind::Version => format!("{}/versions/{id}", self.route(parent.unwrap())),
            _ => format!("{}/{id}", self.list_route(*kind)),
        }
    }

    /// The items of a list.
    pub async fn read(&self, person: usize, path: &str) -> Vec<Value> {
        let reply = self.people[person].get(path).await;
        assert_eq!(reply.status, 200, "the {} cannot read {}", NAMES[person], self.in_words(path));
        assert_eq!(reply.json()["next"], Value::Null, "{path} has outgrown a page");
        reply.json()["items"].as_array().unwrap().clone()
    }

    pub async fn send(&mut self, person: usize, method: &'static str, path: &str, body: Value, status: u16) -> Value {
        self.send_new(person, method, path, Body::Json(body), status).await
    }

    pub async fn upload(&mut self, person: usize, path: &str, name: &str, content: &str, status: u16) -> Value {
        self.send_new(person, "POST", path, Body::File { name: name.into(), content: content.into() }, status).await
    }

    async fn send_new(&mut self, person: usize, method: &'static str, path: &str, body: Body, status: u16) -> Value {
        let key = format!("key-{}-{}", self.seed, self.journal.len());
        let request = Request { person, method, path: path.to_owned(), body, key };
        let answer = self.deliver(&request, status).await;
        if method == "POST" && status < 300 {
            self.posts.push((request, status, answer.clone()));
        }
        answer
    }

    pub async fn deliver(&mut self, Request { person, method, path, body, key }: &Request, status: u16) -> Value {
        let mut browser = self.people[*person].clone();
        if *method == "POST" {
            browser = browser.with_header("idempotency-key", key);
        }
        let (reply, sent) = match body {
            Body::Json(Value::Null) => (browser.send(method, path, ()).await, String::new()),
            Body::Json(json) => (browser.send(method, path, json.to_string()).await, json.to_string()),
            Body::File { name, content } => {
                (browser.upload(path, name, content.as_bytes()).await, format!("{name:?} {content:?}"))
            }
        };
        let (step, name) = (self.steps_taken, NAMES[*person]);
        self.journal.push(format!("{step:3}. {name:6} {method} {path} {sent} -> {}", reply.status));
        if self.posts.iter().any(|(earlier, ..)| earlier.key == *key) {
            self.note("with the key of an earlier request");
        }
        assert!(reply.status == status, "{} in place of {status}: {}", reply.status, self.in_words(&reply.text()));
        reply.json()
    }

    /// Adds to the journal what the last request does not say itself.
    pub fn note(&mut self, note: &str) {
        self.journal.last_mut().unwrap().push_str(&format!(" ({note})"));
    }

    /// With names in place of ids, and short routes.
    pub fn in_words(&self, text: &str) -> String {
        let text = text.replace(&data(&self.tablo, ""), "").replace(&files_of(&self.tablo, ""), "files/");
        let text = text.replace(&self.tablo, "tablo").replace(&self.people[CLIENT].account.to_string(), "client");
        let with_ids = self.model.items.iter().enumerate().filter(|(_, item)| item.kind != Kind::Version);
        with_ids.fold(text, |text, (index, item)| text.replace(&item.id, &Model::name(item.kind, index)))
    }
}

/// So that a panic anywhere, in the harness too, tells how to get there.
impl Drop for Run {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let journal = self.in_words(&self.journal.join("\n"));
            eprintln!("Seed {} failed at step {}, after:\n{journal}", self.seed, self.steps_taken);
        }
    }
}
