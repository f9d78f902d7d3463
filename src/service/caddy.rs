//! Gives Tablo a site in Caddy. Of the operator's Caddyfile, it only adds or moves the one line that imports it.

use std::fs::Permissions;
use std::net::IpAddr;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use anyhow::Context;
use serde_json::Value;
use tablo_server::settings::{PublicUrl, Settings};

/// Three blocks: the global options and the last one are for own domains, and the middle one is for the two hosts.
const SHIPPED: &str = include_str!("../../deploy/Caddyfile");
const SITE: &str = "tablo.caddy";
const HEADER: &str = "# `tablo setup` writes this file anew each time. Put your own changes into Caddyfile.\n";

#[derive(Debug, PartialEq)]
pub enum Outcome {
    WithOwnDomains,
    /// Caddy takes only one block of global options and one site for any host, and the latter can harm other sites.
    TwoHostsOnly,
    /// The operator's Caddyfile serves both hosts already.
    LeftAlone,
}

/// If Caddy accepts no way of adding it, both files are put back as they were.
pub fn add_site(folder: &Path, settings: &Settings, has_local_certificates: bool) -> anyhow::Result<Outcome> {
    let (main_file, site_file) = (folder.join("Caddyfile"), folder.join(SITE));
    let before = std::fs::read_to_string(&main_file).with_context(|| format!("cannot read {}", main_file.display()))?;
    let earlier_site = std::fs::read_to_string(&site_file).ok();
    let hosts_with = |main: &str, site: &str| {
        std::fs::write(&site_file, format!("{HEADER}{}\n", site.trim_end()))?;
        // Caddy runs as a user of its own, whatever root's umask is.
        std::fs::set_permissions(&site_file, Permissions::from_mode(0o644))?;
        std::fs::write(&main_file, main)?;
        Ok(hosts_in(&serde_json::from_str(&adapt(&main_file)?)?))
    };
    let outcome = first_that_fits(&before, settings, has_local_certificates, hosts_with);
    match (&outcome, earlier_site) {
        (Ok(Outcome::WithOwnDomains | Outcome::TwoHostsOnly), _) => return outcome,
        (_, Some(site)) => std::fs::write(&site_file, site)?,
        (_, None) => std::fs::remove_file(&site_file)?,
    }
    std::fs::write(&main_file, before)?;
    outcome.with_context(|| format!("{} stays as it was, because Caddy says", main_file.display()))
}

/// `hosts_with` writes a Caddyfile and a site, and tells which hosts Caddy would then serve.
fn first_that_fits(
    before: &str,
    settings: &Settings,
    has_local_certificates: bool,
    hosts_with: impl Fn(&str, &str) -> anyhow::Result<Vec<String>>,
) -> anyhow::Result<Outcome> {
    let import = format!("import {SITE}");
    let own: String = before.split_inclusive('\n').filter(|line| line.trim() != import).collect();
    let wanted = [settings.app_url.host(), settings.portal_url.host()];
    let serves_both = |hosts: &[String]| wanted.iter().all(|host| hosts.iter().any(|served| served == host));
    // Caddy refuses an empty file. A broken one fails again below.
    let own_hosts = hosts_with(&own, "").unwrap_or_default();
    if own == before && serves_both(&own_hosts) {
        return Ok(Outcome::LeftAlone);
    }

    let whole = site_for(settings, has_local_certificates || wanted.into_iter().any(is_internal));
    let two_hosts = whole.split("\n\n").nth(1).unwrap_or_default();
    // Beside a site for any host, Caddy would ask Tablo about the operator's internal names, and give them nothing.
    if !own_hosts.iter().any(|host| is_internal(host)) && hosts_with(&format!("{import}\n{own}"), &whole).is_ok() {
        return Ok(Outcome::WithOwnDomains);
    }
    // The operator may import every file of the folder already.
    if !hosts_with(&own, two_hosts).is_ok_and(|hosts| serves_both(&hosts)) {
        hosts_with(&format!("{}\n{import}\n", own.trim_end()), two_hosts)?;
    }
    Ok(Outcome::TwoHostsOnly)
}

/// A name that no public authority signs for.
fn is_internal(host: &str) -> bool {
    let is_reserved = |end: &&str| host == &end[1..] || host.ends_with(end);
    [".localhost", ".local", ".home.arpa", ".internal", ".test"].iter().any(is_reserved)
        || host.parse::<IpAddr>().is_ok()
}

fn site_for(settings: &Settings, has_local_certificates: bool) -> String {
    let address = |url: &PublicUrl| url.origin().trim_start_matches("https://").to_owned();
    let tls = if has_local_certificates && settings.app_url.is_https() { "\n\ttls internal" } else { "" };
    let (_comment, blocks) = SHIPPED.split_once('\n').unwrap_or_default();
    blocks
        .replace("{$TABLO_APP_HOST:app.example.com}", &address(&settings.app_url))
        .replace("{$TABLO_PORTAL_HOST:clients.example.com} {", &format!("{} {{{tls}", address(&settings.portal_url)))
        .replace("{$TABLO_UPSTREAM:127.0.0.1:3000}", &super::setup::local_address(settings).to_string())
}

fn hosts_in(config: &Value) -> Vec<String> {
    match config {
        Value::Array(items) => items.iter().flat_map(hosts_in).collect(),
        Value::Object(fields) => {
            let here = fields.get("host").and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str);
            here.map(str::to_owned).chain(fields.values().flat_map(hosts_in)).collect()
        }
        _ => Vec::new(),
    }
}

/// The configuration as JSON, or why Caddy refuses it. It starts nothing.
fn adapt(file: &Path) -> anyhow::Result<String> {
    let output = Command::new("caddy").args(["adapt", "--adapter", "caddyfile", "--config"]).arg(file).output()?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    anyhow::ensure!(output.status.success(), "{}", complaint.trim().lines().last().unwrap_or_default());
    Ok(String::from_utf8(output.stdout)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set_up(folder: &Path, app_host: &str) -> anyhow::Result<Outcome> {
        let settings = Settings {
            app_url: format!("https://{app_host}").parse().unwrap(),
            portal_url: "https://clients.example".parse().unwrap(),
            ..Settings::local(([0, 0, 0, 0], 3005).into(), folder.into()).unwrap()
        };
        add_site(folder, &settings, false)
    }

    #[test]
    fn the_operators_caddyfile_keeps_every_line_and_a_second_run_changes_only_the_site() {
        for (own, expected) in [
            ("", Outcome::WithOwnDomains),
            ("# Mine\n:80 {\n\tfile_server\n}\n", Outcome::WithOwnDomains),
            ("{\n\temail me@example.com\n}\n\nblog.example {\n\trespond Hello\n}\n", Outcome::TwoHostsOnly),
            ("https:// {\n\trespond Hello\n}\n", Outcome::TwoHostsOnly),
            ("blog.localhost {\n\trespond Hello\n}\n", Outcome::TwoHostsOnly),
            ("import *.caddy\n", Outcome::TwoHostsOnly),
        ] {
            let folder = tempfile::tempdir().unwrap();
            let caddyfile = folder.path().join("Caddyfile");
            std::fs::write(&caddyfile, own).unwrap();
            for host in ["first.example", "second.example"] {
                assert_eq!(set_up(folder.path(), host).unwrap(), expected, "{own}");
            }
            assert_eq!(std::fs::read_to_string(&caddyfile).unwrap().replacen("import tablo.caddy\n", "", 1), own);
            let config = adapt(&caddyfile).unwrap();
            assert!(config.contains("second.example") && config.contains("127.0.0.1:3005"));
            assert!(!config.contains("first.example"));
        }
    }

    #[test]
    fn a_caddyfile_that_has_the_hosts_or_is_broken_is_not_touched() {
        for (own, is_fine) in
            [("app.example, clients.example {\n\trespond Hello\n}\n", true), ("x {\n\tnope\n}", false)]
        {
            let folder = tempfile::tempdir().unwrap();
            std::fs::write(folder.path().join("Caddyfile"), own).unwrap();
            assert_eq!(set_up(folder.path(), "app.example").ok(), is_fine.then_some(Outcome::LeftAlone));
            assert_eq!(std::fs::read_to_string(folder.path().join("Caddyfile")).unwrap(), own);
            assert!(!folder.path().join(SITE).exists());
        }
    }
}
