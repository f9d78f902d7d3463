//! Reads and edits a file of variables, in the syntax that systemd and a shell both understand.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, anyhow, ensure};

/// A file that does not exist holds nothing. Of two lines with one name the later counts, as it does for systemd.
pub fn read(file: &Path) -> anyhow::Result<BTreeMap<String, String>> {
    match std::fs::read_to_string(file) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(BTreeMap::new()),
        text => parse(&text.with_context(|| format!("cannot read {}", file.display()))?)
            .with_context(|| file.display().to_string()),
    }
}

fn parse(text: &str) -> anyhow::Result<BTreeMap<String, String>> {
    let variable = |(number, line): (usize, &str)| {
        let (name, value) = line.split_once('=').filter(|_| !line.trim_start().starts_with(['#', ';']))?;
        // systemd takes a value without quotes as it stands, spaces and dollars included.
        if !value.trim_start().starts_with(['\'', '"']) {
            return Some(Ok((name.trim().to_owned(), value.trim().to_owned())));
        }
        // The parser's own error would quote the line, and so a password.
        let parsed = dotenvy::from_read_iter(line.as_bytes()).next()?;
        Some(parsed.map_err(|_| anyhow!("line {number} is not NAME='value'")))
    };
    (1..).zip(text.lines()).filter_map(variable).collect()
}

/// In place of the variable's lines, or else at the end. All other lines stay.
pub fn with_variable(text: &str, name: &str, value: &str) -> anyhow::Result<String> {
    let quote = if value.contains('\'') { '"' } else { '\'' };
    ensure!(
        !value.contains(char::is_control) && (quote == '\'' || !value.contains(['"', '\\', '$', '`'])),
        "{name} can hold no line break, and beside an apostrophe none of \" \\ $ `"
    );
    let line = format!("{name}={quote}{value}{quote}");
    let sets_it = |old: &str| old.split_once('=').is_some_and(|(left, _)| left.trim() == name);
    let mut lines: Vec<&str> = text.lines().map(|old| if sets_it(old) { &line } else { old }).collect();
    if !text.lines().any(sets_it) {
        lines.push(&line);
    }
    Ok(lines.join("\n") + "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_comes_back_as_it_was_written_and_other_lines_stay() {
        for value in ["smtps://a:p$s#\\\"`@example.com", "L'Agence <a@example.com>", " ", ""] {
            let text = with_variable("# A=comment\nA=old\nAB=kept\nA=older", "A", value).unwrap();
            assert!(text.starts_with("# A=comment\n"));
            assert_eq!(parse(&text).unwrap(), [("A".into(), value.into()), ("AB".into(), "kept".into())].into());
        }
        assert_eq!(with_variable("", "A", "b").unwrap(), "A='b'\n");
        assert!(with_variable("", "A", "a\nB=b").is_err() && with_variable("", "A", "'$HOME").is_err());
    }

    #[test]
    fn lines_are_read_as_systemd_reads_them() {
        assert_eq!(parse("A=first\n;B=off\n A = two words, $HOME \n").unwrap()["A"], "two words, $HOME");
        assert_eq!(parse("\nA='secret").unwrap_err().to_string(), "line 2 is not NAME='value'");
    }
}
