//! Finds the Postgres programs that are installed on this machine.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::bail;

pub const OLDEST_SUPPORTED: u32 = 15;

/// Folders that hold one subfolder for each installed version, in Debian, Red Hat and Homebrew layouts.
const VERSIONED_ROOTS: [&str; 4] = ["/usr/lib/postgresql", "/usr", "/opt/homebrew/opt", "/usr/local/opt"];

/// The folder with `postgres` and `initdb`: of the major version `wanted`, or else the newest.
pub fn locate(wanted: Option<u32>) -> anyhow::Result<PathBuf> {
    let on_path = std::env::var_os("PATH").map(|path| std::env::split_paths(&path).collect::<Vec<_>>());
    let versioned =
        VERSIONED_ROOTS.iter().flat_map(std::fs::read_dir).flatten().flatten().map(|entry| entry.path().join("bin"));
    let installed =
        versioned.chain(on_path.unwrap_or_default()).filter_map(|folder| Some((major_version(&folder)?, folder)));
    choose(installed.collect(), wanted)
}

fn choose(installed: Vec<(u32, PathBuf)>, wanted: Option<u32>) -> anyhow::Result<PathBuf> {
    let fits = |version: u32| wanted.map_or(version >= OLDEST_SUPPORTED, |wanted| version == wanted);
    match (installed.into_iter().filter(|(version, _)| fits(*version)).max_by_key(|(version, _)| *version), wanted) {
        (Some((_, folder)), _) => Ok(folder),
        (None, Some(wanted)) => bail!(
            "the data directory was made by Postgres {wanted}, which is not installed. Install that version \
             (Debian: apt install postgresql-{wanted}), or convert the data with pg_upgrade"
        ),
        (None, None) => bail!(
            "Postgres {OLDEST_SUPPORTED} or later is not installed. Install it (Debian: apt install postgresql; \
             macOS: brew install postgresql@17), or set DATABASE_URL to a server of your own"
        ),
    }
}

fn major_version(folder: &Path) -> Option<u32> {
    if !folder.join("initdb").is_file() {
        return None;
    }
    let output = Command::new(folder.join("postgres")).arg("--version").output().ok()?;
    String::from_utf8_lossy(&output.stdout)
        .split(|letter: char| !letter.is_ascii_digit())
        .find_map(|word| word.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn existing_data_gets_its_own_version_or_advice() {
        let installed = || vec![(14, "a".into()), (16, "b".into()), (17, "c".into())];
        assert_eq!(choose(installed(), None).unwrap(), Path::new("c"));
        assert_eq!(choose(installed(), Some(16)).unwrap(), Path::new("b"));
        assert!(choose(installed(), Some(15)).unwrap_err().to_string().contains("apt install postgresql-15"));
        assert!(choose(vec![(14, "a".into())], None).unwrap_err().to_string().contains("DATABASE_URL"));
    }
}
