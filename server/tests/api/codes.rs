//! Clients who sign in with the six digits in a mail.

use tablo_server::mail::inbox::Rendered;

use crate::prelude::*;

const CLIENT: &str = "client@example.com";
const NEWCOMER: &str = "new@example.com";
const REDEEM: &str = "/api/v1/auth/magic-link/redeem";

async fn allow(install: &Install, on: bool) {
    install.owner.patch(ORGANIZATION, json!({ "allows_client_magic_links": on })).await.expect(200);
}

async fn with_codes() -> (Install, String, Browser) {
    let scene = with_a_client().await;
    allow(&scene.0, true).await;
    scene
}

pub fn code_in(mail: &Rendered) -> Option<String> {
    mail.text.lines().find(|line| line.len() == 6 && line.parse::<u32>().is_ok()).map(str::to_owned)
}

async fn mail_a_code(install: &Install, email: &str) -> Option<Rendered> {
    let request = json!({ "email": email, "tenant": slug(install.organization), "callback_url": "/inbox" });
    install.visitor(Surface::Portal).post("/api/v1/auth/magic-link", request).await.expect(202);
    install.mail().await.pop()
}

async fn new_code(install: &Install, email: &str) -> String {
    code_in(&mail_a_code(install, email).await.unwrap()).unwrap()
}

async fn give(install: &Install, browser: &Browser, email: &str, code: &str) -> Reply {
    browser.post(REDEEM, json!({ "email": email, "code": code, "tenant": slug(install.organization) })).await
}

fn another_than(code: &str) -> String {
    format!("{:06}", (code.parse::<u32>().unwrap() + 1) % 1_000_000)
}

#[tokio::test]
async fn a_newcomer_joins_by_code_and_no_mail_before_it_holds_a_secret() {
    let (install, tablo, _) = with_codes().await;
    let (owner, phone, invites) =
        (&install.owner, install.visitor(Surface::Portal), of_tablo(&tablo, "/client-invites"));
    let invite = owner.post(&invites, json!({ "email": NEWCOMER })).await.expect(201);
    add(owner, &tablo, "tasks", json!({ "title": "Logo", "assignee_id": invite["account_id"] })).await;
    let mails = install.mail_after(TimeDelta::minutes(1)).await;
    assert_eq!(mails.len(), 2);
    for mail in &mails {
        let link = links_in(mail).remove(0);
        assert!(!link.as_str().contains("token") && link.as_str().contains("email=new%40example.com"), "{link}");
    }

    let code = new_code(&install, NEWCOMER).await;
    let pasted = format!(" {}\u{a0}{}\n", &code[..3], &code[3..]);
    let me = give(&install, &phone, "New@Example.com", &pasted).await.expect(200);
    assert_eq!(
        [&me["callback_url"], &me["name"], &me["has_password"]],
        [&json!("/inbox"), &json!("new"), &json!(false)]
    );
    assert_eq!(phone.list(&data(&tablo, "tasks"), "title").await, ["Logo"]);
    assert_eq!(owner.list(&invites, "state").await, ["accepted"]);
    assert_eq!(owner.list(&format!("{ORGANIZATION}/audit?action=invite_accepted"), "action").await.len(), 1);

    let newcomer = install.signed_in(serde_json::from_value(me["id"].clone()).unwrap(), Surface::Portal).await;
    let file = add_file(owner, &tablo, "", "Quote.txt", "one").await;
    let asked = crate::sign_offs::ask(&install, &tablo, &file, &[&newcomer], json!({ "needs_signature": true })).await;
    let decision = json!({ "state": "approved", "signed_name": "Typed Name" });
    assert_eq!(
        phone.post(&format!("{}/decision", asked[0]), decision).await.expect(200)["signed_method"],
        "code by mail"
    );

    let second = of_tablo(&install.tablo("Second").await, "/client-invites");
    let again = owner.post(&second, json!({ "email": NEWCOMER, "name": "Renamed" })).await.expect(201);
    assert_eq!([&again["kind"], &phone.get(ME).await.json()["name"]], ["notification", "Typed Name"]);

    install.mail().await;
    allow(&install, false).await;
    ask_for(&phone, "forgot-password", NEWCOMER).await.expect(202);
    assert_eq!(install.mailed_link().await.path(), "/reset-password", "they are not locked out");
}

#[tokio::test]
async fn a_newcomer_needs_a_live_invite() {
    for fate in ["cancelled", "expired"] {
        let (install, tablo, _) = with_codes().await;
        let (invites, phone) = (of_tablo(&tablo, "/client-invites"), install.visitor(Surface::Portal));
        let invite = install.owner.create(&invites, json!({ "email": NEWCOMER })).await;
        install.mail().await;
        let code = new_code(&install, NEWCOMER).await;
        match fate {
            "cancelled" => drop(install.owner.delete(&format!("{invites}/{invite}")).await.expect(204)),
            _ => drop(
                sqlx::raw_sql("update invites set expires_at = 'epoch'").execute(install.database()).await.unwrap(),
            ),
        }
        give(&install, &phone, NEWCOMER, &code).await.invalid("code");
        assert!(mail_a_code(&install, NEWCOMER).await.is_none(), "{fate}");
    }
}

#[tokio::test]
async fn a_code_works_once_for_ten_minutes_and_until_the_next() {
    let (install, ..) = with_codes().await;
    let phone = install.visitor(Surface::Portal);
    let late = new_code(&install, CLIENT).await;
    install.backend.clock.advance(TimeDelta::minutes(10));
    give(&install, &phone, CLIENT, &late).await.invalid("code");

    let (old, mail) = (new_code(&install, CLIENT).await, mail_a_code(&install, CLIENT).await.unwrap());
    let code = code_in(&mail).unwrap();
    assert!(old == code || give(&install, &phone, CLIENT, &old).await.status == 422);
    let phones = [phone.fork(), phone.fork(), phone.fork()];
    let at_once = join_all(phones.iter().map(|phone| give(&install, phone, CLIENT, &code))).await;
    assert_eq!(at_once.iter().map(|reply| reply.status).sum::<u16>(), 200 + 422 + 422);
    redeem(&phone, &mail.text.split_once("token=").unwrap().1[..64]).await.refused(410, "token_used");
}

#[tokio::test]
async fn five_wrong_tries_end_a_code_and_fifteen_end_the_day_whether_or_not_the_address_is_known() {
    let (install, ..) = with_codes().await;
    let phone = install.visitor(Surface::Portal);
    let alike = async |code: &str| {
        let known = give(&install, &phone, CLIENT, code).await;
        let unknown = give(&install, &phone, "nobody@example.com", code).await;
        assert_eq!((known.status, &known.json()["error"]["code"]), (unknown.status, &unknown.json()["error"]["code"]));
        assert!(known.status == 429 || known.text() == unknown.text());
        known.status
    };
    let code = new_code(&install, CLIENT).await;
    for _ in 0..4 {
        assert_eq!(alike(&another_than(&code)).await, 422);
    }
    give(&install, &phone.fork(), CLIENT, &code).await.expect(200);

    let code = new_code(&install, CLIENT).await;
    for _ in 0..5 {
        assert_eq!(alike(&another_than(&code)).await, 422);
    }
    assert_eq!(alike(&code).await, 422);
    let code = new_code(&install, CLIENT).await;
    for _ in 0..5 {
        assert_eq!(alike(&another_than(&code)).await, 422);
    }
    let mail = mail_a_code(&install, CLIENT).await.unwrap();
    assert_eq!(alike(&code_in(&mail).unwrap()).await, 429);
    redeem(&phone, &mail.text.split_once("token=").unwrap().1[..64]).await.expect(200);
}

#[tokio::test]
async fn a_code_opens_nothing_else_and_no_table_holds_it() {
    let settings = Box::new(|settings: &mut tablo_server::settings::Settings| {
        settings.secret_keys = vec!["ab".repeat(32).parse().unwrap()];
    });
    let install = Install::with(Options { settings, ..Options::default() }).await;
    let (other, portal) = (install.add_organization("Other").await, install.visitor(Surface::Portal));
    install.person(Role::Client, CLIENT).await;
    install.person(Role::Member, CLIENT).await;
    install.person_in(other, Role::Client, CLIENT).await;
    sqlx::raw_sql("update organizations set allows_client_magic_links = true")
        .execute(install.database())
        .await
        .unwrap();
    let code = new_code(&install, CLIENT).await;

    let stored: Vec<u8> =
        sqlx::query_scalar("select code_hash from account_links").fetch_one(install.database()).await.unwrap();
    assert!(![code.as_str(), "argon2"].iter().any(|part| String::from_utf8_lossy(&stored).contains(*part)));
    give(&install, &install.visitor(Surface::App), CLIENT, &code).await.invalid("code");
    portal.post(REDEEM, json!({ "email": CLIENT, "code": code, "tenant": slug(other) })).await.invalid("code");
    portal.post(REDEEM, json!({ "email": CLIENT })).await.invalid("code");
    allow(&install, false).await;
    give(&install, &portal, CLIENT, &code).await.invalid("code");
    allow(&install, true).await;
    assert_eq!(
        give(&install, &portal, CLIENT, &code).await.expect(200)["organization_id"],
        json!(install.organization)
    );

    ask_for(&install.visitor(Surface::App), "magic-link", CLIENT).await.expect(202);
    assert_eq!(code_in(&install.mail().await[0]), None, "staff get only the link");
}

#[tokio::test]
async fn a_second_factor_is_still_asked_for() {
    let (install, _, client) = with_codes().await;
    crate::second_factor::Phone::enrol(&install, &client).await;
    let phone = install.visitor(Surface::Portal);
    give(&install, &phone, CLIENT, &new_code(&install, CLIENT).await).await.refused(401, "second_factor_required");
    phone.get(ME).await.expect(401);
}
