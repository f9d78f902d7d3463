use crate::prelude::*;

const EMAIL: &str = "owner@example.com";

pub struct Phone {
    totp: totp_rs::Totp,
    recovery_codes: Vec<Value>,
}

impl Phone {
    pub async fn enrol(install: &Install, person: &Browser) -> Self {
        let mut enrolment = person.post("/api/v1/user/me/second-factor", json!({})).await.expect(200);
        let totp = totp_rs::Totp::from_url(enrolment["otpauth_url"].as_str().unwrap()).unwrap();
        let phone = Self { totp, recovery_codes: serde_json::from_value(enrolment["recovery_codes"].take()).unwrap() };
        person.post("/api/v1/user/me/second-factor/confirm", json!({ "code": "1" })).await.invalid("code");
        person
            .post("/api/v1/user/me/second-factor/confirm", json!({ "code": phone.next_code(install) }))
            .await
            .expect(204);
        phone
    }

    fn next_code(&self, install: &Install) -> Value {
        install.backend.clock.advance(TimeDelta::seconds(30));
        self.totp.generate(install.backend.now().timestamp().cast_unsigned()).to_string().into()
    }
}

async fn give(browser: &Browser, code: &Value) -> Reply {
    browser.post("/api/v1/auth/second-factor", json!({ "code": code })).await
}

async fn half_signed_in(install: &Install) -> Browser {
    let browser = install.visitor(Surface::App);
    log_in(&browser, EMAIL, PASSWORD).await.refused(401, "second_factor_required");
    browser
}

#[tokio::test]
async fn no_password_reset_magic_link_or_invite_gets_round_it() {
    let install = Install::start().await;
    let elsewhere = install.signed_in(install.owner.account, Surface::App).await;
    let phone = Phone::enrol(&install, &install.owner).await;
    elsewhere.get(ME).await.expect(401);
    install.owner.post("/api/v1/user/me/second-factor", json!({})).await.refused(409, "conflict");
    let inviter = install.person_in(install.add_organization("Other").await, Role::Owner, "other@example.com").await;

    for way in ["password", "forgot-password", "magic-link", "invite"] {
        let browser = install.visitor(Surface::App);
        let reply = if way == "password" {
            log_in(&browser, EMAIL, PASSWORD).await
        } else {
            match way {
                "invite" => {
                    inviter.post(&format!("{ORGANIZATION}/invites"), json!({ "email": EMAIL, "role": "member" })).await
                }
                mail => ask_for(&browser, mail, EMAIL).await,
            };
            let token = install.mailed_token().await;
            let path = match way {
                "invite" => format!("invites/{token}/accept"),
                "magic-link" => "auth/magic-link/redeem".to_owned(),
                _ => "auth/reset-password".to_owned(),
            };
            browser.post(&format!("/api/v1/{path}"), json!({ "token": token, "password": PASSWORD })).await
        };
        reply.refused(401, "second_factor_required");
        assert_eq!(inviter.list(&format!("{ORGANIZATION}/members"), "id").await.len(), 1, "one factor joins nothing");
        let waiting = browser.fork();
        waiting.get(ME).await.expect(401);
        give(&browser, &phone.next_code(&install)).await.expect(200);
        assert_eq!([browser.get(ME).await.status, waiting.get(ME).await.status], [200, 401], "{way}");
    }
}

#[tokio::test]
async fn a_code_works_once_even_when_sent_twice_at_once() {
    let install = Install::start().await;
    let phone = Phone::enrol(&install, &install.owner).await;
    for code in [phone.next_code(&install), phone.recovery_codes[3].as_str().unwrap().to_uppercase().into()] {
        let browsers = [half_signed_in(&install).await, half_signed_in(&install).await];
        let mut statuses = join_all(browsers.iter().map(async |browser| give(browser, &code).await.status)).await;
        statuses.sort_unstable();
        assert_eq!(statuses, [200, 422]);
    }
}

#[tokio::test]
async fn guesses_are_limited_from_every_address_together_and_waiting_times_out() {
    let install = Install::start().await;
    let phone = Phone::enrol(&install, &install.owner).await;
    let browser = half_signed_in(&install).await;
    for index in 0..10 {
        give(&browser.at_address(&format!("192.0.2.{index}")), &json!("x")).await.invalid("code");
    }
    give(&browser, &phone.next_code(&install)).await.refused(429, "rate_limited");
    install.backend.clock.advance(TimeDelta::minutes(15));
    give(&browser, &phone.next_code(&install)).await.refused(401, "unauthenticated");
}

#[tokio::test]
async fn an_organization_can_require_it_of_staff_but_not_of_clients() {
    let install = Install::start().await;
    let tablo = install.tablo("First").await;
    let guest = install.person_on(&tablo, Role::Guest, "guest@example.com").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let mut socket = guest.socket(&tablo).await;
    install.owner.patch(ORGANIZATION, json!({ "requires_second_factor": true })).await.expect(200);
    socket.next("closed").await;
    let status = async |person: &Browser| person.get(&data(&tablo, "tasks")).await.status;
    assert_eq!([status(&guest).await, status(&install.owner).await, status(&client).await], [403, 403, 200]);

    let phone = Phone::enrol(&install, &guest).await;
    assert_eq!(status(&guest).await, 200);
    guest.post("/api/v1/user/me/second-factor/off", json!({ "code": phone.next_code(&install) })).await.expect(204);
    assert_eq!(status(&guest).await, 403);
}

#[tokio::test]
async fn the_operator_can_reset_it() {
    let install = Install::start().await;
    Phone::enrol(&install, &install.owner).await;
    let email = tablo_model::email::EmailAddress::parse(EMAIL).unwrap();
    assert!(tablo_server::auth::second_factor::reset(&install.backend, &email, Some("0123456789ab")).await.is_err());
    tablo_server::auth::second_factor::reset(&install.backend, &email, None).await.unwrap();
    install.owner.get(ME).await.expect(401);
    log_in(&install.owner, EMAIL, PASSWORD).await.expect(200);
}

#[tokio::test]
async fn nothing_from_before_a_reset_helps_after_it() {
    let install = Install::start().await;
    let secret_for = async |browser: &Browser| {
        browser.post("/api/v1/user/me/second-factor", json!({})).await.expect(200)["secret"].take()
    };
    let (abandoned, browser) = (secret_for(&install.owner).await, install.visitor(Surface::App));
    ask_for(&browser, "magic-link", EMAIL).await;
    let magic = install.mailed_token().await;
    ask_for(&browser, "forgot-password", EMAIL).await;
    browser
        .post("/api/v1/auth/reset-password", json!({ "token": install.mailed_token().await, "password": PASSWORD }))
        .await
        .expect(200);
    assert_ne!(secret_for(&browser).await, abandoned);
    redeem(&browser, &magic).await.expect(410);
}

#[tokio::test]
async fn recovery_codes_are_renewed_for_a_code_and_the_old_ones_end() {
    let install = Install::start().await;
    let phone = Phone::enrol(&install, &install.owner).await;
    let route = format!("{ME}/second-factor/recovery-codes");
    install.owner.post(&route, json!({ "code": "000000" })).await.invalid("code");
    let renewed = install.owner.post(&route, json!({ "code": phone.recovery_codes[0] })).await.expect(200);
    assert_eq!(renewed["recovery_codes"].as_array().unwrap().len(), 10);

    let visitor = install.visitor(Surface::App);
    log_in(&visitor, "owner@example.com", PASSWORD).await.refused(401, "second_factor_required");
    visitor.post("/api/v1/auth/second-factor", json!({ "code": phone.recovery_codes[1] })).await.invalid("code");
    visitor.post("/api/v1/auth/second-factor", json!({ "code": renewed["recovery_codes"][9] })).await.expect(200);
}

#[tokio::test]
async fn each_change_to_signing_in_is_mailed_in_the_language_and_portal_of_the_account() {
    let (install, _, client) = with_a_client().await;
    let phone = Phone::enrol(&install, &install.owner).await;
    install.with_token(&install.owner, true).await;
    let code = json!({ "code": phone.recovery_codes[0] });
    install.owner.post("/api/v1/user/me/second-factor/off", code).await.expect(204);
    let mut subjects: Vec<_> = install.all_mail().await.into_iter().map(|mail| mail.subject).collect();
    subjects.retain(|subject| subject.starts_with("Security"));
    subjects.sort();
    let changes = ["an API token was created", "two-factor sign-in was turned off", "two-factor sign-in was turned on"];
    assert_eq!(subjects, changes.map(|change| format!("Security notice: {change}")));

    client.patch(ME, json!({ "locale": "fr" })).await.expect(200);
    ask_for(&install.visitor(Surface::Portal), "forgot-password", "client@example.com").await.expect(202);
    let reset = json!({ "token": install.mailed_token().await, "password": PASSWORD });
    client.post("/api/v1/auth/reset-password", reset).await.expect(200);
    let [mail] = &install.all_mail().await[..] else { panic!("expected one mail") };
    assert_eq!(mail.subject, "Avis de sécurité\u{a0}: votre mot de passe a changé");
    assert_eq!(links_in(mail)[0].host_str(), Some("clients.localhost"));
}

#[tokio::test]
async fn secrets_are_encrypted_once_there_is_a_key_and_follow_a_change_of_key() {
    use tablo_server::settings::Settings;
    let (old, new) = ("a".repeat(64), "b".repeat(64));
    let with_keys = |settings: &Settings, keys: &[&str]| Settings {
        secret_keys: keys.iter().map(|key| key.parse().unwrap()).collect(),
        ..settings.clone()
    };
    let only_new = new.parse().unwrap();
    let settings = Box::new(|settings: &mut Settings| settings.secret_keys = vec![only_new]);
    let install = Install::with(Options { settings, ..Options::default() }).await;
    let stored = async || -> Vec<u8> {
        sqlx::query_scalar("select totp_secret from accounts").fetch_one(install.database()).await.unwrap()
    };
    let restart_with = async |keys: &[&str]| {
        let settings = with_keys(&install.backend.settings, keys);
        let backend = tablo_server::Backend::new(settings, install.database().clone()).unwrap();
        tablo_server::auth::totp_secrets::encrypt_all(&backend).await.unwrap();
    };
    let phone = Phone::enrol(&install, &install.owner).await;
    let plain = phone.totp.secret().as_bytes().to_vec();
    let is_encrypted = async || !stored().await.windows(plain.len()).any(|part| part == plain);
    assert!(is_encrypted().await);

    // As it was stored before there was a key.
    sqlx::query("update accounts set totp_secret = $1").bind(&plain).execute(install.database()).await.unwrap();
    give(&half_signed_in(&install).await, &phone.next_code(&install)).await.expect(200);
    restart_with(&[&old]).await;
    assert!(is_encrypted().await);

    let browser = half_signed_in(&install).await;
    give(&browser, &phone.next_code(&install)).await.invalid("code");
    give(&browser, &phone.recovery_codes[0]).await.expect(200);
    let findings =
        tablo_server::doctor::database(&install.backend.settings, &install.database().connect_options()).await;
    assert!(findings.iter().any(|finding| finding.text.contains("TABLO_SECRET_KEY lacks")));

    restart_with(&[&new, &old]).await;
    give(&half_signed_in(&install).await, &phone.next_code(&install)).await.expect(200);
}

#[tokio::test]
async fn a_reset_changes_nothing_until_the_code_is_given() {
    let install = Install::start().await;
    let phone = Phone::enrol(&install, &install.owner).await;
    let (program, _) = install.with_token(&install.owner, true).await;
    let feed = install.owner.post(&of_tablo(&install.tablo("Sample").await, "/calendar-feed"), json!({})).await;
    let feed = format!("/calendar/{}", id_of(feed.expect(201)["url"].as_str().unwrap()));
    let ways_in = async || {
        let with_old_password = log_in(&install.visitor(Surface::App), EMAIL, PASSWORD).await.json();
        let statuses =
            [program.get(ME).await, install.visitor(Surface::App).get(&feed).await, install.owner.get(ME).await];
        (statuses.map(|reply| reply.status == 200), with_old_password["error"]["code"] == "second_factor_required")
    };
    let (browser, password) = (install.visitor(Surface::App), "quiet harbour violin 3");
    ask_for(&browser, "forgot-password", EMAIL).await;
    let reset = json!({ "token": install.mailed_token().await, "password": password });
    browser.post("/api/v1/auth/reset-password", reset).await.refused(401, "second_factor_required");
    give(&browser, &json!("000000")).await.invalid("code");
    assert_eq!(ways_in().await, ([true; 3], true));
    log_in(&install.visitor(Surface::App), EMAIL, password).await.refused(401, "invalid_credentials");

    give(&browser, &phone.next_code(&install)).await.expect(200);
    assert_eq!(ways_in().await, ([false; 3], false));
    log_in(&install.visitor(Surface::App), EMAIL, password).await.refused(401, "second_factor_required");
}
