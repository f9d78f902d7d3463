//! The terms of an approval, its signature and its receipt.

use crate::prelude::*;

const SOON: TimeDelta = TimeDelta::minutes(3);

/// Returns the route of each approval. `terms` can also replace what is asked about.
pub async fn ask(install: &Install, tablo: &str, file: &str, clients: &[&Browser], terms: Value) -> Vec<String> {
    let approvers: Vec<_> = clients.iter().map(|client| client.account).collect();
    let mut question = json!({ "kind": "file", "subject_id": id_of(file), "approver_ids": approvers });
    question.as_object_mut().unwrap().extend(terms.as_object().unwrap().clone());
    let mut asked = install.owner.post(&data(tablo, "approvals"), question).await.expect(201);
    let asked = asked["items"].as_array_mut().unwrap();
    asked.sort_by_key(|approval| approvers.iter().position(|id| approval["approver"]["id"] == json!(id)));
    asked.iter().map(|approval| data(tablo, &format!("approvals/{}", approval["id"].as_str().unwrap()))).collect()
}

pub async fn answer(client: &Browser, approval: &str, state: &str) -> Reply {
    client.post(&format!("{approval}/decision"), json!({ "state": state, "comment": "Because" })).await
}

/// Of the tablo's first file: its state, and how many it waits for.
async fn standing(reader: &Browser, tablo: &str) -> (Value, usize) {
    let mut file = reader.get(&data(tablo, "files")).await.expect(200)["items"][0].take();
    (file["approval"].take(), file["waits_for"].as_array().unwrap().len())
}

#[tokio::test]
async fn with_any_the_first_answer_closes_the_other_questions() {
    let (install, tablo, one) = with_a_client().await;
    let other = install.person_on(&tablo, Role::Client, "other@example.com").await;
    let file = add_file(&install.owner, &tablo, "", "Quote.txt", "one").await;
    let asked = ask(&install, &tablo, &file, &[&one, &other], json!({})).await;
    answer(&one, &asked[0], "changes_requested").await.expect(200);
    assert_eq!(standing(&other, &tablo).await, (json!("changes_requested"), 1));

    let asked = ask(&install, &tablo, &file, &[&one, &other], json!({ "needs": "any" })).await;
    assert_eq!(standing(&one, &tablo).await, (json!("waiting"), 2));
    answer(&other, &asked[1], "approved").await.expect(200);
    assert_eq!(standing(&one, &tablo).await, (json!("approved"), 0), "the earlier objection does not come back");
    let closed = one.get(&asked[0]).await.expect(200);
    assert_eq!([&closed["state"], &closed["closed_by"]["id"]], [&json!("withdrawn"), &json!(other.account)]);

    let asked = ask(&install, &tablo, &file, &[&one, &other], json!({ "needs": "any" })).await;
    let at_once = join_all([answer(&one, &asked[0], "approved"), answer(&other, &asked[1], "declined")]).await;
    assert_eq!(at_once[0].status + at_once[1].status, 200 + 409);
}

#[tokio::test]
async fn a_plain_approval_closes_no_sign_off_and_a_signature_reaches_only_a_webhook_with_internal_items() {
    let (install, tablo, signer) = crate::webhooks::allowing_loopback().await;
    let other = install.person_on(&tablo, Role::Client, "other@example.com").await;
    let file = add_file(&install.owner, &tablo, "", "Quote.txt", "one").await;
    let plain = ask(&install, &tablo, &file, &[&other], json!({ "needs": "any" })).await;
    let signed = ask(&install, &tablo, &file, &[&signer], json!({ "needs": "any", "needs_signature": true })).await;
    answer(&other, &plain[0], "approved").await.expect(200);
    assert_eq!(standing(&other, &tablo).await, (json!("waiting"), 1));

    let receivers = [false, true].map(|include_internal| {
        let settings = json!({ "events": ["approval.decided"], "include_internal": include_internal });
        crate::webhooks::Receiver::add(&install.owner, settings)
    });
    let receivers = join_all(receivers).await;
    let decision = json!({ "state": "approved", "signed_name": "Typed Name" });
    signer.post(&format!("{}/decision", signed[0]), decision).await.expect(200);
    for (receiver, name) in receivers.iter().zip([Value::Null, json!("Typed Name")]) {
        let data = receiver.bodies(&install).await[0]["data"].take();
        assert_eq!([&data["state"], &data["signed_name"]], [&json!("approved"), &name]);
    }
}

#[tokio::test]
async fn asking_again_keeps_the_terms_that_it_does_not_name() {
    let (install, tablo, client) = with_a_client().await;
    let file = add_file(&install.owner, &tablo, "", "Quote.txt", "one").await;
    let first = ask(&install, &tablo, &file, &[&client], json!({ "needs_signature": true, "note": "Sign" })).await;
    assert_eq!(ask(&install, &tablo, &file, &[&client], json!({})).await, first);
    let second = ask(&install, &tablo, &file, &[&client], json!({ "due_date": "2030-01-02" })).await;
    let question = client.get(&second[0]).await.expect(200);
    let terms = ["note", "due_date", "needs_signature", "round"].map(|field| question[field].clone());
    assert_eq!(terms, [json!("Sign"), json!("2030-01-02"), json!(true), json!(1)]);
    assert_eq!(client.get(&first[0]).await.json()["state"], "withdrawn");

    for (field, value) in [("needs", "most"), ("due_date", "0001-01-01"), ("due_date", "soon")] {
        let question =
            json!({ "kind": "file", "subject_id": id_of(&file), "approver_ids": [client.account], field: value });
        install.owner.post(&data(&tablo, "approvals"), question).await.invalid(field);
    }
}

#[tokio::test]
async fn a_sign_off_takes_a_name_which_only_the_team_and_the_signer_read_until_they_are_erased() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, phone) = (&install.owner, install.visitor(Surface::Portal).at_address("192.0.2.7"));
    let other = install.person_on(&tablo, Role::Client, "other@example.com").await;
    let guest = install.person_on(&tablo, Role::Guest, "guest@example.com").await;
    log_in(&phone, "client@example.com", PASSWORD).await.expect(200);
    let file = add_file(owner, &tablo, "", "Quote.txt", "one").await;
    let approval = ask(&install, &tablo, &file, &[&client], json!({ "needs_signature": true })).await.remove(0);
    let sign = async |name: Value| {
        phone.post(&format!("{approval}/decision"), json!({ "state": "approved", "signed_name": name })).await
    };
    for name in [Value::Null, json!(" "), json!("\u{200b}."), json!("x".repeat(301))] {
        sign(name).await.invalid("signed_name");
    }
    let unsigned = sqlx::raw_sql("update approvals set state = 'approved'");
    assert!(unsigned.execute(&mut *install.transaction_of(&client).await).await.is_err());
    sign(json!(" Typed Name ")).await.expect(200);

    let signature = async |reader: &Browser, query: &str| {
        let record = reader.get(&format!("{approval}{query}")).await.expect(200);
        ["signed_name", "signed_email", "signed_method", "signed_address"].map(|field| record[field].clone())
    };
    for reader in [owner, &client] {
        assert_eq!(signature(reader, "").await, ["Typed Name", "client@example.com", "password", "192.0.2.7"]);
        assert!(reader.get(&of_tablo(&tablo, "/export.zip")).await.unzipped()["approvals.json"].contains("Typed Name"));
    }
    for (reader, query) in
        [(&other, String::new()), (&guest, String::new()), (&guest, format!("?view_as={}", client.account))]
    {
        assert!(signature(reader, &query).await.iter().all(Value::is_null));
    }
    let rewritten = sqlx::raw_sql("update signatures set name = 'Another'");
    assert!(rewritten.execute(&mut *install.transaction_of(owner).await).await.is_err());
    for mail in install.mail_after(SOON).await {
        assert_eq!(mail.text.contains("192.0.2.7"), mail.to != "guest@example.com", "{}", mail.text);
    }

    owner.delete(&format!("{ORGANIZATION}/clients/{}", client.account)).await.expect(204);
    assert!(signature(owner, "").await.iter().all(Value::is_null));
    assert_eq!(owner.get(&approval).await.json()["state"], "approved");
}

#[tokio::test]
async fn declining_needs_its_own_reason_and_is_no_request_for_changes() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, file) = (&install.owner, add_file(&install.owner, &tablo, "", "Quote.txt", "one").await);
    let approval = ask(&install, &tablo, &file, &[&client], json!({ "needs_signature": true })).await.remove(0);
    add(&client, &tablo, "comments", json!({ "file_id": id_of(&file), "body": "Hm" })).await;
    client.post(&format!("{approval}/decision"), json!({ "state": "declined" })).await.invalid("comment");
    answer(&client, &approval, "declined").await.expect(200);
    assert_eq!(standing(owner, &tablo).await, (json!("declined"), 0));
    assert!(owner.list("/api/v1/approvals/changes-requested", "id").await.is_empty());
    assert_eq!(owner.list("/api/v1/notifications", "kind").await[0], "declined");
    assert_eq!(owner.list(&format!("{ORGANIZATION}/audit?action=declined"), "action").await.len(), 1);
}

#[tokio::test]
async fn each_side_gets_one_receipt_and_only_a_sign_off_overrides_their_mail_setting() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, file) = (&install.owner, add_file(&install.owner, &tablo, "", "Quote.txt", "abc").await);
    client.patch(ME, json!({ "locale": "fr" })).await.expect(200);
    for (frequency, needs_signature, receipts) in [("immediate", false, 2), ("off", false, 0), ("off", true, 2)] {
        for person in [owner, &client] {
            person.patch(ME, json!({ "mail_frequency": frequency })).await.expect(200);
        }
        let approval = ask(&install, &tablo, &file, &[&client], json!({ "needs_signature": needs_signature })).await;
        let decision = json!({ "state": "approved", "signed_name": "Typed Name", "comment": "Lovely" });
        let record = client.post(&format!("{}/decision", approval[0]), decision).await.expect(200);
        let mails = install.mail_after(SOON).await;
        assert_eq!(mails.len(), receipts);
        for mail in mails {
            assert!(mail.subject.starts_with(if mail.to == "client@example.com" { "Reçu" } else { "Receipt" }));
            for part in [record["sha256"].as_str().unwrap(), "Quote.txt", "Lovely", "open=record"] {
                assert!(mail.text.contains(part), "{}", mail.text);
            }
            assert_eq!(mail.text.contains("Typed Name"), needs_signature);
        }
    }
}

#[tokio::test]
async fn several_files_are_asked_about_together_or_not_at_all_and_make_one_mail() {
    let (install, tablo, client) = with_a_client().await;
    let mut ids = Vec::new();
    for (query, name) in [("", "b.txt"), ("", "a.txt"), ("", "c.txt"), ("?internal=true", "ours.txt")] {
        ids.push(id_of(&add_file(&install.owner, &tablo, query, name, name).await).to_owned());
    }
    for refused in [ids.clone(), vec![ids[0].clone(); 31]] {
        let question = json!({ "kind": "file", "subject_ids": refused, "approver_ids": [client.account] });
        install.owner.post(&data(&tablo, "approvals"), question).await.invalid("subject_ids");
    }
    let terms = json!({ "subject_id": null, "subject_ids": ids[..3], "due_date": "2030-01-02" });
    let asked = ask(&install, &tablo, "", &[&client], terms).await;
    let [mail]: [_; 1] = install.mail_after(SOON).await.try_into().ok().unwrap();
    assert_eq!(mail.subject, "Please review b.txt, and 2 more");
    assert!(mail.text.contains("“a.txt” by 2 January 2030"), "{}", mail.text);
    assert!(mail.text.split("Start with the first").nth(1).unwrap().contains(id_of(&asked[0])));

    let actor = install.actor_of(&client).await;
    for (index, next) in [(1, Some("c.txt")), (2, Some("b.txt")), (0, None)] {
        let answered = serde_json::from_value(answer(&client, &asked[index], "approved").await.expect(200)).unwrap();
        let found = tablo_server::approvals::next_after(&actor, &answered).await.unwrap();
        assert_eq!(found.map(|question| question.name).as_deref(), next);
    }
}

#[tokio::test]
async fn a_due_date_is_chased_on_the_day_before_and_the_day_after() {
    let (install, tablo, client) = with_a_client().await;
    let (file, now) = (add_file(&install.owner, &tablo, "", "Quote.txt", "one").await, install.backend.now());
    install
        .backend
        .clock
        .advance((now + TimeDelta::days(1)).date_naive().and_hms_opt(12, 0, 0).unwrap().and_utc() - now);
    ask(&install, &tablo, &file, &[&client], json!({ "due_date": day(&install, 6) })).await;
    install.mail_after(SOON).await;
    let mut days = Vec::new();
    for half_day in 1..=22 {
        let mails = install.reminders_after(TimeDelta::hours(12)).await;
        days.extend(mails.iter().inspect(|mail| assert!(mail.subject.contains(", due "))).map(|_| half_day / 2));
    }
    assert_eq!(days, [5, 7]);
}
