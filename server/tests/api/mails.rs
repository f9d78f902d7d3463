//! A snapshot of every mail: its words, its host and its slug. Update them with `INSTA_UPDATE=always`.

use tablo_server::mail::inbox::Rendered;

use crate::prelude::*;

const CLIENT: &str = "client@example.com";

/// Causes each mail once. The client is also a client of a second organization, which has no domain.
async fn every_mail(locale: &str, domain: Option<&str>) -> (String, Vec<Rendered>) {
    let install = Install::start().await;
    let (owner, tablo, other) =
        (&install.owner, install.tablo("Website").await, install.add_organization("Second Agency").await);
    owner.patch(ORGANIZATION, json!({ "locale": locale, "accent": "#ffff00" })).await.expect(200);
    owner.upload(&format!("{ORGANIZATION}/logo"), "logo.png", &png(8, 8)).await.expect(204);
    let logo = owner.get(ORGANIZATION).await.json()["logo_id"].as_str().unwrap().to_owned();
    install.person(Role::Client, CLIENT).await;
    install.person_in(other, Role::Client, CLIENT).await;
    if let Some(host) = domain {
        activate(&install, owner, host).await;
    }
    let [app, portal] =
        [Surface::App, Surface::Portal].map(|surface| install.visitor(surface).with_header("accept-language", locale));
    let mut mails = Vec::new();
    for (sender, path, email) in [
        (owner, of_tablo(&tablo, "/client-invites"), "new@example.com"),
        (owner, of_tablo(&tablo, "/client-invites"), CLIENT),
        (&portal, "/api/v1/auth/forgot-password".into(), CLIENT),
        (&portal, "/api/v1/auth/magic-link".into(), CLIENT),
        (&portal, "/api/v1/auth/login-links".into(), CLIENT),
        (&portal, "/api/v1/auth/login-links".into(), "nobody@example.com"),
        (owner, format!("{ORGANIZATION}/invites"), "colleague@example.com"),
        (owner, of_tablo(&tablo, "/guest-invites"), "guest@example.com"),
        (&app, "/api/v1/auth/forgot-password".into(), "owner@example.com"),
        (&app, "/api/v1/auth/magic-link".into(), "owner@example.com"),
        (owner, of_tablo(&tablo, "/client-invites"), "by-code@example.com"),
    ] {
        let tenant = slug(install.organization);
        let body = json!({ "email": email, "role": "member", "tenant": tenant, "callback_url": "/account?a=%2F" });
        let allows_codes = path.ends_with("magic-link") || email == "by-code@example.com";
        owner.patch(ORGANIZATION, json!({ "allows_client_magic_links": allows_codes })).await.expect(200);
        sender.post(&path, body).await;
        mails.extend(install.mail().await);
    }
    assert_eq!(mails.len(), 11);

    let port = format!(":{}/", install.backend.settings.listen.port());
    let varying = [
        (slug(install.organization), "SLUG"),
        (slug(other), "SECOND_SLUG"),
        (tablo, "TABLO"),
        (logo, "LOGO"),
        (port, ":PORT/"),
    ];
    for mail in &mut mails {
        assert!(links_in(mail).iter().all(|link| mail.html.contains(&link.as_str().replace('&', "&amp;"))));
        let token = mail.text.split_once("token=").map(|(_, rest)| (rest[..64].to_owned(), "TOKEN"));
        let code = crate::codes::code_in(mail).map(|code| (code, "CODE"));
        for (value, name) in varying.iter().chain(&token).chain(&code) {
            (mail.text, mail.html) = (mail.text.replace(value, name), mail.html.replace(value, name));
        }
    }
    let text = mails
        .iter()
        .map(|mail| format!("To: {}\nSubject: {}\n\n{}", mail.to, mail.subject, mail.text))
        .collect::<Vec<_>>();
    (text.join("\n========\n"), mails)
}

#[tokio::test]
async fn in_english_on_the_shared_host() {
    let (text, mails) = every_mail("en", None).await;
    insta::assert_snapshot!("english_shared_host", text);
    insta::assert_snapshot!("branded_html", mails[0].html);
}

#[tokio::test]
async fn in_french_on_an_own_domain() {
    insta::assert_snapshot!("french_own_domain", every_mail("fr", Some("clients.own.example")).await.0);
}

#[tokio::test]
async fn the_recipients_language_comes_before_the_organizations() {
    let install = Install::start().await;
    install.person(Role::Client, CLIENT).await.patch(ME, json!({ "locale": "fr" })).await.expect(200);
    install
        .owner
        .create(&of_tablo(&install.tablo("Website").await, "/client-invites"), json!({ "email": CLIENT }))
        .await;
    assert_eq!(install.mail().await[0].subject, "Sample Agency a partagé Website avec vous");
}

#[tokio::test]
async fn the_recovery_mail_shows_each_organization_in_its_own_look() {
    let (_, mails) = every_mail("en", None).await;
    let button =
        |name: &str| mails[4].html.lines().find(|line| line.contains(&format!(">{name}</a>"))).unwrap().to_owned();
    let accent = |color: tablo_model::color::Color| format!("background:{};", color.for_light_theme());
    let (branded, plain) = (button("Sample Agency"), button("Second Agency"));
    assert!(branded.contains("/logos/LOGO") && branded.contains(&accent(0xffff00.into())), "{branded}");
    assert!(!plain.contains("<img") && plain.contains(&accent(Default::default())), "{plain}");
}
