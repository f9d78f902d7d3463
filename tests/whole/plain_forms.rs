//! Pages and forms as a browser without JavaScript meets them.

use tablo_model::link::encode;
use tablo_server::Surface;
use tablo_server::testing::{Browser, Install, PASSWORD, Reply};

/// Where the page's form that posts to `function` sends itself.
pub async fn action_in(browser: &Browser, page: &str, function: &str) -> String {
    let html = browser.get(page).await.text();
    let mut actions = html.split("action=\"").filter_map(|rest| rest.split('"').next());
    actions.find(|action| action.starts_with(function)).unwrap().replace("&amp;", "&")
}

/// Submits that form as a browser would.
async fn submit(install: &Install, browser: &Browser, page: &str, function: &str, body: String) -> Reply {
    let action = action_in(browser, page, function).await;
    let referer = format!("{}{page}", install.backend.settings.app_url.origin());
    browser.with_header("accept", "text/html").with_header("referer", &referer).send("POST", &action, body).await
}

#[tokio::test]
async fn a_long_text_survives_a_failed_submit_and_stays_out_of_the_url() {
    let install = crate::install().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let (page, text) = (format!("/tablo/{tablo}?open=settings"), "</textarea>é ".repeat(3000));
    let body = format!("tablo={tablo}&name=&color=%23112233&version=1&description={}", encode(&text));
    let reply = submit(&install, owner, &page, "/api/ui/tablos/save", body).await;
    assert_eq!((reply.status, reply.header("location")), (303, page.as_str()));

    let html = owner.get(&page).await.text();
    assert!(html.contains("Fill this in.") && html.contains(&"&lt;/textarea&gt;é ".repeat(3000)));
    assert!(!owner.get(&page).await.text().contains("Fill this in."), "the error is shown once");
}

#[tokio::test]
async fn an_edit_form_saves_only_what_was_changed_in_it() {
    let install = crate::install().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let ids = crate::endpoints::fill_tablo(owner, &tablo, "Sample", false).await;
    for (tab, kind, fields) in [
        ("tasks", "task", "title=New&description=Sample&status=todo&version=1"),
        ("etapes", "etape", "title=New&description=Sample&version=1"),
        ("events", "event", "title=New&description=Sample&location=Sample&start_date=2027-01-01&version=1"),
        ("files", "file", "name=New"),
        ("files", "folder", "name=New"),
        ("discussion", "message", "body=New"),
    ] {
        let (id, list) = (&ids[kind], format!("/api/v1/tablo-data/{tablo}/{kind}s"));
        let page = owner.get(&format!("/tablo/{tablo}/{tab}?open=edit-{kind}&id={id}")).await.text();
        let was = page.split("name=\"was\" value=\"").nth(1).unwrap().split('"').next().unwrap();
        let item = if kind == "file" { format!("/api/v1/tablo-files/{tablo}/{id}") } else { format!("{list}/{id}") };
        owner.patch(&item, serde_json::json!({ "internal": true })).await.expect(200);

        owner
            .send(
                "POST",
                &format!("/api/ui/{kind}s/save"),
                format!("tablo={tablo}&id={id}&{fields}&was={}", encode(was)),
            )
            .await
            .expect(200);
        let saved = owner.get(&list).await;
        assert!(
            saved.text().contains("New") && saved.json()["items"][0]["internal"] == true,
            "{kind}: {}",
            saved.text()
        );
    }
}

#[tokio::test]
async fn a_failed_sign_in_keeps_the_address_but_never_the_password() {
    let install = crate::install().await;
    let visitor = install.visitor(Surface::App);
    submit(
        &install,
        &visitor,
        "/login",
        "/api/ui/auth/log-in",
        "email=typed%40example.com&password=not-this-one".into(),
    )
    .await;
    let html = visitor.get("/login").await.text();
    assert!(
        html.contains("do not match") && html.contains("value=\"typed@example.com\"") && !html.contains("not-this-one")
    );
}

#[tokio::test]
async fn a_destination_arrives_byte_for_byte_and_never_on_another_host() {
    let install = crate::install().await;
    let wanted = format!("/tablo/{}/tasks?q=a%2Bb%25%20%26c+d&view=list", install.tablo("Sample").await);
    let login = install.visitor(Surface::App).get(&wanted).await.header("location").to_owned();
    assert_eq!(login, format!("/login?callbackUrl={}", encode(&wanted)));
    assert_eq!(install.owner.get(&login).await.header("location"), wanted);

    for (callback, destination) in [(wanted.as_str(), wanted.as_str()), ("//example.com", "/"), ("/a\r\nb", "/")] {
        let body = format!("email=owner%40example.com&password={}&callback={}", encode(PASSWORD), encode(callback));
        let reply = submit(&install, &install.visitor(Surface::App), "/login", "/api/ui/auth/log-in", body).await;
        assert_eq!(reply.header("location"), destination);
    }
}

#[tokio::test]
async fn a_link_with_no_slug_to_ones_tablo_in_another_organization_finds_its_slug() {
    use tablo_model::account::{Role, slug};
    let install = crate::install().await;
    let (tablo, other) = (install.tablo("Sample").await, install.add_organization("Other").await);
    install.person_on(&tablo, Role::Client, "both@example.com").await;
    let (both, stranger) = (
        install.person_in(other, Role::Client, "both@example.com").await,
        install.person_in(other, Role::Client, "x@example.com").await,
    );
    let page = format!("/tablo/{tablo}/files");
    assert_eq!(both.get(&page).await.header("location"), format!("{page}?tenant={}", slug(install.organization)));
    assert_eq!(stranger.get(&page).await.status, 404);
}

#[tokio::test]
async fn recovery_says_check_your_email_also_where_there_is_one_organization() {
    let install = crate::install().await;
    let visitor = install.visitor(Surface::Portal);
    let reply = submit(
        &install,
        &visitor,
        "/login?tenant=abc",
        "/api/ui/auth/request-login-links",
        "email=x%40example.com".into(),
    )
    .await;
    assert!(visitor.get(reply.header("location")).await.text().contains("Check your email"));
    assert!(visitor.get("/magic-link").await.header("location").starts_with("/login"), "magic links are off");
}

#[tokio::test]
async fn odd_addresses_get_an_ordinary_answer() {
    let install = crate::install().await;
    let tablo = install.tablo("Sample").await;
    for (path, status) in [
        ("/signup".to_owned(), 404),
        ("//example.com".to_owned(), 404),
        ("/tablo/%ff".to_owned(), 404),
        ("/api/v1/nothing".to_owned(), 404),
        (format!("/tablo/{tablo}/nothing"), 404),
        (format!("/tablo/{tablo}/tasks?q=%25ff&status=x&open=task&id=x"), 404),
        (format!("/tablo/{tablo}/events?date=%2B262142-12-31"), 200),
        (format!("/tablo/{tablo}/roadmap?date=-4000-01-01&scale=x"), 200),
        (format!("/tablo/{tablo}/discussion?cursor=zz"), 422),
    ] {
        assert_eq!(install.owner.get(&path).await.status, status, "{path}");
    }
}

/// A value that is tied to one thread panics only when a render happens to move to another.
#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn pages_render_on_any_thread_also_when_their_visitors_leave_early() {
    let install = crate::install().await;
    let mut ids = crate::endpoints::fill_tablo(&install.owner, &install.tablo("Sample").await, "Sample", false).await;
    let client = install.person_on(&ids["tablo"], tablo_model::account::Role::Client, "client@example.com").await;
    crate::endpoints::give_feedback(&install.owner, &client, &mut ids).await;
    let mut renders = tokio::task::JoinSet::new();
    for round in 0..8 {
        for page in
            crate::endpoints::all().into_iter().filter(|endpoint| endpoint.is_page() && endpoint.rule == "reader")
        {
            let (owner, ids) = (install.owner.clone(), ids.clone());
            let patience = std::time::Duration::from_millis(if round % 4 == 0 { 20 } else { 60_000 });
            renders.spawn(async move {
                tokio::time::timeout(patience, page.call(&owner, &ids)).await.map(|reply| reply.status)
            });
        }
    }
    let statuses: Vec<_> = renders.join_all().await.into_iter().flatten().collect();
    assert!(statuses.len() >= 42 && statuses.iter().all(|status| *status == 200), "{statuses:?}");
}

#[tokio::test]
async fn a_refusal_reaches_a_browser_as_a_page() {
    let install = crate::install().await;
    let missing = format!("/api/v1/tablos/{}/export.zip", install.owner.account);
    let reply = install.owner.with_header("accept", "text/html").get(&missing).await;
    assert_eq!((reply.status, reply.header("content-type")), (404, "text/html; charset=utf-8"));
    assert!(reply.text().contains("is not shared with you. Ask the person who sent you the link.</h1>"));
}

#[tokio::test]
async fn the_recovery_form_and_the_portal_links_button_have_their_ids() {
    let install = crate::install().await;
    let recovery = install.visitor(Surface::Portal).get("/login?tenant=unknown").await;
    assert!(recovery.text().contains(r#"id="tenant-discovery-form""#));
    for page in ["/organization/clients".to_owned(), format!("/tablo/{}?open=share", install.tablo("Sample").await)] {
        assert_eq!(install.owner.get(&page).await.text().matches(r#"id="copy-client-portal-link-button""#).count(), 1);
    }
}
