//! The JSON API against a real Postgres. One executable, so that it is linked once.

#![expect(clippy::unwrap_used, reason = "a test should stop at the first surprise")]

mod accounts;
mod agenda;
mod any_script;
mod approvals;
mod attachments;
mod audit;
mod automatic_backups;
mod board_updates;
mod bulk;
mod bulk_files;
mod codes;
mod comments;
mod discussion;
mod doctor;
mod domains;
mod drafts;
mod drawing;
mod events;
mod file_versions;
mod files;
mod first_contact;
mod first_steps;
mod floors;
mod folder_trash;
mod folder_zips;
mod gate;
mod health;
mod held_replies;
mod history;
mod home;
mod idempotency;
mod import;
mod import_calendars;
mod import_choices;
mod import_products;
mod invites;
mod labels;
mod leaving;
mod letters;
mod limits;
mod link_files;
mod live;
mod long_requests;
mod mails;
mod meetings;
mod members;
mod neighbours;
mod notifications;
mod other_roles;
mod pdf_pages;
mod pdf_text;
mod pins;
mod programs;
mod prose;
mod random_steps;
mod reminders;
mod repeats;
mod replies;
mod reply_content;
mod requests;
mod reserve;
mod resumable;
mod rounds;
mod row_level_security;
mod schema;
mod search;
mod second_factor;
mod sharing;
mod sign_in;
mod sign_offs;
mod tablos;
mod taking_back;
mod task_fields;
mod templates;
mod tenants;
mod threads;
mod to_dos;
mod told_once;
mod trash;
mod undo;
mod uploads;
mod view_as;
mod webhook_deliveries;
mod webhooks;
mod whole_mails;
mod whole_series;
mod work;
mod written_twice;

mod prelude {
    pub use chrono::TimeDelta;
    pub use futures_util::future::join_all;
    pub use serde_json::{Value, json};
    pub use tablo_model::account::{Role, slug};
    pub use tablo_server::Surface;
    pub use tablo_server::testing::pictures::{Pixels, png};
    pub use tablo_server::testing::*;

    pub const ME: &str = "/api/v1/user/me";

    pub const ORGANIZATION: &str = "/api/v1/organization";

    pub fn member(person: &Browser) -> String {
        format!("{ORGANIZATION}/members/{}", person.account)
    }

    pub async fn ask_for(browser: &Browser, mail: &str, email: &str) -> Reply {
        browser.post(&format!("/api/v1/auth/{mail}"), json!({ "email": email })).await
    }

    pub async fn redeem(browser: &Browser, token: &str) -> Reply {
        browser.post("/api/v1/auth/magic-link/redeem", json!({ "token": token })).await
    }

    pub async fn claim(admin: &Browser, host: &str) -> Reply {
        admin.send("PUT", "/api/v1/organization/domain", json!({ "host": host }).to_string()).await
    }

    pub async fn activate(install: &Install, admin: &Browser, host: &str) {
        claim(admin, host).await.expect(200);
        tablo_server::portals::domains::activate(&install.backend, host, None).await.unwrap();
    }

    pub fn data(tablo: &str, path: &str) -> String {
        format!("/api/v1/tablo-data/{tablo}/{path}")
    }

    pub fn files_of(tablo: &str, path: &str) -> String {
        format!("/api/v1/tablo-files/{tablo}/{path}")
    }

    /// The tablo "Website", and its client.
    pub async fn with_a_client() -> (Install, String, Browser) {
        let install = Install::start().await;
        let tablo = install.tablo("Website").await;
        let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
        (install, tablo, client)
    }

    /// Returns its route.
    pub async fn add(staff: &Browser, tablo: &str, list: &str, item: Value) -> String {
        data(tablo, &format!("{list}/{}", staff.create(&data(tablo, list), item).await))
    }

    /// Uploads a text, and returns the file's route.
    pub async fn add_file(person: &Browser, tablo: &str, query: &str, name: &str, content: &str) -> String {
        let upload = files_of(tablo, &format!("upload{query}"));
        files_of(tablo, &person.upload(&upload, name, content.as_bytes()).await.id())
    }

    pub async fn restore(staff: &Browser, item: &str) -> Reply {
        staff.post(&format!("{item}/restore"), json!({})).await
    }

    pub fn id_of(route: &str) -> &str {
        route.rsplit('/').next().unwrap()
    }

    /// That many days from today.
    pub fn day(install: &Install, offset: i64) -> String {
        (install.backend.clock.now() + TimeDelta::days(offset)).date_naive().to_string()
    }

    pub fn of_tablo(tablo: &str, path: &str) -> String {
        format!("/api/v1/tablos/{tablo}{path}")
    }

    pub async fn log_in(browser: &Browser, email: &str, password: &str) -> Reply {
        browser.post("/api/v1/auth/login", json!({ "email": email, "password": password })).await
    }

    /// One field of every item of a list, fetched in small pages.
    pub async fn walk(browser: &Browser, path: &str, field: &str) -> Vec<Value> {
        let (mut values, mut cursor) = (Vec::new(), String::new());
        loop {
            let joint = if path.contains('?') { '&' } else { '?' };
            let page = browser.get(&format!("{path}{joint}limit=3&cursor={cursor}")).await.expect(200);
            values.extend(page["items"].as_array().unwrap().iter().map(|item| item[field].clone()));
            let Some(next) = page["next"].as_str() else { return values };
            cursor = next.to_owned();
        }
    }
}
