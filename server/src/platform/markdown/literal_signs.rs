//! Signs that Markdown would swallow where they cannot be meant as marks: the backslashes on a line that holds a
//! Windows path, and a star between two digits.

use comrak::nodes::NodeValue::{Code, CodeBlock, HtmlBlock, HtmlInline, Image, Link, Text};

// Noncharacters, which the parser takes for letters.
const BACKSLASH: &str = "\u{fdd0}";
const STAR: &str = "\u{fdd1}";

pub fn parse<'a>(arena: &'a comrak::Arena<'a>, markdown: &str, options: &comrak::Options<'_>) -> comrak::Node<'a> {
    let hidden: String = markdown.split_inclusive('\n').map(hide).collect();
    let document = comrak::parse_document(arena, &hidden, options);
    if hidden == markdown {
        return document;
    }
    for node in document.descendants() {
        let value = &mut node.data.borrow_mut().value;
        let text = match value {
            Text(text) => text.to_mut(),
            Code(code) => &mut code.literal,
            CodeBlock(code) => &mut code.literal,
            HtmlBlock(html) => &mut html.literal,
            HtmlInline(html) => html,
            Link(link) | Image(link) => &mut link.url,
            _ => continue,
        };
        *text = text.replace(BACKSLASH, "\\").replace(STAR, "*");
    }
    document
}

fn hide(line: &str) -> String {
    let is_digit = |sign: char| sign.is_ascii_digit();
    let mut hidden = String::new();
    for (index, piece) in line.split('*').enumerate() {
        if index > 0 {
            hidden += if hidden.ends_with(is_digit) && piece.starts_with(is_digit) { STAR } else { "*" };
        }
        hidden += piece;
    }
    if has_a_path(line) { hidden.replace('\\', BACKSLASH) } else { hidden }
}

/// Or anything else in which a backslash cannot be meant as an escape.
pub fn has_a_path(text: &str) -> bool {
    text.match_indices('\\').any(|(at, _)| {
        let is_after_a_drive = text[..at].ends_with([':', '¯']);
        is_after_a_drive || text[at + 1..].starts_with(|next: char| next == '\\' || next.is_alphanumeric())
    })
}

#[cfg(test)]
mod tests {
    use super::super::{to_html, to_line};

    #[test]
    fn a_size_keeps_its_stars() {
        assert_eq!(to_html("2*3*4 cm, **10*20** or *5*"), "<p>2*3*4 cm, <strong>10*20</strong> or <em>5</em></p>\n");
    }

    #[test]
    fn a_path_is_shown_as_typed_and_an_escape_still_escapes() {
        for path in [r"\\nas\clients\_2027", r"See C:\_old\.git\", r"\\nas\My files\(2)\_a_", r"¯\_(ツ)_/¯"] {
            assert_eq!((to_html(path), to_line(path)), (format!("<p>{path}</p>\n"), path.to_owned()));
        }
        assert_eq!(to_line("`\\\\nas\\a` **b**\n\\*c\\*"), r"\\nas\a b *c*");
    }
}
