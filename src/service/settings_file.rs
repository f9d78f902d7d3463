//! Reads and edits a file of variables by the rules of systemd's `EnvironmentFile`, which are not a shell's.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, ensure};

/// What a backslash escapes between double quotes.
const ESCAPED: [char; 4] = ['"', '\\', '$', '`'];

/// A file that does not exist holds nothing.
pub fn read(file: &Path) -> anyhow::Result<BTreeMap<String, String>> {
    let bytes = match std::fs::read(file) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Vec::new(),
        bytes => bytes.with_context(|| format!("cannot read {}", file.display()))?,
    };
    parse(&String::from_utf8_lossy(&bytes)).with_context(|| file.display().to_string())
}

/// Of two lines with one name, the later counts. No error quotes a line, which could hold a password.
fn parse(text: &str) -> anyhow::Result<BTreeMap<String, String>> {
    let mut variables = BTreeMap::new();
    for (number, line) in (1..).zip(text.lines()) {
        let Some((name, value)) = line.split_once('=').map(|(name, value)| (name.trim(), value)) else { continue };
        // This also passes over comments, and over `export NAME=…` as systemd does.
        if !name.is_empty() && name.chars().all(|sign| sign.is_ascii_alphanumeric() || sign == '_') {
            let value = unquoted(value).with_context(|| format!("the value in line {number} must end in that line"))?;
            variables.insert(name.to_owned(), value);
        }
    }
    Ok(variables)
}

/// Any parts in quotes come first. From the first character outside them, quotes are ordinary characters.
fn unquoted(text: &str) -> Option<String> {
    let (mut value, mut signs) = (String::new(), text.trim().chars().peekable());
    while let Some(quote) = signs.next_if(|sign| ['\'', '"'].contains(sign)) {
        loop {
            match signs.next()? {
                sign if sign == quote => break,
                '\\' if quote == '"' => value.push(signs.next_if(|sign| ESCAPED.contains(sign)).unwrap_or('\\')),
                sign => value.push(sign),
            }
        }
        while signs.next_if(char::is_ascii_whitespace).is_some() {}
    }
    while let Some(sign) = signs.next() {
        value.push(if sign == '\\' { signs.next()? } else { sign });
    }
    Some(value)
}

/// In place of the variable's lines, or else at the end. All other lines stay, and a shell reads the same value.
pub fn with_variable(text: &str, name: &str, value: &str) -> anyhow::Result<String> {
    ensure!(!value.contains(char::is_control), "{name} can hold no line break");
    let escape = |sign: char| ESCAPED.contains(&sign).then_some('\\').into_iter().chain([sign]);
    let line = match value.contains('\'') {
        true => format!("{name}=\"{}\"", value.chars().flat_map(escape).collect::<String>()),
        false => format!("{name}='{value}'"),
    };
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
        for value in ["smtps://a:p$s#\\\"`@example.com", r#""L'Agence, S.A." \ $a <a@example.com>"#, " ", ""] {
            let text = with_variable("# A=comment\nA=old\nAB=kept\nA=older", "A", value).unwrap();
            assert!(text.starts_with("# A=comment\n"));
            assert_eq!(parse(&text).unwrap(), [("A".into(), value.into()), ("AB".into(), "kept".into())].into());
        }
        assert_eq!(with_variable("", "A", "b").unwrap(), "A='b'\n");
        assert!(with_variable("", "A", "a\nB=b").is_err());
    }

    #[test]
    fn lines_are_read_as_systemd_reads_them() {
        for (text, expected) in [
            ("A=first\r\n;A=off\r\n A = two words, $HOME \r\nexport A=ignored", "two words, $HOME"),
            ("A='/srv/b' # disk", "/srv/b# disk"),
            (r#"A="a$x\n" 'b'"#, r"a$x\nb"),
            (r"A=a\ b'c'", "a b'c'"),
        ] {
            assert_eq!(parse(text).unwrap()["A"], expected);
        }
        assert_eq!(parse("\nA='secret").unwrap_err().to_string(), "the value in line 2 must end in that line");
    }
}
