use sqlx::{AssertSqlSafe, ConnectOptions};
use tablo_server::database;
use tablo_server::doctor::{self, Verdict};

use crate::prelude::*;

#[tokio::test]
async fn doctor_passes_just_the_role_set_ups_that_migrate_and_its_advice_mends_the_others() {
    let install = Install::start().await;
    let mut superuser = install.superuser().connect().await.unwrap();
    for set_up in [
        "alter role USER createrole",
        "select",
        "create role USER_request; grant USER_request to USER",
        "create role USER_request; grant USER_request to USER with admin option",
        "create role USER_request; alter role USER createrole",
        "create role USER_request; alter role USER createrole; grant USER_request to USER",
    ] {
        let user = format!("doctor_{}", uuid::Uuid::new_v4().simple());
        let mut run = async |statement: &str| {
            sqlx::raw_sql(AssertSqlSafe(statement.replace("USER", &user))).execute(&mut superuser).await.unwrap();
        };
        for statement in ["create role USER login", "create database USER owner USER", set_up] {
            run(statement).await;
        }
        let options = install.superuser().username(&user).database(&user);

        for attempt in 1.. {
            let finding = doctor::database(&install.backend.settings, &options).await.remove(0);
            let migrates = database::open(options.clone(), 1).await.is_ok();
            assert_eq!(finding.verdict == Verdict::Fine, migrates, "{set_up}: {}", finding.text);
            if migrates {
                break;
            }
            assert!(attempt <= 2, "{set_up}: {}", finding.text);
            run(finding.text.split(": ").nth(1).unwrap()).await;
        }
        run("drop database USER with (force)").await;
        run("drop role USER_request, USER").await;
    }
}
