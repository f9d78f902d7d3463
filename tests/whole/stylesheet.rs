//! The stylesheet has no rule that nothing uses.

use std::collections::BTreeSet;
use std::path::Path;

fn all_text(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| all_text(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path).unwrap_or_default(),
    }
}

fn is_part_of_a_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "-_".contains(letter)
}

#[test]
fn every_class_is_named_in_the_source() {
    let styles = all_text(Path::new("style"));
    let selectors = styles.lines().filter_map(|line| Some(line.rsplit_once('{')?.0));
    let classes: BTreeSet<_> = selectors
        .flat_map(|selector| selector.split('.').skip(1))
        .filter_map(|rest| rest.split(|letter| !is_part_of_a_name(letter)).next())
        .filter(|name| name.starts_with(char::is_alphabetic))
        .collect();
    assert!(classes.contains("button"));

    let source = ["app/src", "model/src", "server/src"].map(|folder| all_text(Path::new(folder))).concat();
    let words: BTreeSet<_> = source.split(|letter| !is_part_of_a_name(letter)).collect();
    // Such as `status-{status}`.
    let is_composed =
        |class: &str| class.rsplit_once('-').is_some_and(|(start, _)| source.contains(&format!("{start}-{{")));
    let unused: Vec<_> = classes.into_iter().filter(|class| !words.contains(class) && !is_composed(class)).collect();
    assert!(unused.is_empty(), "{unused:?}");
}
