//! What a page costs the database, counted on the wire between Tablo and Postgres.

use serde_json::json;
use tablo_model::account::Role;
use tablo_server::testing::{Install, Options};

use crate::endpoints;

const AT_MOST: usize = 8;

#[tokio::test]
async fn mentions_cost_a_page_one_statement_however_many_of_its_texts_have_them() {
    let install =
        Install::with(Options { routes: tablo::routes(), counts_statements: true, ..Options::default() }).await;
    let (owner, tablo, mut counts) = (&install.owner, install.tablo("Sample").await, Vec::new());
    for _ in 0..3 {
        let etape = json!({ "title": "Design", "description": "Ask @Sample" });
        owner.create(&format!("/api/v1/tablo-data/{tablo}/etapes"), etape).await;
        let before = install.statement_count();
        owner.get(&format!("/tablo/{tablo}/etapes")).await.expect(200);
        counts.push(install.statement_count() - before);
    }
    assert_eq!(counts, [counts[0]; 3]);
}

#[tokio::test]
async fn no_page_runs_more_than_eight_statements_whatever_the_number_of_rows() {
    let install =
        Install::with(Options { routes: tablo::routes(), counts_statements: true, ..Options::default() }).await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let member = install.person_on(&tablo, Role::Member, "member@example.com").await;

    let mut counts_by_round = Vec::new();
    for items in [1, 12] {
        let mut ids = endpoints::Ids::new();
        for number in 0..items {
            ids = endpoints::fill_tablo(owner, &tablo, &format!("Item{items}x{number}"), false).await;
            endpoints::give_feedback(owner, &client, &mut ids).await;
            owner.create("/api/v1/tablos", json!({ "name": "Another" })).await;
        }
        // Every five minutes, a request also notes when the person was last seen.
        member.get("/api/v1/user/me").await;
        let mut counts = Vec::new();
        for page in endpoints::all().iter().filter(|page| page.is_page() && !["anyone", "machine"].contains(&page.rule))
        {
            for (who, browser) in [("client", &client), ("member", &member), ("owner", owner)] {
                let before = install.statement_count();
                page.call(browser, &ids).await;
                counts.push((page.path, who, install.statement_count() - before));
            }
        }
        counts_by_round.push(counts);
    }
    assert_eq!(counts_by_round[0], counts_by_round[1]);
    assert!(counts_by_round[1].contains(&("/tablo/{id}/tasks", "client", AT_MOST)), "{:?}", counts_by_round[1]);
    let too_many: Vec<_> = counts_by_round[1].iter().filter(|(.., count)| *count > AT_MOST).collect();
    assert!(too_many.is_empty(), "{too_many:?}");
}
