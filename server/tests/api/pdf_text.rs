//! The text of a PDF, in the viewer and in search.

use tablo_model::file::{PageText, ViewerQuery};
use tablo_server::testing::pdf;

use crate::pdf_pages::{HELVETICA, bare_pdf, stream, upload};
use crate::prelude::*;

async fn text_of(install: &Install, reader: &Browser, file: &str, query: ViewerQuery) -> Vec<PageText> {
    let (actor, tablo) = (install.actor_of(reader).await, id_of(file.rsplit_once('/').unwrap().0).parse().unwrap());
    let viewing = tablo_server::viewer::open(&actor, tablo, id_of(file).parse().unwrap(), query).await.unwrap();
    viewing.page_texts.into_iter().map(|(_, text)| text).collect()
}

async fn found(reader: &Browser, words: &str) -> Vec<Value> {
    reader.list(&format!("/api/v1/search?q={words}"), "title").await
}

#[tokio::test]
async fn lines_and_web_links_lie_where_they_are_drawn() {
    let install = Install::start().await;
    let tablo = install.tablo("Sample").await;
    let link =
        |area: &str, address: &str| format!("<< /Subtype /Link /Rect [{area}] /A << /S /URI /URI ({address}) >> >>");
    let links = [
        link("30 48 70 60", "https://example.com/?a=1&b"),
        link("30 22 40 30", "https://example.com/picture"),
        link("30 36 70 46", "javascript:void 0"),
    ];
    let read = async |angle: u32| {
        let page = format!("{HELVETICA} /CropBox [20 20 100 60] /Rotate {angle} /Annots [{}]", links.concat());
        let text = stream("", b"BT /F 6 Tf 30 50 Td (R&D <site>) Tj 0 -10 Td (Script) Tj 0 40 Td (Cropped) Tj ET");
        let file = upload(&install, &tablo, "Sample.pdf", &bare_pdf(&page, &[text])).await;
        install.mail().await;
        text_of(&install, &install.owner, &file, ViewerQuery::default()).await.remove(0)
    };
    let upright = read(0).await;
    assert_eq!(upright.lines.iter().map(|line| &line.text).collect::<Vec<_>>(), ["R&D <site>", "Script"]);
    assert_eq!(
        [(upright.lines[0].left, upright.lines[0].top), (upright.links[0].left, upright.links[0].top)],
        [(1250, 1423); 2]
    );
    assert_eq!((upright.links.len(), &*upright.links[0].text), (1, "https://example.com/?a=1&b"));
    assert_eq!(upright.other_links, ["https://example.com/picture"]);
    let turned = read(90).await;
    assert_eq!((turned.lines[0].top, turned.lines[0].is_turned, turned.other_links.len()), (1250, true, 2));
}

#[tokio::test]
async fn a_pdf_is_found_once_by_its_words_for_those_who_may_see_that_version() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, stranger) = (&install.owner, install.person(Role::Client, "other@example.com").await);
    let mut pages = vec!["Contract"; 60];
    (pages[1], pages[54]) = ("Scope", "A late penalty applies");
    let file = upload(&install, &tablo, "Contract.pdf", &pdf(&pages)).await;
    upload(&install, &tablo, "Contract.pdf", &pdf(&["Scope and margin"])).await;
    owner.patch(&format!("{file}/versions/2"), json!({ "internal": true })).await.expect(200);
    upload(&install, &tablo, "Quote.pdf", include_bytes!("samples/pdfs/japanese.pdf")).await;
    install.mail().await;

    for words in ["contract", "scope", "penalties", "scope+penalty"] {
        assert_eq!([found(owner, words).await, found(&client, words).await], [["Contract.pdf"]; 2], "{words}");
    }
    assert_eq!(found(&client, "%E7%A2%BA%E8%AA%8D").await, ["Quote.pdf"]);
    let hit = client.get("/api/v1/search?q=penalty").await.json()["items"][0].take();
    assert!(hit["excerpt"] == "A late penalty applies" && hit["path"].as_str().unwrap().ends_with("version=1&page=55"));
    assert_eq!(client.list("/api/v1/search?q=scope", "excerpt").await, ["Scope"]);
    assert_eq!(owner.list("/api/v1/search?q=margin", "internal").await, [true]);
    assert_eq!([found(&client, "margin").await, found(&stranger, "scope").await], [[""; 0]; 2]);
    let both = ViewerQuery { version: Some(2), compare: Some(1), ..ViewerQuery::default() };
    // The one page of the second version, and the first three of the first.
    assert_eq!(text_of(&install, owner, &file, both.clone()).await.len(), 4);
    assert!(!format!("{:?}", text_of(&install, &client, &file, both).await).contains("margin"));

    owner.patch(&file, json!({ "internal": true })).await.expect(200);
    assert_eq!((found(owner, "scope").await.len(), found(&client, "scope").await.len()), (1, 0));
    owner.delete(&format!("{file}/versions/2")).await.expect(204);
    assert_eq!(found(owner, "margin").await.len(), 0);
    owner.delete(&file).await.expect(204);
    assert_eq!(found(owner, "scope").await.len(), 0);
    owner.post(&format!("{file}/restore"), json!({})).await.expect(200);
    assert_eq!(found(owner, "scope").await.len(), 1);
}
