//! The installed service: where its settings are, and whom it runs as. Commands find both by themselves.

mod caddy;
mod questions;
mod settings_file;
pub mod setup;

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use anyhow::Context;
use nix::unistd::{Uid, User, setgid, setgroups, setuid};
use tablo_server::doctor::Finding;
use tablo_server::settings::{BackupDir, Settings};

use crate::options::Options;

const USER: &str = "tablo";
const DATA_DIR: &str = "/var/lib/tablo";
const SETTINGS: &str = "/etc/tablo.env";
/// The package's, which count where the operator's say nothing.
const DEFAULTS: &str = "/usr/share/tablo/defaults.env";

fn user() -> Option<User> {
    User::from_name(USER).ok().flatten()
}

/// Starts this command over with the service's settings, unless it was told where its data is. Libraries read the
/// environment too, and a running program cannot safely change its own.
pub fn adopt_settings(options: &Options) -> anyhow::Result<()> {
    let may_read = user().is_some_and(|user| Uid::effective().is_root() || Uid::effective() == user.uid);
    if options.names_its_data() || !may_read || !Path::new(SETTINGS).exists() {
        return Ok(());
    }
    let mut variables = settings_file::read(Path::new(DEFAULTS))?;
    variables.extend(settings_file::read(Path::new(SETTINGS))?);
    let data_dir = variables.remove("TABLO_DATA_DIR").filter(|folder| !folder.trim().is_empty());
    variables.retain(|name, _| std::env::var_os(name).is_none());
    let mut again = Command::new(std::env::current_exe()?);
    again.args(std::env::args_os().skip(1)).envs(variables);
    Err(again.env("TABLO_DATA_DIR", data_dir.as_deref().unwrap_or(DATA_DIR)).exec().into())
}

/// A command is outside the unit's sandbox, so it can write where the service cannot.
pub fn check_backup_folder(settings: &Settings) -> Option<Finding> {
    let Some(BackupDir::Folder(folder)) = &settings.backup_dir else { return None };
    let is_service = user().is_some_and(|user| user.uid == Uid::effective());
    let closed =
        ["/home", "/root", "/usr", "/etc"].into_iter().find(|closed| is_service && folder.starts_with(closed))?;
    Some(Finding::warning(
        "backups",
        format!("the service may not write under {closed}. Choose a folder under /var or /srv"),
    ))
}

/// Root gives up its rights in the service's data directory, or it would leave files that the service cannot read.
pub fn become_its_user(settings: &Settings) -> anyhow::Result<()> {
    let owns_the_data =
        |user: &User| settings.data_dir.metadata().is_ok_and(|folder| folder.uid() == user.uid.as_raw());
    let Some(user) = user().filter(|user| Uid::effective().is_root() && owns_the_data(user)) else { return Ok(()) };
    setgroups(&[user.gid]).and_then(|()| setgid(user.gid)).and_then(|()| setuid(user.uid)).context("cannot leave root")
}
