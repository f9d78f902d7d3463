//! The commands, flags, settings, metrics, error codes, pages and migrations of a release are all still there.

use std::path::Path;
use std::process::Command;

use metrics_exporter_prometheus::PrometheusBuilder;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tablo_model::Refusal::*;
use tablo_model::refusal::{self, Problem, Weakness};
use tablo_server::telemetry;

use super::{ROOT, Release, entries, items, text};

fn kept(part: &str) -> Vec<Value> {
    Release::all().iter().map(|release| release.json("interface.json")[part].take()).collect()
}

#[test]
fn no_released_migration_has_changed() {
    for (path, digest) in kept("migrations").iter().flat_map(entries) {
        let today = Sha256::digest(std::fs::read(Path::new(ROOT).join(path)).unwrap());
        assert_eq!(hex::encode(today), text(digest), "{path} is released; add a migration instead");
    }
}

#[test]
fn every_command_takes_its_flags_and_settings_and_requires_no_more() {
    for (command, old) in kept("commands").iter().flat_map(entries) {
        let mut tablo = Command::new(env!("CARGO_BIN_EXE_tablo"));
        let help = tablo.env_clear().args(command.split_whitespace()).arg("--help").output().unwrap();
        let help = String::from_utf8(help.stdout).unwrap();

        // The usage line names whatever is required, and has the optional in brackets.
        let required =
            |usage: &str| usage.split(' ').filter(|word| !word.starts_with('[')).collect::<Vec<_>>().join(" ");
        let usage = help.lines().find(|line| line.starts_with("Usage:")).unwrap_or_default();
        assert_eq!(required(usage), required(text(&old["usage"])));
        for flag in items(&old["flags"]).iter().map(text) {
            let offers = |line: &str| line.split_whitespace().take(2).any(|word| word.split('[').next() == Some(flag));
            assert!(help.lines().any(offers), "tablo {command} has lost {flag}");
        }
        for variable in items(&old["variables"]).iter().map(text) {
            let is_read = ['=', ']'].iter().any(|end| help.contains(&format!("[env: {variable}{end}")));
            assert!(is_read, "tablo {command} has lost {variable}");
        }
    }
}

#[tokio::test]
async fn every_metric_has_its_labels() {
    let recorder = PrometheusBuilder::new().set_buckets(&[1.0]).unwrap().install_recorder().unwrap();
    telemetry::register();
    let install = crate::install().await;
    install.owner.create("/api/v1/organization/invites", json!({ "email": "a@example.com", "role": "member" })).await;
    install.mail().await;
    telemetry::sample(&install.backend).await;
    tablo_server::health::refresh(&install.backend).await.unwrap();

    let today = recorder.render();
    for (name, labels) in kept("metrics").iter().flat_map(entries) {
        let series = today.lines().find(|line| line.split(['{', ' ']).next() == Some(name));
        let series = series.unwrap_or_else(|| panic!("{name} is gone"));
        assert!(items(labels).iter().all(|label| series.contains(&format!("{}=", text(label)))), "{series}: {labels}");
    }
}

#[test]
fn every_error_code_has_its_status() {
    let refusals = [
        Malformed(String::new()),
        TenantMissing,
        TenantUnknown,
        Unauthenticated,
        InvalidCredentials,
        CodeNeeded,
        Forbidden,
        EmailMismatch,
        NotFound,
        TokenInvalid,
        Conflict(refusal::Conflict::Archived),
        TokenExpired,
        TokenUsed,
        TokenCancelled,
        TooLarge { limit_bytes: 0 },
        Invalid { field: String::new(), problem: Problem::Required },
        WeakPassword(Weakness::Common),
        RateLimited { retry_after_seconds: 0 },
        Internal,
        Unavailable,
    ];
    for (code, status) in kept("error_codes").iter().flat_map(entries) {
        assert!(
            refusals.iter().any(|refusal| refusal.code() == code && *status == refusal.status()),
            "{status} {code}"
        );
    }
}

#[test]
fn every_page_outside_the_api_is_mounted() {
    let today: Vec<_> = tablo::routes().listed().iter().map(|(method, path)| format!("{method} {path}")).collect();
    for page in kept("pages").iter().flat_map(items).map(text) {
        assert!(today.iter().any(|mounted| mounted == page), "{page} is gone");
    }
}
