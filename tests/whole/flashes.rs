//! What refused plain forms leave behind is bounded.

use tablo_server::Surface;
use tablo_server::testing::Browser;

async fn refused_form(sender: &Browser, text: &str) {
    let sender = sender.fork().with_header("accept", "text/html");
    let form = format!("tablo={0}&id={0}&body={text}", sender.account);
    sender.send("POST", "/api/ui/messages/save?form=1", form).await.expect(303);
}

#[tokio::test]
async fn each_sender_keeps_their_newest_few_and_all_visitors_a_few_hundred() {
    let install = crate::install().await;
    let kept = async |pattern: &str| -> i64 {
        let count = sqlx::query_scalar("select count(*) from flashes where content like $1").bind(pattern.to_owned());
        count.fetch_one(install.database()).await.unwrap()
    };
    let visitor = install.visitor(Surface::App);
    for (sender, name) in [(&install.owner, "owner"), (&visitor, "visitor")] {
        for number in 0..15 {
            refused_form(sender, &format!("{name}-{number}")).await;
        }
        assert_eq!((kept(&format!("%{name}-%")).await, kept(&format!("%{name}-14%")).await), (10, 1));
    }

    for number in 0..520 {
        refused_form(&visitor.at_address(&format!("10.0.{}.{}", number / 256, number % 256)), "crowd").await;
    }
    assert_eq!((kept("%crowd%").await, kept("%owner-%").await), (500, 10));
}
