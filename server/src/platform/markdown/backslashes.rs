//! Markdown takes a backslash before a sign as an escape. On a line that holds a Windows path, it is just a backslash.

use comrak::nodes::NodeValue::{Code, CodeBlock, HtmlBlock, HtmlInline, Image, Link, Text};

/// A noncharacter, which the parser takes for a letter.
const STAND_IN: &str = "\u{fdd0}";

pub fn parse<'a>(arena: &'a comrak::Arena<'a>, markdown: &str, options: &comrak::Options<'_>) -> comrak::Node<'a> {
    if !has_a_path(markdown) {
        return comrak::parse_document(arena, markdown, options);
    }
    let hide = |line: &str| if has_a_path(line) { line.replace('\\', STAND_IN) } else { line.to_owned() };
    let document =
        comrak::parse_document(arena, &markdown.split_inclusive('\n').map(hide).collect::<String>(), options);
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
        *text = text.replace(STAND_IN, "\\");
    }
    document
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
    fn a_path_is_shown_as_typed_and_an_escape_still_escapes() {
        for path in [r"\\nas\clients\_2027", r"See C:\_old\.git\", r"\\nas\My files\(2)\_a_", r"¯\_(ツ)_/¯"] {
            assert_eq!((to_html(path), to_line(path)), (format!("<p>{path}</p>\n"), path.to_owned()));
        }
        assert_eq!(to_line("`\\\\nas\\a` **b**\n\\*c\\*"), r"\\nas\a b *c*");
    }
}
