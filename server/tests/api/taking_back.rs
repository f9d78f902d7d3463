//! A client takes back what they have just uploaded.

use crate::prelude::*;

struct Scene {
    install: Install,
    tablo: String,
    client: Browser,
}

impl Scene {
    async fn start() -> Self {
        let install = Install::start().await;
        let tablo = install.tablo("Website").await;
        let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
        Self { install, tablo, client }
    }

    /// Returns the file's route.
    async fn upload(&self, who: &Browser, name: &str, content: &str) -> String {
        let files = format!("/api/v1/tablo-files/{}", self.tablo);
        format!("{files}/{}", who.upload(&format!("{files}/upload"), name, content.as_bytes()).await.id())
    }

    async fn take_back(&self, file: &str) -> Reply {
        self.client.post(&format!("{file}/take-back"), json!({})).await
    }

    async fn trash(&self) -> Vec<Value> {
        self.install.owner.list(&data(&self.tablo, "files?deleted=true"), "name").await
    }
}

#[tokio::test]
async fn a_new_file_is_gone_for_good_and_a_version_leaves_the_one_before() {
    let scene = Scene::start().await;
    let (owner, client) = (&scene.install.owner, &scene.client);
    let private = scene.upload(client, "private.txt", "oops").await;
    scene.take_back(&private).await.expect(204);
    owner.get(&private).await.expect(404);
    assert_eq!(scene.trash().await, [""; 0]);
    assert_eq!(scene.install.mail_after(TimeDelta::minutes(3)).await.len(), 0, "nobody is told of it");

    let brief = scene.upload(client, "brief.txt", "first").await;
    client.upload(&format!("{brief}/versions"), "brief.txt", b"second").await.expect(201);
    scene.take_back(&brief).await.expect(204);
    assert_eq!(owner.get(&brief).await.text(), "first");
    scene.take_back(&scene.upload(owner, "quote.txt", "ours").await).await.expect(403);
}

#[tokio::test]
async fn it_ends_after_fifteen_minutes() {
    let scene = Scene::start().await;
    let early = scene.upload(&scene.client, "early.txt", "x").await;
    scene.install.backend.clock.advance(TimeDelta::minutes(2));
    let late = scene.upload(&scene.client, "late.txt", "x").await;
    scene.install.backend.clock.advance(TimeDelta::minutes(14));
    scene.take_back(&early).await.refused(409, "conflict");
    scene.take_back(&late).await.expect(204);
}

#[tokio::test]
async fn what_an_approval_names_stays() {
    let scene = Scene::start().await;
    let file = scene.upload(&scene.client, "logo.txt", "x").await;
    let id = file.rsplit('/').next();
    let question = json!({ "kind": "file", "subject_id": id, "approver_ids": [scene.client.account] });
    scene.install.owner.post(&data(&scene.tablo, "approvals"), question).await.expect(201);
    scene.take_back(&file).await.refused(409, "conflict");
}

#[tokio::test]
async fn a_file_that_staff_have_commented_on_goes_to_the_trash() {
    let scene = Scene::start().await;
    let file = scene.upload(&scene.client, "photo.txt", "x").await;
    let comment = json!({ "file_id": file.rsplit('/').next(), "body": "Thanks" });
    scene.install.owner.create(&data(&scene.tablo, "comments"), comment).await;
    scene.take_back(&file).await.expect(204);
    assert_eq!(scene.trash().await, ["photo.txt"]);
}

#[tokio::test]
async fn postgres_lets_nobody_take_back_anothers() {
    let scene = Scene::start().await;
    scene.upload(&scene.install.owner, "brief.txt", "x").await;
    let mut tx = scene.install.transaction_of(&scene.client).await;
    let attempt = sqlx::query_scalar::<_, bool>("select take_back_upload(tablo_id, id, '-infinity') from files");
    assert_eq!(attempt.fetch_all(&mut *tx).await.unwrap(), [false]);
}
