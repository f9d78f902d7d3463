//! Each floor of `server/src` uses only those below it.

use std::path::{Path, PathBuf};

/// From the ground up.
const FLOORS: [&str; 13] = [
    "platform",
    "http",
    "tenancy",
    "changes",
    "files",
    "planning",
    "feedback",
    "undoing",
    "summaries",
    "exchange",
    "operating",
    "wiring",
    "testing",
];

/// The floor that `crate::NAME` is on. Only a few types may be named without it.
fn height(name: &str) -> Option<usize> {
    let floor = match name {
        "Actor" | "Admin" | "Backend" | "Clock" | "Error" | "Result" | "Staff" => "platform",
        "Surface" | "Visit" => "http",
        floor => floor,
    };
    FLOORS.iter().position(|known| *known == floor)
}

/// The first step of a path, or of each path in a `{…}` group.
fn first_steps(path: &str) -> Vec<String> {
    let word = |text: &str| text.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
    let mut steps: Vec<String> = vec![word(path)];
    let mut depth = 0;
    for (index, letter) in path.char_indices() {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        match (depth, letter) {
            (0, _) => break,
            (1, '{' | ',') => steps.push(word(&path[index + 1..])),
            _ => {}
        }
    }
    steps.retain(|step| !step.is_empty());
    steps
}

/// What the source names that is above its floor. `depth` is how many `super`s lead from it to the crate's root.
fn upward_names(source: &str, floor: &str, depth: usize) -> Vec<String> {
    let source = source.replace(&"super::".repeat(depth), "crate::");
    let names = source.split("crate::").skip(1).flat_map(first_steps);
    names.filter(|name| height(name).is_none_or(|its| Some(its) > height(floor))).collect()
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

#[test]
fn no_import_points_up() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut faults = Vec::new();
    for file in files_in(&root).into_iter().filter(|file| *file != root.join("lib.rs")) {
        let path = file.strip_prefix(&root).unwrap();
        let floor = path.iter().next().unwrap().to_str().unwrap();
        assert!(FLOORS.contains(&floor), "{} is on no floor", path.display());
        let depth = path.iter().count() - usize::from(path.ends_with("mod.rs"));
        let names = upward_names(&std::fs::read_to_string(&file).unwrap(), floor, depth);
        faults.extend(names.iter().map(|name| format!("{} uses crate::{name}", path.display())));
    }
    assert_eq!(faults, [""; 0], "name a module by its floor, and move what a lower floor needs down");
}

#[test]
fn every_way_of_pointing_up_is_seen() {
    for (source, seen) in [
        ("use crate::planning::tasks;", "planning"),
        ("use crate::{\n    Actor,\n    platform::{text, tls},\n    wiring::jobs,\n};", "wiring"),
        ("let task = crate::tasks::get(id);", "tasks"),
        ("use super::super::operating::demo;", "operating"),
    ] {
        assert_eq!(upward_names(source, "tenancy", 2), [seen]);
    }
    assert_eq!(upward_names("use crate::{Result, Visit};", "platform", 2), ["Visit"]);
}
