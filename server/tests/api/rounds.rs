//! Counting rounds, and asking the same people again.

use crate::prelude::*;
use crate::sign_offs::{answer, ask};

/// The questions that wait after a new version with this query.
async fn revise(install: &Install, tablo: &str, file: &str, query: &str) -> Vec<Value> {
    install.owner.upload(&format!("{file}/versions{query}"), "next.txt", b"next").await.expect(201);
    let mut waiting = install.owner.get(&data(tablo, "approvals?state=waiting")).await.expect(200);
    serde_json::from_value(waiting["items"].take()).unwrap()
}

#[tokio::test]
async fn a_new_version_asks_those_of_the_last_round_on_the_same_terms() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, file) = (&install.owner, add_file(&install.owner, &tablo, "", "Logo.txt", "one").await);
    let closed = install.person_on(&tablo, Role::Client, "closed@example.com").await;
    let gone = install.person_on(&tablo, Role::Client, "gone@example.com").await;
    owner.patch(&of_tablo(&tablo, ""), json!({ "included_rounds": 2 })).await.expect(200);
    assert!(revise(&install, &tablo, &file, "?ask_again=true").await.is_empty(), "nobody was asked before");

    let terms = json!({ "needs": "any", "needs_signature": true, "due_date": day(&install, -1), "note": "First" });
    let asked = ask(&install, &tablo, &file, &[&client, &closed, &gone], terms).await;
    assert_eq!(answer(&client, &asked[0], "changes_requested").await.expect(200)["round"], 1);
    owner.delete(&of_tablo(&tablo, &format!("/access/{}", gone.account))).await.expect(204);

    let waiting = revise(&install, &tablo, &file, "?ask_again=true&note=Larger").await;
    assert_eq!(waiting.len(), 2);
    for question in waiting {
        let fields = ["round", "included_rounds", "version", "needs", "needs_signature", "due_date", "note"];
        assert_eq!(json!(fields.map(|field| &question[field])), json!([2, 2, 3, "any", true, null, "Larger"]));
    }
    let mails = install.mail_after(TimeDelta::minutes(3)).await;
    assert!(mails.iter().any(|mail| mail.text.contains("sign off “Logo.txt” (round 2 of 2)")));
    assert_eq!(client.list(&format!("{file}/versions"), "note").await, ["Larger", "", ""]);

    assert_eq!(revise(&install, &tablo, &file, "?ask_again=true").await[0]["round"], 3, "going past blocks nobody");
    assert!(revise(&install, &tablo, &file, "").await.is_empty());
    owner.patch(&file, json!({ "internal": true })).await.expect(200);
    assert!(revise(&install, &tablo, &file, "?ask_again=true").await.is_empty());

    let own = add_file(&client, &tablo, "", "Own.txt", "one").await;
    for query in ["ask_again=true", "internal=true"] {
        client.upload(&format!("{own}/versions?{query}"), "Own.txt", b"two").await.refused(403, "forbidden");
    }
}

#[tokio::test]
async fn a_round_is_one_turn_however_many_people_and_questions_it_takes() {
    let (install, tablo, one) = with_a_client().await;
    let other = install.person_on(&tablo, Role::Client, "other@example.com").await;
    let file = add_file(&install.owner, &tablo, "", "Logo.txt", "one").await;
    let asked = async |client: &Browser, round: i32| {
        let approval = ask(&install, &tablo, &file, &[client], json!({})).await.remove(0);
        assert_eq!(client.get(&approval).await.json()["round"], round);
        approval
    };
    install.owner.post(&format!("{}/withdraw", asked(&one, 1).await), json!({})).await.expect(200);
    revise(&install, &tablo, &file, "").await;
    answer(&one, &asked(&one, 1).await, "changes_requested").await.expect(200);
    answer(&other, &asked(&other, 1).await, "approved").await.expect(200);
    asked(&one, 2).await;
    asked(&other, 2).await;
    revise(&install, &tablo, &file, "").await;
    for number in [1, 2] {
        install.owner.patch(&format!("{file}/versions/{number}"), json!({ "internal": true })).await.expect(200);
    }
    asked(&other, 3).await;
}

#[tokio::test]
async fn the_included_rounds_are_a_small_number_that_a_copy_keeps() {
    let (install, tablo, _) = with_a_client().await;
    let set =
        async |rounds: Value| install.owner.patch(&of_tablo(&tablo, ""), json!({ "included_rounds": rounds })).await;
    for rounds in [json!(0), json!(100), json!(1.5)] {
        set(rounds).await.invalid("included_rounds");
    }
    set(json!(3)).await.expect(200);
    install.owner.patch(&of_tablo(&tablo, ""), json!({ "name": "Renamed" })).await.expect(200);
    let copy = install.owner.post("/api/v1/tablos", json!({ "copy_of": tablo })).await.expect(201);
    assert_eq!(copy["included_rounds"], 3);
    assert!(set(Value::Null).await.expect(200)["included_rounds"].is_null());
}
