use crate::prelude::*;

#[tokio::test]
async fn an_unknown_host_gets_only_the_health_checks() {
    let install = Install::start().await;
    let stray = install.owner.with_header("host", "elsewhere.example");
    assert_eq!(stray.get(ME).await.status, 404);
    assert_eq!([stray.get("/healthz").await.status, stray.get("/readyz").await.status], [200, 200]);
}

#[tokio::test]
async fn a_write_or_a_socket_from_another_origin_is_refused() {
    let install = Install::start().await;
    let tablo = install.tablo("First").await;
    let portal = install.backend.settings.portal_url.origin();
    for (name, value) in
        [("origin", portal), ("origin", "null"), ("sec-fetch-site", "same-site"), ("sec-fetch-site", "cross-site")]
    {
        let forged = install.owner.with_header(name, value);
        forged.delete(&of_tablo(&tablo, "")).await.refused(403, "forbidden");
        assert_eq!(forged.try_socket(&tablo, "").await.err(), Some(403));
        forged.get(ME).await.expect(200);
    }
    install
        .owner
        .with_header("origin", install.backend.settings.app_url.origin())
        .delete(&of_tablo(&tablo, ""))
        .await
        .expect(204);
}

#[tokio::test]
async fn bad_bodies_get_a_clear_refusal() {
    let install = Install::start().await;
    let send = async |body: String| install.owner.send("POST", "/api/v1/tablos", body).await;
    for malformed in [String::new(), "{".into(), "[]".into(), format!("{{\"name\":{}", "[".repeat(100_000))] {
        send(malformed).await.refused(400, "malformed");
    }
    for name in [json!(""), json!(7), json!("a\u{0}b"), json!("x".repeat(301)), Value::Null] {
        send(json!({ "name": name }).to_string()).await.invalid("name");
    }
    send(json!({ "name": "x", "color": "red;" }).to_string()).await.invalid("color");

    let padded = |size: usize| format!("{{\"name\":\"x\"}}{}", " ".repeat(size - 12));
    send(padded(1 << 20)).await.expect(201);
    send(padded((1 << 20) + 1)).await.refused(413, "too_large");
}

#[tokio::test]
async fn a_bad_cursor_limit_or_id_is_refused_on_every_list() {
    let install = Install::start().await;
    let tablo = install.tablo("First").await;
    let nil = uuid::Uuid::nil();
    let cursors = [json!(["a\u{0}", nil]), json!(["-9999-01-01T00:00:00Z", nil]), json!({})]
        .map(|key| hex::encode(key.to_string()));
    for list in ["etapes", "tasks", "events", "files", "messages"] {
        for cursor in cursors.iter().map(String::as_str).chain(["zz"]) {
            install.owner.get(&data(&tablo, &format!("{list}?cursor={cursor}"))).await.invalid("cursor");
        }
        install.owner.get(&data(&tablo, &format!("{list}?limit=0"))).await.invalid("limit");
        install.owner.get(&data("not-an-id", list)).await.refused(404, "not_found");
    }
}
