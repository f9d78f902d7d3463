//! The audit log on screen.

use serde_json::json;

#[tokio::test]
async fn a_new_entry_is_worded_for_its_reader_and_an_old_one_shows_as_it_was_stored() {
    let install = crate::install().await;
    let (owner, tablo) = (&install.owner, install.tablo("A: the tablo").await);
    let old = "insert into audit_log (organization_id, id, at, action, detail, address)
        select id, id, now() - interval '1 day', 'deleted', 'Site: a message', '' from organizations";
    sqlx::query(old).execute(install.database()).await.unwrap();
    owner.delete(&format!("/api/v1/tablos/{tablo}")).await.expect(204);
    owner.patch("/api/v1/organization", json!({ "sends_reminders": false })).await.expect(200);
    owner.patch("/api/v1/user/me", json!({ "locale": "fr" })).await.expect(200);

    let page = owner.get("/organization/audit").await.text().replace('\u{a0}', " ");
    for words in ["Rappels : oui → non", "A: the tablo : le tablo", "Site: a message"] {
        assert!(page.contains(words), "{words}");
    }
    let stored = ["sends_reminders: true → false", "A: the tablo: the tablo", "Site: a message"];
    assert_eq!(owner.list("/api/v1/organization/audit", "detail").await, stored);
}
