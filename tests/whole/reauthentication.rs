//! Sensitive changes on screen take the password again.

use chrono::TimeDelta;
use tablo_model::account::Role;
use tablo_server::testing::PASSWORD;

use crate::server_functions::{ScreenReply, call};

#[tokio::test]
async fn each_sensitive_change_takes_the_password_once_the_sign_in_is_a_quarter_of_an_hour_old() {
    let install = crate::install().await;
    let member = install.person(Role::Member, "member@example.com").await.account;
    let client = install.person(Role::Client, "client@example.com").await.account;
    let password = PASSWORD.replace(' ', "+");
    for (function, fields) in [
        ("tokens/create", "name=x&read_only=true".to_owned()),
        ("members/invite", "email=new@example.com&role=admin".to_owned()),
        ("members/provision", "email=other@example.com&name=x&role=admin".to_owned()),
        ("members/change", format!("id={member}&role=admin")),
        ("clients/erase", format!("id={client}")),
        ("domain/claim", "host=new.example".to_owned()),
        ("organization/save", "name=x&locale=en&magic_links=true".to_owned()),
        ("webhooks/save", format!("id={}&events[0]=task.created&format=json", install.add_webhook().await[0])),
        ("members/transfer-ownership", format!("id={member}")),
    ] {
        install.backend.clock.advance(TimeDelta::minutes(16));
        for given in ["", "wrong"] {
            let reply = call(&install.owner, function, &format!("{fields}&account_password={given}")).await;
            reply.refuses_field("account_password");
        }
        call(&install.owner, function, &format!("{fields}&account_password={password}")).await.expect(200);
    }

    call(&install.owner, "tokens/create", "name=x&read_only=true").await.expect(200);
    install.backend.clock.advance(TimeDelta::minutes(16));
    call(&install.owner, "account/confirm-second-factor", "code=1").await.refuses_field("account_password");
    call(&install.owner, "members/invite", "email=third@example.com&role=member").await.expect(200);
}

#[tokio::test]
async fn someone_without_a_password_signs_in_again() {
    let install = crate::install().await;
    sqlx::query("update accounts set password_hash = null").execute(install.database()).await.unwrap();
    install.backend.clock.advance(TimeDelta::minutes(16));
    call(&install.owner, "tokens/create", "name=x&read_only=true&account_password=x").await.expect(403);
    let again = install.signed_in(install.owner.account, tablo_server::Surface::App).await;
    call(&again, "tokens/create", "name=x&read_only=true").await.expect(200);
}
