//! What each release promised, checked against the data that `scripts/keep-release` had its executable make.

mod interface;
mod openapi;
mod stored_data;

use std::path::{Path, PathBuf};

use serde_json::Value;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// A folder under `tests/releases`.
struct Release(PathBuf);

impl Release {
    fn all() -> Vec<Self> {
        let folders = std::fs::read_dir(Path::new(ROOT).join("tests/releases")).unwrap();
        let releases: Vec<_> = folders.map(|folder| Self(folder.unwrap().path())).collect();
        assert!(!releases.is_empty());
        releases
    }

    fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&std::fs::read(self.file(name)).unwrap()).unwrap()
    }
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}
