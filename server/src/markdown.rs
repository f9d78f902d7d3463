/// Renders what someone typed. HTML in it is shown as text, and pictures become links, so that reading a page
/// sends no request to a third party.
pub fn to_html(markdown: &str) -> String {
    if markdown.is_empty() {
        return String::new();
    }
    let mut options = comrak::Options::default();
    options.extension.autolink = true;
    options.extension.strikethrough = true;
    options.extension.table = true;
    options.render.hardbreaks = true;
    options.render.escape = true;

    let arena = comrak::Arena::new();
    let document = comrak::parse_document(&arena, markdown, &options);
    for node in document.descendants() {
        use comrak::nodes::NodeValue::{Heading, Image, Link};
        let value = &mut node.data.borrow_mut().value;
        match value {
            Image(target) => *value = Link(target.clone()),
            // The page around the text has the first two levels.
            Heading(heading) => heading.level = 3,
            _ => {}
        }
    }
    let mut html = String::new();
    // Writing into a string cannot fail.
    let _ = comrak::format_html(document, &options, &mut html);
    ammonia::Builder::default().rm_tags(["img"]).link_rel(Some("external noopener noreferrer")).clean(&html).to_string()
}

#[cfg(test)]
mod tests {
    use super::to_html;

    #[test]
    fn markup_stays_text_and_nothing_is_fetched_or_run() {
        let html = to_html("**bold** <script>x</script> [a](javascript:x) ![b](https://example.com/b.png)");
        assert!(html.contains("<strong>bold</strong> &lt;script&gt;"), "{html}");
        assert!(html.contains(r#"<a href="https://example.com/b.png""#), "{html}");
        assert!(!html.contains("javascript:") && !html.contains("<img"), "{html}");
    }
}
