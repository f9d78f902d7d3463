//! Tasks that are assigned to clients.

use crate::prelude::*;

async fn scene() -> (Install, String, Browser) {
    let install = Install::start().await;
    let tablo = install.tablo("Website").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    (install, tablo, client)
}

/// Returns its route.
async fn to_do(install: &Install, tablo: &str, task: Value) -> String {
    data(tablo, &format!("tasks/{}", install.owner.create(&data(tablo, "tasks"), task).await))
}

async fn press(person: &Browser, task: &str, button: &str) -> Reply {
    person.post(&format!("{task}/{button}"), json!({})).await
}

#[tokio::test]
async fn its_assignee_finishes_and_reopens_it_and_no_other_client_does() {
    let (install, tablo, client) = scene().await;
    let other = install.person_on(&tablo, Role::Client, "other@example.com").await;
    let task = json!({ "title": "Send photos", "assignee_id": client.account, "status": "in_progress" });
    let task = to_do(&install, &tablo, task).await;
    install.mail_after(TimeDelta::minutes(3)).await;

    for button in ["complete", "reopen"] {
        press(&other, &task, button).await.refused(403, "forbidden");
    }
    assert_eq!(press(&client, &task, "reopen").await.expect(200)["status"], "in_progress");
    for _twice in [1, 2] {
        assert_eq!(press(&client, &task, "complete").await.expect(200)["status"], "done");
    }
    assert_eq!(client.get(&of_tablo(&tablo, "")).await.expect(200)["progress"]["done"], 1);
    let [mail] = &install.mail_after(TimeDelta::minutes(3)).await[..] else { panic!("expected one mail") };
    assert_eq!((&*mail.to, &*mail.subject), ("owner@example.com", "Sample client finished “Send photos”"));
    assert_eq!(press(&client, &task, "reopen").await.expect(200)["status"], "todo");
    assert_eq!(press(&install.owner, &task, "complete").await.expect(200)["status"], "done");

    install.owner.patch(&task, json!({ "internal": true })).await.expect(200);
    press(&client, &task, "reopen").await.expect(404);
}

#[tokio::test]
async fn postgres_lets_a_client_change_nothing_else() {
    let (install, tablo, client) = scene().await;
    let own =
        install.owner.create(&data(&tablo, "tasks"), json!({ "title": "x", "assignee_id": client.account })).await;
    let hidden = json!({ "title": "x", "assignee_id": client.account, "internal": true });
    let hidden = install.owner.create(&data(&tablo, "tasks"), hidden).await;
    let anothers = install.owner.create(&data(&tablo, "tasks"), json!({ "title": "x" })).await;

    let mut tx = install.transaction_of(&client).await;
    assert_eq!(sqlx::query("update tasks set title = 'y'").execute(&mut *tx).await.unwrap().rows_affected(), 0);
    for (task, is_allowed) in [(own, true), (hidden, false), (anothers, false)] {
        let attempt = sqlx::query_scalar::<_, bool>("select set_own_task_done($1::uuid, $2::uuid, true)");
        assert_eq!(attempt.bind(&tablo).bind(task).fetch_one(&mut *tx).await.unwrap(), is_allowed);
    }
}

#[tokio::test]
async fn an_assignee_without_a_name_goes_by_their_address_for_the_team_alone() {
    let (install, tablo, client) = scene().await;
    let guest = install.person_on(&tablo, Role::Guest, "guest@example.com").await;
    let invite = install.owner.post(&of_tablo(&tablo, "/client-invites"), json!({ "email": "new@example.com" })).await;
    let task = to_do(&install, &tablo, json!({ "title": "x", "assignee_id": invite.json()["account_id"] })).await;
    for (reader, name) in [(&install.owner, "new@example.com"), (&guest, ""), (&client, "")] {
        assert_eq!(reader.get(&task).await.expect(200)["assignee"]["name"], name);
        assert_eq!(reader.list(&data(&tablo, "tasks"), "assignee").await[0]["name"], name);
    }
}
