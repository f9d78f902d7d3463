//! People who type CSV put a space after the comma, and a CSV reader then takes the quote behind it for a letter.

use std::borrow::Cow;

/// Without the spaces around each cell that is wholly in quotes.
pub fn unpadded(text: &str, separator: char) -> Cow<'_, str> {
    if !text.contains(" \"") {
        return text.into();
    }
    let cell_end = |from: &str| from.find([separator, '\n']).map_or(from.len(), |end| end + 1);
    let (mut result, mut rest) = (String::with_capacity(text.len()), text);
    while !rest.is_empty() {
        if let Some((quoted, after)) = split_quoted(rest.trim_start_matches(' ')) {
            let end = after.trim_start_matches(' ');
            let is_whole_cell = end.is_empty() || end.starts_with([separator, '\n']);
            if is_whole_cell || rest.starts_with('"') {
                result += quoted;
                rest = if is_whole_cell { end } else { after };
            }
        }
        let (plain, after) = rest.split_at(cell_end(rest));
        result += plain;
        rest = after;
    }
    result.into()
}

/// After the quote that closes the one that it starts with. Two in a row stand for one.
fn split_quoted(text: &str) -> Option<(&str, &str)> {
    let mut rest = text.strip_prefix('"')?;
    loop {
        rest = rest.split_once('"')?.1;
        match rest.strip_prefix('"') {
            Some(after_pair) => rest = after_pair,
            None => return Some(text.split_at(text.len() - rest.len())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_cell_in_quotes_loses_its_spaces() {
        assert_eq!(unpadded(r#"a, "b, ""c""" , "d""#, ','), r#"a,"b, ""c""","d""#);
        for text in [r#"a, "Big" idea, 5" nail"#, r#""a, ""b"", c",d"#, r#"a, "never closed"#] {
            assert_eq!(unpadded(text, ','), text);
        }
    }
}
