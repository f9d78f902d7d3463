//! A row in every table, because a test of who sees what proves nothing on an empty one.

use serde_json::json;
use sqlx::AssertSqlSafe;
use tablo_model::account::Role;

use super::{Browser, Install, PASSWORD};
use crate::Surface;

/// A GIF of one pixel.
pub const PICTURE: &[u8] = b"GIF89a\x01\x00\x01\x00\x80\x00\x00\x00\x00\x00\xff\xff\xff\
      ,\x00\x00\x00\x00\x01\x00\x01\x00\x00\x02\x02D\x01\x00;";

/// What only a provider, a phone, a mailbox, a socket or a crash would leave behind.
const WITHOUT_A_ROUTE: &str = "
    insert into identities select 'https://provider.example', id, id from accounts;
    insert into recovery_codes select id, 'sample' from accounts;
    insert into presences select organization_id, tablo_id, gen_random_uuid(), account_id, 'infinity' from access;
    insert into reply_addresses
        select organization_id, uuid_send(id), created_by, id, 'tablo', id, false, 'infinity' from tablos;
    insert into replies_received select organization_id, created_by, uuid_send(id), 'infinity' from tablos;
    insert into mails select organization_id, tablo_id, id, id, null, author_id, '', '', '' from comments;
    insert into held_replies
        select organization_id, tablo_id, tablo_id, account_id, token_hash, '', '', '', '', '{}', '{}', now()
        from reply_addresses on conflict do nothing;
    insert into mailbox_failure values (true, now(), '');
    insert into passkeys select id, id, 'gone.example', uuid_send(id), '{}', 'Sample', now() from accounts;
    insert into passkey_challenges values ('sample', null, 'gone.example', '{}', 'infinity');
    insert into pdf_pages select organization_id, tablo_id, file_id, version, 9, '', '{}' from file_versions;
    insert into uploads select organization_id, id, id, created_by, 1, '', '{}', null, 'infinity' from tablos;
    insert into event_invitations select organization_id, tablo_id, id, account_id from events join access
        using (organization_id, tablo_id);
    insert into signatures select organization_id, tablo_id, id, approver_id, '', '', null, '' from approvals
        on conflict do nothing;
    insert into first_answers values ('sample', null, 'infinity');
    insert into loose_objects select id, gen_random_uuid(), 'infinity' from organizations";

impl Install {
    pub async fn tables(&self) -> Vec<String> {
        let tables = sqlx::query_scalar("select tablename::text from pg_tables where schemaname = 'public' order by 1");
        tables.fetch_all(self.database()).await.unwrap()
    }

    /// Fills them from a tablo of the first organization that nobody else is given. Fails if a table stays empty.
    pub async fn fill_every_table(&self) {
        let tablo = self.owner.create("/api/v1/tablos", json!({ "name": "Full", "accepts_requests": true })).await;
        let client = self.person_on(&tablo, Role::Client, "full@example.com").await;
        self.fill_tablo(&tablo, &client).await;
        self.fill_accounts(&tablo, &client).await;
        self.add_webhook().await;
        sqlx::raw_sql(WITHOUT_A_ROUTE).execute(self.database()).await.unwrap();

        for table in self.tables().await {
            let row =
                sqlx::query(AssertSqlSafe(format!("select from {table} limit 1"))).fetch_optional(self.database());
            assert!(row.await.unwrap().is_some(), "fill_every_table leaves {table} empty");
        }
    }

    /// Its id, and that of its one delivery. Its address is not allowed, so nothing ever leaves for it.
    pub async fn add_webhook(&self) -> [String; 2] {
        let webhook = sqlx::query_scalar(
            "insert into webhooks (organization_id, id, url, secret, events, format, includes_internal, created_at)
             values ($1, gen_random_uuid(), 'http://127.0.0.1:9/', '', '{access.revoked}', 'json', false, now())
             returning id::text",
        );
        let webhook: String = webhook.bind(self.organization).fetch_one(self.database()).await.unwrap();
        let test = self.owner.post(&format!("/api/v1/organization/webhooks/{webhook}/test"), json!({})).await;
        [webhook, test.expect(200)["id"].as_str().unwrap().to_owned()]
    }

    async fn fill_tablo(&self, tablo: &str, client: &Browser) {
        let (owner, data) = (&self.owner, format!("/api/v1/tablo-data/{tablo}"));
        let mut item = json!({ "title": "Full", "name": "Full", "body": "Full", "start_date": "2027-01-01" });
        item["label_ids"] = json!([owner.create("/api/v1/organization/labels", item.clone()).await]);
        item["task_id"] = owner.create(&format!("{data}/tasks"), item.clone()).await.into();
        let finishing = json!({ "ids": [item["task_id"]], "change": { "status": "done" } });
        for list in ["etapes", "events", "folders", "comments", "requests"] {
            owner.create(&format!("{data}/{list}"), item.clone()).await;
        }
        let message = client.create(&format!("{data}/messages"), item).await;
        owner.post(&format!("{data}/messages/{message}/read"), json!({})).await.expect(204);
        let file = owner.upload(&format!("/api/v1/tablo-files/{tablo}/upload"), "Full", b"x").await.id();
        let question = json!({ "kind": "file", "subject_id": file, "approver_ids": [client.account] });
        let approval = owner.post(&format!("{data}/approvals"), question).await.expect(201)["items"][0]["id"].take();
        let remind = format!("{data}/approvals/{}/remind", approval.as_str().unwrap());
        owner.post(&remind, json!({})).await.expect(204);
        owner.post(&format!("{data}/tasks/bulk"), finishing).await.expect(200);
        owner.send("PUT", &format!("/api/v1/tablos/{tablo}/task-view"), "{}").await.expect(200);
        owner.create(&format!("{data}/status-updates"), json!({ "health": "on_track" })).await;
        client.get(&format!("/api/v1/tablos/{tablo}")).await.expect(200);
        // As a plain form, it also leaves a flash.
        let form = owner.fork().with_header("accept", "text/html");
        for content in [&b"title\nFull"[..], b""] {
            form.upload(&format!("/api/ui/import/{tablo}/upload"), "tasks.csv", content).await.expect(303);
        }
    }

    async fn fill_accounts(&self, tablo: &str, client: &Browser) {
        let (owner, visitor) = (&self.owner, self.visitor(Surface::App));
        client.upload("/api/v1/user/me/avatar", "me.gif", PICTURE).await.expect(204);
        client.post(&format!("/api/v1/tablos/{tablo}/calendar-feed"), json!({})).await.expect(201);
        owner.upload("/api/v1/organization/logo", "logo.gif", PICTURE).await.expect(204);
        owner.send("PUT", "/api/v1/organization/domain", r#"{"host": "full.example"}"#).await.expect(200);
        owner.create("/api/v1/user/me/tokens", json!({ "name": "Full", "read_only": true })).await;
        owner.create("/api/v1/organization/invites", json!({ "email": "full@example.com", "role": "member" })).await;
        let credentials = json!({ "email": "owner@example.com", "password": PASSWORD });
        visitor.post("/api/v1/auth/forgot-password", credentials).await.expect(202);
        self.mail_after(chrono::TimeDelta::minutes(1)).await;
    }
}
