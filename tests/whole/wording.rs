//! A client reads "project", and in English "stage".

use crate::endpoints;

/// Without its tags, scripts and styles.
fn words_of(page: &str) -> String {
    let shown = page.split('<').filter(|piece| !piece.starts_with("script") && !piece.starts_with("style"));
    shown.filter_map(|piece| Some(piece.split_once('>')?.1.to_lowercase() + " ")).collect()
}

#[tokio::test]
async fn no_page_of_the_portal_says_tablo_or_etape() {
    let (install, tablo, client) = crate::with_a_client().await;
    let ids = endpoints::fill_tablo(&install.owner, &tablo, "Shared", false).await;
    let mut pages = 0;
    for endpoint in endpoints::all().iter().filter(|endpoint| endpoint.is_read()) {
        let reply = endpoint.call(&client, &ids).await;
        if reply.status == 200 && reply.header("content-type").starts_with("text/html") {
            let words = words_of(&reply.text());
            assert!(!words.contains("tablo") && !words.contains("étape"), "{}: {words}", endpoint.path);
            pages += 1;
        }
    }
    assert!(pages >= 7);
}
