//! Every long text is the same small Markdown, and what was stored before that looks as it did.

use tablo_server::{details, overview};

use crate::prelude::*;

const TEXT: &str = "**Blue**, @Sample client\nor <b>green</b>\n\n- one\n- see https://example.com/a_b_c";

/// The HTML of a message, a comment, a task, an étape, an event and a status update that all say [`TEXT`].
struct Texts {
    install: Install,
    tablo: String,
    client: Browser,
    items: [String; 3],
}

impl Texts {
    async fn new() -> Self {
        let (install, tablo, client) = with_a_client().await;
        let item = json!({ "title": "Logo", "description": TEXT, "start_date": day(&install, 1) });
        let items = ["tasks", "etapes", "events"].map(|list| add(&install.owner, &tablo, list, item.clone()));
        let items: [String; 3] = join_all(items).await.try_into().unwrap();
        for list in ["messages", "comments", "status-updates"] {
            let text = json!({ "body": TEXT, "task_id": id_of(&items[0]), "health": "on_track" });
            add(&install.owner, &tablo, list, text).await;
        }
        Self { install, tablo, client, items }
    }

    async fn body_html(&self, list: &str) -> String {
        self.client.list(&data(&self.tablo, list), "body_html").await[0].as_str().unwrap().to_owned()
    }

    async fn html(&self) -> [String; 6] {
        let (reader, tablo) = (&self.install.actor_of(&self.client).await, self.tablo.parse().unwrap());
        let [task, etape, event] = self.items.each_ref().map(|item| id_of(item).parse().unwrap());
        [
            details::of_task(reader, tablo, task, None).await.unwrap().description_html,
            self.body_html("messages").await,
            self.body_html("comments").await,
            details::of_etape(reader, tablo, etape).await.unwrap().description_html,
            details::of_event(reader, tablo, event, None).await.unwrap().html,
            overview::get(reader, tablo).await.unwrap().status_update.unwrap().html,
        ]
    }
}

#[tokio::test]
async fn one_text_looks_the_same_everywhere_and_tells_whom_it_mentions() {
    let texts = Texts::new().await;
    let [task, others @ ..] = texts.html().await;
    let mention = r#"<span class="mention">@Sample client</span><br>"#;
    for part in
        ["<strong>Blue</strong>", mention, "&lt;b&gt;green", "<li>one</li>", "href=\"https://example.com/a_b_c\""]
    {
        assert!(task.contains(part), "{part} in {task}");
    }
    assert_eq!(others, [(); 5].map(|()| task.clone()));
    let kinds = texts.client.list("/api/v1/notifications", "kind").await;
    assert_eq!(kinds.iter().filter(|kind| *kind == "mentioned").count(), 5, "{kinds:?}");
}

#[tokio::test]
async fn what_was_stored_as_plain_text_stays_so_until_it_is_edited() {
    let texts = Texts::new().await;
    let as_before = "update messages set is_plain = true; update comments set is_plain = true;
        update etapes set is_plain = true; update events set is_plain = true;
        update status_updates set is_plain = true";
    sqlx::raw_sql(as_before).execute(texts.install.database()).await.unwrap();
    let (owner, described) = (&texts.install.owner, &texts.items[1..]);
    for item in described {
        owner.patch(item, json!({ "title": "Renamed", "description": TEXT })).await.expect(200);
    }
    for html in &texts.html().await[1..] {
        assert!(html.contains("**Blue**") && html.contains("\n- one\n") && html.contains("&lt;b>"), "{html}");
    }
    let copy = owner.create("/api/v1/tablos", json!({ "copy_of": texts.tablo })).await;
    assert_eq!(owner.list(&data(&copy, "events"), "is_plain").await, [true]);
    let excerpts = owner.list("/api/v1/search?q=green", "excerpt").await;
    let as_typed = excerpts.iter().filter(|excerpt| excerpt.as_str().unwrap().contains("**Blue**")).count();
    assert_eq!((as_typed, excerpts.len()), (7, 9), "all but the task and its copy: {excerpts:?}");

    for item in described {
        owner.patch(item, json!({ "description": "**Red**" })).await.expect(200);
    }
    for list in ["messages", "comments"] {
        let id = owner.list(&data(&texts.tablo, list), "id").await.remove(0);
        let route = data(&texts.tablo, &format!("{list}/{}", id.as_str().unwrap()));
        owner.patch(&route, json!({ "body": "**Red**" })).await.expect(200);
    }
    for html in &texts.html().await[1..5] {
        assert!(html.contains("<strong>Red</strong>"), "{html}");
    }
}

#[tokio::test]
async fn a_mention_in_a_description_is_told_once_and_never_for_what_is_internal() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, notices) = (&install.owner, "/api/v1/notifications");
    for list in ["tasks", "etapes", "events"] {
        let item = json!({ "title": "Ours", "description": TEXT, "start_date": day(&install, 1), "internal": true });
        add(owner, &tablo, list, item).await;
    }
    assert!(client.list(notices, "kind").await.is_empty());
    let task = add(owner, &tablo, "tasks", json!({ "title": "Logo", "description": TEXT })).await;
    client.post(&format!("{notices}/read"), json!({})).await.expect(204);
    owner.patch(&task, json!({ "description": format!("{TEXT}\n\nAnd more") })).await.expect(200);
    assert_eq!(client.list(notices, "kind").await, ["mentioned"]);
}
