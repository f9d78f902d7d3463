//! What a new organization is shown until it has a client.

use tablo_server::first_steps;

use crate::prelude::*;

#[tokio::test]
async fn each_step_is_ticked_as_it_is_taken_and_the_last_ends_them() {
    let install = Install::start().await;
    let neighbour = install.add_organization("Other").await;
    install.person_in(neighbour, Role::Client, "theirs@example.com").await;
    let admin = install.actor_of(&install.owner).await.admin().unwrap();
    let taken = async || first_steps::get(&admin).await.unwrap().map(|steps| (steps.has_brand, steps.tablo.is_some()));
    assert_eq!(taken().await, Some((false, false)));
    install.owner.patch(ORGANIZATION, json!({ "accent": "#0f766e" })).await.expect(200);
    assert_eq!(taken().await, Some((true, false)));
    let tablo = install.tablo("Website").await;
    assert_eq!(taken().await, Some((true, true)));
    install.owner.create(&of_tablo(&tablo, "/client-invites"), json!({ "email": "client@example.com" })).await;
    assert_eq!(taken().await, None);
}
