//! Nothing that one person can repeat grows without bound.

use crate::prelude::*;

#[tokio::test]
async fn a_person_holds_fifty_sockets_and_gets_each_back_when_it_closes() {
    let install = Install::start().await;
    let tablo = install.tablo("Sample").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let mut sockets = Vec::new();
    for _ in 0..50 {
        sockets.push(client.try_socket(&tablo, "").await.unwrap());
    }
    assert_eq!(client.try_socket(&tablo, "").await.err(), Some(429));
    install.owner.socket(&tablo).await;

    sockets.pop();
    let reopen = async {
        while client.try_socket(&tablo, "").await.is_err() {
            tokio::task::yield_now().await;
        }
    };
    tokio::time::timeout(std::time::Duration::from_secs(60), reopen).await.unwrap();
}
