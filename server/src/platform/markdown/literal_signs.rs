//! People type signs that Markdown would swallow, where they cannot be meant as marks. These stay as typed.

use std::collections::HashMap;

use comrak::nodes::ListType;
use comrak::nodes::NodeValue::{Code, CodeBlock, HtmlBlock, HtmlInline, Image, Item, Link, List, Text};

/// Each sign with the noncharacter that stands in for it, which the parser takes for a letter.
const STAND_INS: [(char, char); 7] = [
    ('\\', '\u{fdd0}'),
    ('*', '\u{fdd1}'),
    ('~', '\u{fdd2}'),
    ('[', '\u{fdd3}'),
    ('+', '\u{fdd4}'),
    ('-', '\u{fdd5}'),
    ('#', '\u{fdd6}'),
];

pub fn parse<'a>(arena: &'a comrak::Arena<'a>, markdown: &str, options: &comrak::Options<'_>) -> comrak::Node<'a> {
    let whole = WholeText::of(markdown);
    let hidden: String = markdown.split_inclusive('\n').map(|line| hide(line, &whole)).collect();
    let document = comrak::parse_document(arena, &hidden, options);
    if hidden != markdown {
        document.descendants().for_each(bring_back);
    }
    keep_typed_numbers(arena, document);
    document
}

/// What decides the meaning of a line from elsewhere.
struct WholeText {
    /// How often each `[label]` occurs, in lower case.
    labels: HashMap<String, usize>,
    /// It has a line such as `+ 20%`, so `- 10%` is no bullet either.
    is_a_sum: bool,
}

impl WholeText {
    fn of(markdown: &str) -> Self {
        let mut labels = HashMap::new();
        for (label, _) in markdown.split('[').skip(1).filter_map(|rest| rest.split_once(']')) {
            *labels.entry(label.to_lowercase()).or_default() += 1;
        }
        Self { labels, is_a_sum: markdown.lines().any(|line| line.strip_prefix("+ ").is_some_and(starts_a_number)) }
    }
}

fn starts_a_number(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit())
}

fn hide(line: &str, whole: &WholeText) -> String {
    let has_a_path = has_a_path(line);
    let first_bracket = line.find('[');
    let shown = |(at, sign): (usize, char)| {
        let (before, after) = (&line[..at], &line[at + sign.len_utf8()..]);
        let is_literal = match sign {
            '\\' => has_a_path,
            _ if before.ends_with('\\') && !has_a_path => false,
            // A size, such as 2*3.
            '*' => before.ends_with(|last: char| last.is_ascii_digit()) && starts_a_number(after),
            // About so many.
            '~' => !before.ends_with('~') && starts_a_number(after),
            // It would define a link that nothing uses, and vanish.
            '[' if first_bracket == Some(at) && before.trim_matches([' ', '>', '-', '*']).is_empty() => {
                after.split_once("]:").is_some_and(|(label, _)| whole.labels.get(&label.to_lowercase()) == Some(&1))
            }
            // Two dashes start a signature. They would make a heading of the line above.
            '-' if at == 0 && after.trim_end() == "-" => true,
            '+' | '-' => at == 0 && whole.is_a_sum && after.strip_prefix(' ').is_some_and(starts_a_number),
            '#' => at == 0 && after.starts_with(" of "),
            _ => false,
        };
        STAND_INS.iter().find(|(own, _)| is_literal && *own == sign).map_or(sign, |(_, stand_in)| *stand_in)
    };
    line.char_indices().map(shown).collect()
}

fn bring_back(node: comrak::Node<'_>) {
    let value = &mut node.data.borrow_mut().value;
    let text = match value {
        Text(text) => text.to_mut(),
        Code(code) => &mut code.literal,
        CodeBlock(code) => &mut code.literal,
        HtmlBlock(html) => &mut html.literal,
        HtmlInline(html) => html,
        Link(link) | Image(link) => &mut link.url,
        _ => return,
    };
    let own = |letter| STAND_INS.iter().find(|(_, stand_in)| *stand_in == letter).map_or(letter, |(own, _)| *own);
    *text = text.chars().map(own).collect();
}

/// Someone who answers questions 2, 5 and 7 does not mean 2, 3 and 4. So a list starts anew where its numbers skip.
fn keep_typed_numbers<'a>(arena: &'a comrak::Arena<'a>, document: comrak::Node<'a>) {
    let number = |node: comrak::Node<'_>| match &node.data.borrow().value {
        Item(item) if item.list_type == ListType::Ordered => Some(item.start),
        _ => None,
    };
    let skips = |item: comrak::Node<'a>| {
        let own = number(item)?;
        (own > number(item.previous_sibling()?)? + 1).then_some((item, own))
    };
    for (item, start) in document.descendants().filter_map(skips).collect::<Vec<_>>().into_iter().rev() {
        let Some(list) = item.parent() else { continue };
        let List(mut shape) = list.data.borrow().value.clone() else { continue };
        shape.start = start;
        let rest = arena.alloc(List(shape).into());
        item.following_siblings().collect::<Vec<_>>().into_iter().for_each(|later| rest.append(later));
        list.insert_after(rest);
    }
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
    fn what_people_type_without_meaning_markdown_is_all_shown() {
        for text in [
            "[Budget]: 5000\n[Deadline]: Friday",
            "[site]: example.com",
            "+ 20% VAT\n- 10% discount",
            "2~3 days or 4~5 weeks, ~10 pages and ~20 photos",
            "Thanks\n--\nSample Client",
            "# of pages: 12",
        ] {
            assert_eq!(to_html(text), format!("<p>{}</p>\n", text.replace('\n', "<br>\n")));
        }
    }

    #[test]
    fn the_marks_that_look_like_them_still_work() {
        let html = to_html("- 10 photos\n\n~~5~~ [a][site]\n\nTitle\n---\n\n[site]: https://example.com");
        for part in ["<li>10 photos</li>", "<del>5</del>", "href=\"https://example.com\"", "<h3>Title</h3>"] {
            assert!(html.contains(part), "{html}");
        }
    }

    #[test]
    fn a_list_keeps_the_numbers_that_skip() {
        let lists = |text| to_html(text).replace('\n', "").replace("<li>", "").replace("</li>", "");
        assert_eq!(lists("2. a\n5. b\n6. c\n9. d"), r#"<ol start="2">a</ol><ol start="5">bc</ol><ol start="9">d</ol>"#);
        assert_eq!(lists("1. a\n1. b\n1. c"), "<ol>abc</ol>");
    }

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
