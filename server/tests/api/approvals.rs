use crate::prelude::*;

struct Scene {
    install: Install,
    tablo: String,
    client: Browser,
}

impl Scene {
    async fn new() -> Self {
        let install = Install::start().await;
        let tablo = install.tablo("Sample").await;
        Self { client: install.person_on(&tablo, Role::Client, "client@example.com").await, install, tablo }
    }

    async fn ask(&self, kind: &str, subject: &str) -> Reply {
        let question = json!({ "kind": kind, "subject_id": subject, "approver_ids": [self.client.account] });
        self.install.owner.post(&data(&self.tablo, "approvals"), question).await
    }

    /// The address of the approval.
    async fn asked(&self, kind: &str, subject: &str) -> String {
        data(
            &self.tablo,
            &format!("approvals/{}", self.ask(kind, subject).await.expect(201)["items"][0]["id"].as_str().unwrap()),
        )
    }

    async fn decide(&self, approval: &str, state: &str, comment: &str) -> Reply {
        self.client.post(&format!("{approval}/decision"), json!({ "state": state, "comment": comment })).await
    }

    async fn upload(&self, by: &Browser, content: &[u8]) -> String {
        by.upload(&format!("/api/v1/tablo-files/{}/upload", self.tablo), "logo.txt", content).await.id()
    }
}

#[tokio::test]
async fn the_record_names_exactly_what_was_approved_and_outlives_the_file() {
    let scene = Scene::new().await;
    let (owner, client) = (&scene.install.owner, &scene.client);
    let file = scene.upload(owner, b"abc").await;
    let approval = scene.asked("file", &file).await;
    assert_eq!(scene.asked("file", &file).await, approval, "asking again only reminds");
    for person in [owner, client] {
        assert_eq!(person.list("/api/v1/approvals", "title").await, ["logo.txt"]);
    }

    let record = scene.decide(&approval, "approved", "").await.expect(200);
    assert_eq!(record["sha256"], "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    assert_eq!(
        (&record["version"], &record["approver"]["id"], &record["is_current"]),
        (&json!(1), &json!(client.account), &json!(true))
    );
    assert!(record["decided_at"].is_string() && owner.list("/api/v1/approvals", "id").await.is_empty());
    scene.decide(&approval, "changes_requested", "No").await.refused(409, "conflict");
    owner.post(&format!("{approval}/withdraw"), json!({})).await.refused(409, "conflict");

    scene.upload(owner, b"other").await;
    let mut outdated = record.clone();
    outdated["is_current"] = json!(false);
    assert_eq!(client.get(&approval).await.expect(200), outdated, "a new version is not approved");
    owner.delete(&format!("/api/v1/tablo-files/{}/{file}", scene.tablo)).await.expect(204);
    sqlx::raw_sql("delete from files").execute(scene.install.database()).await.unwrap();
    assert_eq!(client.get(&approval).await.expect(200), outdated);
    for rewrite in ["update approvals set state = 'waiting'", "update approvals set sha256 = 'x'"] {
        assert!(
            sqlx::raw_sql(rewrite)
                .execute(scene.install.database())
                .await
                .unwrap_err()
                .to_string()
                .contains("permanent")
        );
    }
}

#[tokio::test]
async fn a_new_version_ends_the_question_and_tells_whoever_asked() {
    let scene = Scene::new().await;
    let owner = &scene.install.owner;
    let file = scene.upload(&scene.client, b"one").await;
    let approval = scene.asked("file", &file).await;
    scene.client.upload(&files_of(&scene.tablo, &format!("{file}/versions")), "logo.txt", b"two").await.expect(201);
    scene.decide(&approval, "approved", "").await.refused(409, "conflict");
    assert_eq!(owner.list("/api/v1/notifications", "kind").await, ["uploaded", "approval_superseded"]);
    assert_eq!(scene.client.list("/api/v1/notifications", "kind").await, [""; 0]);

    for (kind, list) in [("task", "tasks"), ("etape", "etapes")] {
        let id =
            owner.create(&data(&scene.tablo, list), json!({ "title": "Before", "description": "As agreed" })).await;
        let (approval, item) = (scene.asked(kind, &id).await, data(&scene.tablo, &format!("{list}/{id}")));
        owner.patch(&item, json!({ "due_date": "2027-01-01" })).await.expect(200);
        assert_eq!(owner.get(&approval).await.json()["state"], "waiting");
        owner.patch(&item, json!({ "description": "Changed" })).await.expect(200);
        let record = owner.get(&approval).await.json();
        assert_eq!([&record["state"], &record["description"]], ["superseded", "As agreed"]);
        let stale = json!({ "kind": kind, "subject_id": id, "approver_ids": [scene.client.account], "version": 1 });
        owner.post(&data(&scene.tablo, "approvals"), stale).await.refused(409, "conflict");
    }
}

#[tokio::test]
async fn changes_need_a_comment_and_only_the_client_who_was_asked_answers() {
    let scene = Scene::new().await;
    let owner = &scene.install.owner;
    let other = scene.install.person_on(&scene.tablo, Role::Client, "other@example.com").await;
    let approval =
        scene.asked("task", &owner.create(&data(&scene.tablo, "tasks"), json!({ "title": "Logo" })).await).await;
    other.post(&format!("{approval}/decision"), json!({ "state": "approved" })).await.refused(403, "forbidden");
    assert_eq!(other.list("/api/v1/approvals", "id").await, [""; 0]);
    for person in [owner, &other] {
        let forged = sqlx::raw_sql("update approvals set state = 'approved'")
            .execute(&mut *scene.install.transaction_of(person).await)
            .await;
        assert!(forged.is_err() || forged.unwrap().rows_affected() == 0);
    }

    let mut again = owner.get(&approval).await.json();
    (again["approver_ids"], again["note"]) = (json!([scene.client.account]), json!("By Friday?"));
    let id = owner.post(&data(&scene.tablo, "approvals"), again).await.expect(201)["items"][0]["id"].take();
    assert_eq!(scene.client.list("/api/v1/approvals", "note").await, ["By Friday?"]);

    let approval = data(&scene.tablo, &format!("approvals/{}", id.as_str().unwrap()));
    scene.decide(&approval, "changes_requested", " ").await.invalid("comment");
    scene.decide(&approval, "changes_requested", "Larger").await.expect(200);
    assert_eq!(owner.list("/api/v1/notifications", "excerpt").await, ["Larger"]);
}

#[tokio::test]
async fn nothing_waits_for_a_client_who_cannot_see_it() {
    let scene = Scene::new().await;
    let (owner, tablo) = (&scene.install.owner, &scene.tablo);
    let etape = owner.create(&data(tablo, "etapes"), json!({ "title": "Design" })).await;
    let task = owner.create(&data(tablo, "tasks"), json!({ "title": "Logo", "etape_id": etape })).await;
    let approval = scene.asked("task", &task).await;
    owner.patch(&data(tablo, &format!("etapes/{etape}")), json!({ "internal": true })).await.expect(200);
    scene.client.get(&approval).await.refused(404, "not_found");
    assert_eq!(owner.get(&approval).await.json()["state"], "withdrawn");
    scene.ask("task", &task).await.invalid("subject_id");

    let shared = owner.create(&data(tablo, "tasks"), json!({ "title": "Shared" })).await;
    let of_staff = json!({ "kind": "task", "subject_id": shared, "approver_ids": [owner.account] });
    owner.post(&data(tablo, "approvals"), of_staff).await.invalid("approver_ids");
    scene.asked("task", &shared).await;
    owner.delete(&of_tablo(tablo, &format!("/access/{}", scene.client.account))).await.expect(204);
    assert_eq!(owner.list("/api/v1/approvals", "id").await, [""; 0]);
    scene.ask("task", &shared).await.invalid("approver_ids");
}

#[tokio::test]
async fn a_client_who_has_not_come_yet_goes_by_address_and_is_told_how_to_get_in() {
    let scene = Scene::new().await;
    let (install, owner) = (&scene.install, &scene.install.owner);
    let task = owner.create(&data(&scene.tablo, "tasks"), json!({ "title": "Logo" })).await;
    let as_invited = "update accounts set password_hash = null, name = '' where email = 'client@example.com'";
    sqlx::query(as_invited).execute(install.database()).await.unwrap();
    let approval = scene.asked("task", &task).await;

    assert_eq!(owner.get(&approval).await.expect(200)["approver"]["name"], "client@example.com");
    assert!(install.mail_after(TimeDelta::minutes(3)).await[0].text.contains("You have no password yet"));
    let other = install.person_on(&scene.tablo, Role::Client, "other@example.com").await;
    assert!(!other.get(&approval).await.text().contains("client@example.com"));
}

#[tokio::test]
async fn a_list_shows_where_a_file_stands_and_requested_changes_wait_until_they_are_made() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, upload) = (&install.owner, files_of(&tablo, "upload"));
    let other = install.person_on(&tablo, Role::Client, "other@example.com").await;
    let file = owner.upload(&upload, "Quote", b"one").await.id();
    let ask = async |approver: &Browser| {
        let question = json!({ "kind": "file", "subject_id": file, "approver_ids": [approver.account] });
        let asked = owner.post(&data(&tablo, "approvals"), question).await.expect(201);
        data(&tablo, &format!("approvals/{}/decision", asked["items"][0]["id"].as_str().unwrap()))
    };
    let expect = async |state: Value, changes: usize| {
        assert_eq!(client.list(&data(&tablo, "files"), "approval").await, [state]);
        assert_eq!(owner.list("/api/v1/approvals/changes-requested", "id").await.len(), changes);
    };
    let (approve, object) = (json!({ "state": "approved" }), json!({ "state": "changes_requested", "comment": "No" }));

    expect(Value::Null, 0).await;
    let (first, second) = (ask(&client).await, ask(&other).await);
    client.post(&first, approve.clone()).await.expect(200);
    expect(json!("waiting"), 0).await;
    other.post(&second, object.clone()).await.expect(200);
    expect(json!("changes_requested"), 1).await;
    other.post(&ask(&other).await, approve).await.expect(200);
    expect(json!("approved"), 0).await;
    client.post(&ask(&client).await, object).await.expect(200);
    expect(json!("changes_requested"), 1).await;
    owner.upload(&upload, "Quote", b"two").await.expect(201);
    expect(Value::Null, 0).await;
}
