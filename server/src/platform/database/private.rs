//! A Postgres of Tablo's own, in the data directory and on a Unix socket.
//!
//! Every process that uses it holds a shared lock. The first starts the server and the last stops it, so a
//! command works beside `tablo serve`, and a server left behind by `kill -9` is simply adopted.

use std::fs::{self, File};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use nix::fcntl::OFlag;
use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, Uid, User};
use sqlx::postgres::PgConnectOptions;

use super::programs;

const TIMEOUT: Duration = Duration::from_secs(120);

pub struct PrivatePostgres {
    folder: PathBuf,
    /// Left open across `exec`; see [`Self::short_path`].
    handle: OwnedFd,
    users_lock: File,
    programs: PathBuf,
}

impl PrivatePostgres {
    /// Blocks until the server accepts connections.
    pub fn start(data_dir: &Path) -> anyhow::Result<Self> {
        let folder = std::path::absolute(data_dir.join("postgres"))?;
        let version =
            fs::read_to_string(folder.join("cluster/PG_VERSION")).ok().and_then(|text| text.trim().parse().ok());
        let programs = programs::locate(version)?;
        prepare(&folder).with_context(|| format!("TABLO_DATA_DIR: cannot use {}", folder.display()))?;

        let users_lock = File::create(folder.join("users.lock"))?;
        users_lock.lock_shared()?;
        let handle = nix::fcntl::open(&folder, OFlag::O_DIRECTORY, nix::sys::stat::Mode::empty())?;
        let postgres = Self { folder, handle, users_lock, programs };
        postgres.ensure_running()?;
        Ok(postgres)
    }

    pub fn connect_options(&self) -> PgConnectOptions {
        PgConnectOptions::new_without_pgpass()
            .socket(self.short_path())
            .port(5432)
            .username("tablo")
            .database("postgres")
    }

    /// Starts the server unless it is running. Call it now and then to bring a crashed one back.
    pub fn ensure_running(&self) -> anyhow::Result<()> {
        if self.is_ready() {
            return Ok(());
        }
        let _turn = self.take_turn()?;
        if !self.folder.join("cluster").exists() {
            self.create_cluster()?;
        }
        let deadline = Instant::now() + TIMEOUT;
        let mut attempts = 0;
        while !self.is_ready() {
            ensure!(Instant::now() < deadline, "Postgres did not start in time:\n{}", self.log_tail());
            if self.running_pid().is_some() {
                std::thread::sleep(Duration::from_millis(20));
                continue;
            }
            // After a crash, the old server's workers hold its shared memory for a moment.
            std::thread::sleep(Duration::from_millis(500) * attempts);
            attempts += 1;
            ensure!(attempts <= 5, "Postgres stopped while starting:\n{}", self.log_tail());
            self.launch()?;
        }
        Ok(())
    }

    /// Gives the other processes that use the server this long to finish, and then stops it in good order.
    pub fn stop_after_others(&self, patience: Duration) {
        let deadline = Instant::now() + patience;
        let _ = self.users_lock.unlock();
        while self.users_lock.try_lock().is_err() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(100));
        }
        let _turn = self.take_turn();
        self.stop();
    }

    fn stop(&self) {
        let Some(pid) = self.running_pid() else { return };
        let _ = kill(pid, Signal::SIGINT);
        let deadline = Instant::now() + TIMEOUT;
        while self.running_pid().is_some() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    /// The folder, by a path that an unprivileged user can follow even into root's home, and that is short
    /// enough for a socket's address.
    fn short_path(&self) -> PathBuf {
        let by_descriptor = PathBuf::from(format!("/proc/self/fd/{}", self.handle.as_raw_fd()));
        if by_descriptor.exists() { by_descriptor } else { self.folder.clone() }
    }

    fn command(&self, program: &str) -> anyhow::Result<Command> {
        let log = File::options().create(true).append(true).open(self.folder.join("postgres.log"))?;
        let mut command = Command::new(self.programs.join(program));
        // Its own process group, so that Ctrl-C reaches Tablo first and the two stop in order.
        command.env_clear().env("LC_ALL", "C").current_dir("/").process_group(0);
        command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
        if Uid::effective().is_root() {
            let owner = fs::metadata(&self.folder)?;
            command.uid(owner.uid()).gid(owner.gid());
        }
        Ok(command)
    }

    /// Made under another name first, so that an interrupted run leaves no half cluster.
    fn create_cluster(&self) -> anyhow::Result<()> {
        let _ = fs::remove_dir_all(self.folder.join("unfinished"));
        let locale = if cfg!(target_os = "macos") { "en_US.UTF-8" } else { "C.UTF-8" };
        let mut initdb = self.command("initdb")?;
        initdb.args(["--username=tablo", "--auth=trust", "--encoding=UTF8", "--locale", locale]);
        if !initdb.arg(self.short_path().join("unfinished")).status()?.success() {
            bail!("initdb failed:\n{}", self.log_tail());
        }
        Ok(fs::rename(self.folder.join("unfinished"), self.folder.join("cluster"))?)
    }

    fn launch(&self) -> anyhow::Result<()> {
        // Nothing runs under the id that these name, but Postgres would mistake a zombie or a reused id for itself.
        for stale in ["cluster/postmaster.pid", ".s.PGSQL.5432.lock"] {
            let _ = fs::remove_file(self.folder.join(stale));
        }
        let mut postgres = self.command("postgres")?;
        postgres.arg("-D").arg(self.short_path().join("cluster")).arg("-k").arg(self.short_path());
        postgres.args(["-p", "5432", "-c", "listen_addresses=", "-c", "log_checkpoints=off"]);
        let mut server = postgres.spawn().context("cannot run postgres")?;
        while self.running_pid().is_none() && server.try_wait()?.is_none() {
            std::thread::sleep(Duration::from_millis(10));
        }
        std::thread::spawn(move || server.wait());
        Ok(())
    }

    fn pid_file(&self) -> String {
        fs::read_to_string(self.folder.join("cluster/postmaster.pid")).unwrap_or_default()
    }

    fn running_pid(&self) -> Option<Pid> {
        let pid = Pid::from_raw(self.pid_file().lines().next()?.parse().ok().filter(|pid| *pid > 0)?);
        let is_running = match fs::read(format!("/proc/{pid}/cmdline")) {
            Ok(arguments) => String::from_utf8_lossy(&arguments).contains("/cluster\0-k"),
            Err(_) => kill(pid, None).is_ok(),
        };
        is_running.then_some(pid)
    }

    fn is_ready(&self) -> bool {
        self.running_pid().is_some() && self.pid_file().lines().any(|line| line.trim() == "ready")
    }

    /// Starting and stopping happen one process at a time.
    fn take_turn(&self) -> std::io::Result<File> {
        let lock = File::create(self.folder.join("turn.lock"))?;
        lock.lock()?;
        Ok(lock)
    }

    fn log_tail(&self) -> String {
        let log = fs::read_to_string(self.folder.join("postgres.log")).unwrap_or_default();
        let lines: Vec<_> = log.lines().collect();
        lines[lines.len().saturating_sub(8)..].join("\n")
    }
}

impl Drop for PrivatePostgres {
    fn drop(&mut self) {
        let _turn = self.take_turn();
        let is_last_user = self.users_lock.unlock().is_ok() && self.users_lock.try_lock().is_ok();
        if is_last_user {
            self.stop();
        }
    }
}

/// Whoever can enter the folder can use the socket without a password, so only its owner may.
fn prepare(folder: &Path) -> anyhow::Result<()> {
    fs::create_dir_all(folder)?;
    fs::set_permissions(folder, fs::Permissions::from_mode(0o700))?;
    if Uid::effective().is_root() && fs::metadata(folder)?.uid() == 0 {
        let user = ["postgres", "nobody"].iter().find_map(|name| User::from_name(name).ok().flatten());
        let user = user.context("Postgres refuses to run as root, and there is no user `postgres` or `nobody`")?;
        give_away(folder, &user)?;
    }
    Ok(())
}

/// Recursive, because root may have copied a whole data directory here.
fn give_away(path: &Path, user: &User) -> std::io::Result<()> {
    let kind = fs::symlink_metadata(path)?.file_type();
    if kind.is_dir() {
        fs::read_dir(path)?.try_for_each(|entry| give_away(&entry?.path(), user))?;
    }
    if kind.is_symlink() { Ok(()) } else { chown(path, Some(user.uid.as_raw()), Some(user.gid.as_raw())) }
}
