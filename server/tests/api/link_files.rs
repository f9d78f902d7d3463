//! A file that is a web address.

use crate::prelude::*;
use crate::sign_offs::{answer, ask};

async fn link(person: &Browser, tablo: &str, name: &str, url: &str) -> Reply {
    person.post(&data(tablo, "links"), json!({ "name": name, "url": url })).await
}

#[tokio::test]
async fn only_a_web_address_is_taken() {
    let (install, tablo, client) = with_a_client().await;
    let long = format!("https://example.com/{}", "x".repeat(2000));
    for url in ["", "example.com", "//example.com", "https:example.com", "https://", "ftp://example.com", &long]
        .into_iter()
        .chain(["javascript://example.com/%0Aalert(1)", "data:text/html,https://x", "https://example.com/\nIconFile=x"])
    {
        link(&install.owner, &tablo, "Site", url).await.invalid("url");
    }
    link(&install.owner, &tablo, " ", "https://example.com").await.invalid("name");
    let pasted = link(&client, &tablo, "Site.pdf", " HTTPS://Bücher.example/a b#c\n").await.expect(201);
    assert_eq!([&pasted["url"], &pasted["format"]], ["https://xn--bcher-kva.example/a%20b#c", "link"]);
    let internal = json!({ "name": "Ours", "url": "https://example.com", "internal": true });
    client.post(&data(&tablo, "links"), internal.clone()).await.refused(403, "forbidden");
    install.owner.create(&data(&tablo, "links"), internal).await;
    assert_eq!(client.list(&data(&tablo, "files"), "name").await, ["Site.pdf"]);
}

#[tokio::test]
async fn a_new_address_is_a_new_version_and_the_record_keeps_the_one_that_was_approved() {
    let (install, tablo, client) = with_a_client().await;
    // Whatever fetched the address would have to connect here.
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let (owner, first) = (&install.owner, format!("http://{}/one", listener.local_addr().unwrap()));
    let id = link(owner, &tablo, "Prototype", &first).await.id();
    let file = files_of(&tablo, &id);
    add(&client, &tablo, "comments", json!({ "file_id": id, "body": "Nice" })).await;
    let approval = ask(&install, &tablo, &file, &[&client], json!({})).await.remove(0);
    install.mail_after(TimeDelta::minutes(3)).await;
    client.get(&format!("{file}/preview")).await.expect(404);
    answer(&client, &approval, "approved").await.expect(200);
    assert!(install.mail().await[0].text.contains(&format!("covers the address {first}")));

    assert_eq!(link(owner, &tablo, "Prototype", &first).await.expect(201)["version"], 1);
    assert_eq!(link(owner, &tablo, "Prototype", "https://example.com/two").await.expect(201)["version"], 2);
    let change = async |person: &Browser, id: &str| {
        let body = json!({ "url": "https://example.com/three" }).to_string();
        person.send("PUT", &data(&tablo, &format!("links/{id}?ask_again=true")), body).await
    };
    for _twice in [1, 2] {
        assert_eq!(change(owner, &id).await.expect(200)["version"], 3);
    }
    change(&client, &id).await.refused(403, "forbidden");
    assert_eq!(client.list(&data(&tablo, "approvals"), "url").await, ["https://example.com/three", &first]);

    owner.upload(&format!("{file}/versions"), "Prototype", b"x").await.invalid("file");
    let upload = add_file(owner, &tablo, "", "Prototype", "bytes").await;
    change(owner, id_of(&upload)).await.invalid("url");
    let zip = client.get(&of_tablo(&tablo, "/files.zip")).await.unzipped();
    assert_eq!(zip["Prototype.url"], "[InternetShortcut]\r\nURL=https://example.com/three\r\n");
    assert_eq!(zip["Prototype (2)"], "bytes");
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());
}
