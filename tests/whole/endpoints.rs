//! Reads `endpoints.txt`, and calls what it lists.

use std::collections::BTreeMap;

use serde_json::json;
use tablo_server::testing::{Browser, PICTURE, Reply, pdf};

/// The values of the `{placeholders}` in paths and bodies.
pub type Ids = BTreeMap<&'static str, String>;

pub struct Endpoint {
    pub method: &'static str,
    pub path: &'static str,
    pub rule: &'static str,
    /// `app` or `portal`, for what exists on one host only.
    pub only_on: Option<&'static str>,
    /// What someone who passes the rule gets, if not a success.
    pub status: Option<u16>,
    pub input: &'static str,
}

pub fn all() -> Vec<Endpoint> {
    let lines = include_str!("endpoints.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let endpoints = lines.map(|line| {
        let (head, input) = line.split_once(" | ").unwrap_or((line, ""));
        let [rule, method, path, notes @ ..] = &head.split_whitespace().collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let only_on = notes.iter().copied().find(|note| ["app", "portal"].contains(note));
        Endpoint { method, path, rule, only_on, status: notes.iter().find_map(|note| note.parse().ok()), input }
    });
    endpoints.collect()
}

impl Endpoint {
    pub fn is_page(&self) -> bool {
        self.method == "GET" && !self.path.starts_with("/api/")
    }

    pub fn is_about_the_tablo(&self) -> bool {
        self.path.starts_with("/tablo/") || [self.path, self.input].iter().any(|text| text.contains("{tablo}"))
    }

    /// Server functions that read take JSON; those that write take a form.
    pub fn is_read(&self) -> bool {
        self.method == "GET"
            || (self.path.starts_with("/api/ui/") && self.input.starts_with('{') && !self.path.ends_with("/send"))
    }

    pub async fn call(&self, browser: &Browser, ids: &Ids) -> Reply {
        let fill =
            |text: &str| ids.iter().fold(text.to_owned(), |text, (name, id)| text.replace(&format!("{{{name}}}"), id));
        let path = self.path.replace("{file}/pages/{page}", "{pdf}/pages/1");
        let (path, input) = (fill(&path), fill(self.input));
        match input.as_str() {
            "picture" => browser.upload(&path, "sample.png", PICTURE).await,
            form if form.starts_with("picture with ") => {
                let fields: Vec<_> = form.split(' ').filter_map(|field| field.split_once('=')).collect();
                browser.post_with_files(&path, &fields, &[("sample.png", PICTURE)]).await
            }
            "tus" => speaking_tus(browser, self.method == "POST").send(self.method, &path, "x").await,
            "spreadsheet" => browser.upload(&path, "tasks.csv", b"title\nImported").await,
            query if query.starts_with('?') => browser.send(self.method, &format!("{path}{query}"), ()).await,
            _ => browser.send(self.method, &path, input).await,
        }
    }
}

/// With the headers of any request about an upload of one byte.
fn speaking_tus(browser: &Browser, overrides: bool) -> Browser {
    let headers = [
        ("tus-resumable", "1.0.0"),
        ("upload-length", "1"),
        ("upload-metadata", "filename eA=="),
        ("upload-offset", "0"),
        ("content-type", "application/offset+octet-stream"),
    ];
    let headers = headers.into_iter().chain(overrides.then_some(("x-http-method-override", "PATCH")));
    headers.fold(browser.clone(), |browser, (name, value)| browser.with_header(name, value))
}

/// One item of every kind, each with `text` in all its text fields.
pub async fn fill_tablo(staff: &Browser, tablo: &str, text: &str, internal: bool) -> Ids {
    let mut ids = Ids::from([("tablo", tablo.to_owned()), ("id", tablo.to_owned())]);
    let today = tablo_server::Clock::default().now().date_naive();
    ids.insert("text", text.to_owned());
    ids.insert("today", today.to_string());
    ids.insert("label", staff.create("/api/v1/organization/labels", json!({ "name": text })).await);
    let item = json!({
        "title": text, "name": text, "body": text, "description": format!("- [ ] {text}"), "location": text,
        "label_ids": [ids["label"]], "recurrence": "FREQ=WEEKLY",
        "start_date": today, "due_date": today, "internal": internal,
    });
    for (name, list) in
        [("etape", "etapes"), ("task", "tasks"), ("event", "events"), ("message", "messages"), ("folder", "folders")]
    {
        ids.insert(name, staff.create(&format!("/api/v1/tablo-data/{tablo}/{list}"), item.clone()).await);
    }
    for (name, list) in [
        ("trashed_etape", "etapes"),
        ("trashed_task", "tasks"),
        ("trashed_event", "events"),
        ("trashed_folder", "folders"),
    ] {
        let mut item = item.clone();
        item["name"] = format!("{text} trashed").into();
        let list = format!("/api/v1/tablo-data/{tablo}/{list}");
        ids.insert(name, staff.create(&list, item).await);
        staff.delete(&format!("{list}/{}", ids[name])).await.expect(204);
    }
    let upload = format!("/api/v1/tablo-files/{tablo}/upload?internal={internal}");
    ids.insert("file", staff.upload(&upload, text, PICTURE).await.id());
    ids.insert("pdf", staff.upload(&upload, &format!("{text}.pdf"), &pdf(&[text])).await.id());
    ids.insert("trashed_file", staff.upload(&upload, &format!("{text} trashed"), b"x").await.id());
    staff.delete(&format!("/api/v1/tablo-files/{tablo}/{}", ids["trashed_file"])).await.expect(204);
    for (field, subject) in [("task_id", "task"), ("file_id", "file")] {
        let comment = json!({ field: ids[subject], "body": text, "internal": internal });
        ids.insert("comment", staff.create(&format!("/api/v1/tablo-data/{tablo}/comments"), comment).await);
    }
    ids
}

/// A comment, a request and a file by the client, and an approval and a to-do that wait for them.
pub async fn give_feedback(staff: &Browser, client: &Browser, ids: &mut Ids) {
    let (tablo, text) = (ids["tablo"].clone(), ids["text"].clone());
    let data = format!("/api/v1/tablo-data/{tablo}");
    staff.patch(&format!("/api/v1/tablos/{tablo}"), json!({ "accepts_requests": true })).await.expect(200);
    staff.patch(&format!("{data}/tasks/{}", ids["task"]), json!({ "assignee_id": client.account })).await.expect(200);
    let question = json!({ "kind": "file", "subject_id": ids["file"], "approver_ids": [client.account], "note": text });
    let asked = staff.post(&format!("{data}/approvals"), question).await.expect(201);
    let upload = speaking_tus(client, false).send("POST", &format!("/api/v1/tablo-files/{tablo}/uploads"), ()).await;
    ids.extend([
        ("upload", upload.header("location").rsplit('/').next().unwrap().to_owned()),
        ("client", client.account.to_string()),
        (
            "update",
            staff.create(&format!("{data}/status-updates"), json!({ "health": "on_track", "body": text })).await,
        ),
        ("clients_file", client.upload(&format!("/api/v1/tablo-files/{tablo}/upload"), "Theirs", b"x").await.id()),
        ("approval", asked["items"][0]["id"].as_str().unwrap().to_owned()),
        ("comment", client.create(&format!("{data}/comments"), json!({ "task_id": ids["task"], "body": text })).await),
        ("request", client.create(&format!("{data}/requests"), json!({ "title": text })).await),
        ("notice", client.list("/api/v1/notifications", "id").await[0].as_str().unwrap().to_owned()),
    ]);
}
