//! Markdown, as sanitised HTML or as plain text.

pub mod checklist;
mod literal_signs;
mod plain_text;

use std::sync::LazyLock;

use comrak::nodes::NodeValue::{
    Code, CodeBlock, Heading, HtmlBlock, HtmlInline, Image, LineBreak, Link, Raw, SoftBreak, Text,
};

pub use plain_text::from_plain_text;

/// A short text can describe a table of a million cells, or nest so deep that cleaning it takes seconds.
const NODE_LIMIT: usize = 30_000;
const DEPTH_LIMIT: usize = 32;

static SANITISER: LazyLock<ammonia::Builder<'static>> = LazyLock::new(|| {
    let mut sanitiser = ammonia::Builder::default();
    sanitiser
        .rm_tags(["img"])
        .add_tags(["button"])
        .add_tag_attributes("button", ["name", "value", "role", "aria-checked", "aria-label"])
        .add_allowed_classes("span", ["mention"])
        .set_tag_attribute_value("a", "target", "_blank")
        .link_rel(Some("external noopener noreferrer"));
    sanitiser
});

/// Gives the byte ranges of the mentions in a run of text.
pub type FindMentions<'a> = &'a dyn Fn(&str) -> Vec<(usize, usize)>;

/// Renders what someone typed. HTML in it is shown as text, and pictures become links, so that reading a page
/// sends no request to a third party.
pub fn to_html(markdown: &str) -> String {
    to_html_with_mentions(markdown, &|_| Vec::new())
}

pub fn to_html_with_mentions(markdown: &str, mentions: FindMentions<'_>) -> String {
    render(markdown, mentions, &mut |is_done| if is_done { "☑" } else { "☐" }.to_owned())
}

/// For a text that is no Markdown. Each of the byte ranges `links` is a web address or a mention.
pub fn plain_to_html(text: &str, links: &[(usize, usize)]) -> String {
    // A table in a reply by mail is drawn with these signs.
    let class = if text.contains("|\n|") { "lines has-table" } else { "lines" };
    if text.is_empty() { String::new() } else { format!(r#"<p class="{class}">{}</p>"#, linked(text, links)) }
}

/// For a mail, which has no stylesheet.
pub fn quotation(text: &str, is_plain: bool) -> String {
    match text {
        "" => String::new(),
        _ if is_plain => format!(r#"<p style="white-space:pre-wrap">{}</p>"#, linked(text, &[])),
        _ => to_html(text),
    }
}

fn linked(text: &str, links: &[(usize, usize)]) -> String {
    let piece = |from: usize, to: usize| {
        text.get(from..to).unwrap_or_default().replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
    };
    let (mut html, mut from) = (String::new(), 0);
    for &(start, end) in links {
        html += &piece(from, start);
        html += &match piece(start, end) {
            name if name.starts_with('@') => format!(r#"<span class="mention">{name}</span>"#),
            url => format!(r#"<a href="{url}" target="_blank" rel="external noopener noreferrer">{url}</a>"#),
        };
        from = end;
    }
    html + &piece(from, text.len())
}

/// With each box of a checklist as a button that sends its number as `tick` or `untick`.
pub fn to_tickable_html(markdown: &str, mentions: FindMentions<'_>) -> String {
    let items = checklist::items(markdown);
    let mut numbered = items.iter().enumerate();
    render(markdown, mentions, &mut |is_done| {
        let Some((index, item)) = numbered.next() else { return String::new() };
        let (name, label) = (if is_done { "untick" } else { "tick" }, ammonia::clean_text(&item.text(markdown)));
        let role = format!(r#"role="checkbox" aria-checked="{is_done}" aria-label="{label}""#);
        format!(r#"<button name="{name}" value="{index}" {role}></button>"#)
    })
}

fn render(markdown: &str, mentions: FindMentions<'_>, draw_box: &mut dyn FnMut(bool) -> String) -> String {
    if markdown.is_empty() {
        return String::new();
    }
    let as_typed = || format!("<pre>{}</pre>", markdown.replace('&', "&amp;").replace('<', "&lt;"));
    if has_too_many_cells(markdown) {
        return as_typed();
    }
    let (arena, options) = (comrak::Arena::new(), options(markdown));
    let document = literal_signs::parse(&arena, markdown, &options);
    for (index, node) in document.descendants().enumerate() {
        if index >= NODE_LIMIT || node.ancestors().nth(DEPTH_LIMIT).is_some() {
            return as_typed();
        }
        let value = &mut node.data.borrow_mut().value;
        match value {
            Image(target) => *value = Link(target.clone()),
            // The page around the text has the first two levels.
            Heading(heading) => heading.level = 3,
            Text(text) if text.contains('@') => *value = Raw(linked(text, &mentions(text))),
            _ => {}
        }
    }
    let mut html = String::new();
    // Writing into a string cannot fail.
    let _ = comrak::format_html(document, &options, &mut html);
    // What was typed has been escaped, so only the parser's own boxes match.
    let mut pieces = html.split(r#"<input type="checkbox" "#);
    let mut drawn = pieces.next().unwrap_or_default().to_owned();
    for (attributes, rest) in pieces.filter_map(|piece| piece.split_once("/>")) {
        drawn += &(draw_box(attributes.contains("checked")) + rest);
    }
    SANITISER.clean(&drawn).to_string()
}

/// The words of a short excerpt on one line, without the marks that style them.
pub fn to_line(excerpt: &str) -> String {
    if excerpt.is_empty() {
        return String::new();
    }
    let (arena, mut line) = (comrak::Arena::new(), String::new());
    for node in literal_signs::parse(&arena, excerpt, &options(excerpt)).descendants() {
        let value = &node.data.borrow().value;
        if value.block() || matches!(value, SoftBreak | LineBreak) {
            line.push(' ');
        }
        match value {
            Text(text) => line.push_str(text),
            HtmlInline(text) => line.push_str(text),
            Code(code) => line.push_str(&code.literal),
            CodeBlock(code) => line.push_str(&code.literal),
            HtmlBlock(html) => line.push_str(&html.literal),
            _ => {}
        }
    }
    line.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The parser fills each row up to the width of its table, so this has to be known before it runs. It may count too
/// many, never too few.
fn has_too_many_cells(markdown: &str) -> bool {
    let (mut columns, mut cells) = (0, 0);
    for line in markdown.replace("\r\n", "\n").split(['\n', '\r']) {
        if line.trim_matches([' ', '\t']).is_empty() {
            columns = 0;
        } else if line.contains('-') && line.chars().all(|sign| "|-:>".contains(sign) || sign.is_whitespace()) {
            columns = columns.max(line.matches('|').count() + 1);
        }
        cells += columns;
    }
    cells > NODE_LIMIT
}

fn options(markdown: &str) -> comrak::Options<'static> {
    let mut options = comrak::Options::default();
    options.extension.autolink = true;
    options.extension.strikethrough = true;
    options.extension.table = !has_too_many_cells(markdown);
    options.extension.tasklist = true;
    options.render.hardbreaks = true;
    options.render.escape = true;
    options
}

#[cfg(test)]
mod tests {
    use super::{to_html, to_line};

    #[test]
    fn an_excerpt_keeps_every_word_and_no_mark() {
        let text = "# A\nb**c** `d`\n[e](https://example.com) <i> 2*3\n- f\n- g\n\n|h|i|\n|-|-|\n\n```\nj\n```\n<div>k";
        assert_eq!(to_line(text), "A bc d e <i> 2*3 f g h i j <div>k");
    }

    #[test]
    fn a_checklist_shows_its_ticks() {
        let html = to_html("- [x] a\n- [ ] b");
        assert!(html.contains("☑ a") && html.contains("☐ b"), "{html}");
    }

    #[test]
    fn text_that_would_unfold_hugely_is_shown_as_typed() {
        let table = format!("{}|\n{}|\n{}", "|<".repeat(100), "|-".repeat(100), "a\n".repeat(400));
        for text in [table, format!("{} <b>", ">".repeat(5000))] {
            assert_eq!(to_html(&text), format!("<pre>{}</pre>", text.replace('<', "&lt;")));
        }
    }

    #[test]
    fn a_very_wide_table_is_never_built() {
        for (quote, end) in [("", "\n"), ("> ", "\r\n"), ("", "\r")] {
            let lines = ["|a".repeat(5000), "|-".repeat(5000)].into_iter().chain(vec!["b".to_owned(); 2000]);
            let text: String = lines.map(|line| format!("{quote}{line}{end}")).collect();
            let arena = comrak::Arena::new();
            let nodes = comrak::parse_document(&arena, &text, &super::options(&text)).descendants().count();
            assert!(nodes < 5000 && to_html(&text).starts_with("<pre>"), "{nodes}");
        }
        assert!(to_html(&format!("|a|b|\n|-|-|\n{}", "|c|d|\n".repeat(1000))).starts_with("<table>"));
    }

    #[test]
    fn markup_stays_text_and_nothing_is_fetched_or_run() {
        let html = to_html("**bold** <script>x</script> [a](javascript:x) ![b](https://example.com/b.png)");
        assert!(html.contains("<strong>bold</strong> &lt;script&gt;"), "{html}");
        assert!(html.contains(r#"<a href="https://example.com/b.png""#), "{html}");
        assert!(!html.contains("javascript:") && !html.contains("<img"), "{html}");
    }
}
