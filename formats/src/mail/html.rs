//! An HTML mail as plain text, with `>` before what it quotes and `[cid:…]` where it shows a picture.

use std::cell::RefCell;

use html5ever::LocalName;
use html5ever::tokenizer::states::RawKind;
use html5ever::tokenizer::{BufferQueue, Tag, TagKind, Token, TokenSink, TokenSinkResult, Tokenizer, TokenizerOpts};

use super::grid::Grid;
use super::signature::is_postscript;

const BLOCKS: [&str; 18] = [
    "p",
    "div",
    "li",
    "ul",
    "ol",
    "tr",
    "td",
    "th",
    "table",
    "blockquote",
    "pre",
    "hr",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
];
const UNSEEN: [&str; 3] = ["style", "script", "title"];
/// The ids and classes of Gmail, Outlook, Apple Mail and Thunderbird, in lower case. That of Outlook on phones is not
/// among them, because people type into it.
const SIGNATURES: [&str; 4] = ["gmail_signature", "signature", "applemailsignature", "moz-signature"];

pub fn to_text(html: &str, keeps_signatures: bool) -> String {
    let input = BufferQueue::default();
    input.push_back(html.into());
    let tokenizer =
        Tokenizer::new(Sink(RefCell::new(Writer { keeps_signatures, ..Writer::default() })), TokenizerOpts::default());
    while !input.is_empty() {
        let _ = tokenizer.feed(&input);
    }
    tokenizer.end();
    let mut writer = tokenizer.sink.0.take();
    writer.end_block();
    writer.text
}

struct Sink(RefCell<Writer>);

impl TokenSink for Sink {
    type Handle = ();

    fn process_token(&self, token: Token, _: u64) -> TokenSinkResult<()> {
        let mut writer = self.0.borrow_mut();
        match token {
            Token::CharacterTokens(text) => {
                writer.left_out.take_if(|(name, _)| is_postscript(&text) && &**name == "div");
                if writer.left_out.is_none() {
                    writer.write(&text);
                }
            }
            Token::TagToken(tag) => {
                writer.meet(&tag);
                if tag.kind == TagKind::StartTag && UNSEEN.contains(&&*tag.name) && !tag.self_closing {
                    return TokenSinkResult::RawData(RawKind::Rawtext);
                }
            }
            _ => {}
        }
        TokenSinkResult::Continue
    }
}

#[derive(Default)]
struct Writer {
    text: String,
    line: String,
    /// For each open `blockquote`, whether it quotes. Gmail also indents with it.
    blockquotes: Vec<bool>,
    open_quotes: usize,
    /// The element that keeps its line breaks.
    preformatted: Option<LocalName>,
    /// The element that is being passed over, and how many of its name are open.
    left_out: Option<(LocalName, usize)>,
    /// The address of the open link, and where in the line it began.
    link: Option<(String, usize)>,
    lists: Vec<List>,
    /// That of the item which has just begun. It waits for the item's first text.
    marker: String,
    tables: Vec<Grid>,
    has_own_text: bool,
    keeps_signatures: bool,
}

enum List {
    Bullets,
    /// With the number of its next item.
    Numbers(usize),
    Letters(char),
}

impl Writer {
    fn meet(&mut self, tag: &Tag) {
        if let Some((name, open)) = &mut self.left_out {
            if *name == tag.name {
                *open = if tag.kind == TagKind::StartTag { *open + 1 } else { *open - 1 };
            }
            self.left_out.take_if(|(_, open)| *open == 0);
            return;
        }
        if BLOCKS.contains(&&*tag.name) {
            self.end_block();
        }
        match tag.kind {
            TagKind::StartTag => self.open(tag),
            TagKind::EndTag => self.close(tag),
        }
    }

    fn open(&mut self, tag: &Tag) {
        let names = format!("{} {}", attribute(tag, "id"), attribute(tag, "class")).to_lowercase();
        let is_signature = names.split(' ').any(|name| SIGNATURES.contains(&name.trim_start_matches("x_")));
        let is_signature_mark = names.contains("gmail_signature_prefix") && &*tag.name == "span";
        // People also type inside the signature. Then nothing stands before it but a greeting.
        let follows_a_message = || self.has_own_text && !is_a_greeting(&self.text);
        let is_signature = is_signature_mark || (is_signature && &*tag.name == "div" && follows_a_message());
        let is_left_out =
            (is_signature && !self.keeps_signatures) || (UNSEEN.contains(&&*tag.name) && !tag.self_closing);
        if &*tag.name == "pre" || attribute(tag, "style").replace(' ', "").contains("white-space:pre") {
            self.preformatted.get_or_insert(tag.name.clone());
        }
        match &*tag.name {
            _ if is_left_out => self.left_out = Some((tag.name.clone(), 1)),
            "br" => self.end_line(),
            "ul" => self.lists.push(List::Bullets),
            "ol" => self.lists.push(match attribute(tag, "type") {
                "a" => List::Letters('a'),
                "A" => List::Letters('A'),
                _ => List::Numbers(attribute(tag, "start").parse::<u16>().unwrap_or(1).into()),
            }),
            "li" => self.begin_item(),
            "s" | "strike" | "del" => self.line.push_str("~~"),
            "table" => {
                self.tables.last_mut().into_iter().for_each(|outer| outer.holds_a_table = true);
                self.tables.push(Grid::at(self.text.len()));
            }
            "tr" => self.tables.last_mut().into_iter().for_each(Grid::add_row),
            "td" | "th" => {
                let (start, span) = (self.text.len(), |name| attribute(tag, name).parse().unwrap_or(1));
                self.tables
                    .last_mut()
                    .into_iter()
                    .for_each(|grid| grid.add_cell(start, span("colspan"), span("rowspan")));
            }
            "a" => self.link = Some((attribute(tag, "href").to_owned(), self.line.len())),
            "img" if attribute(tag, "src").starts_with("cid:") => {
                self.write(&format!("[{}]", attribute(tag, "src")));
            }
            "blockquote" => {
                let is_quote = !attribute(tag, "style").replace(' ', "").contains("border:none;padding:0px");
                self.blockquotes.push(is_quote);
                self.open_quotes += usize::from(is_quote);
            }
            _ => {}
        }
    }

    fn close(&mut self, tag: &Tag) {
        self.preformatted.take_if(|name| *name == tag.name);
        match &*tag.name {
            "ul" | "ol" => _ = self.lists.pop(),
            "s" | "strike" | "del" => self.line.push_str("~~"),
            "table" => {
                let Some(grid) = self.tables.pop() else { return };
                if let Some(lines) = grid.lines(&self.text, self.marks()) {
                    self.text.replace_range(grid.start.., &lines);
                }
            }
            "blockquote" => self.open_quotes -= usize::from(self.blockquotes.pop().unwrap_or(false)),
            "a" => {
                let Some((url, start)) =
                    self.link.take().filter(|(url, _)| url.starts_with("http") || url.starts_with("mailto:"))
                else {
                    return;
                };
                let label = self.line.get(start..).unwrap_or_default().trim();
                if !label.is_empty() && !label.starts_with("[cid:") && without_scheme(&url) != without_scheme(label) {
                    self.line.push_str(&format!(" <{}>", url.trim_start_matches("mailto:")));
                }
            }
            _ => {}
        }
    }

    fn begin_item(&mut self) {
        let indent = "  ".repeat(self.lists.len().clamp(1, 10) - 1);
        self.marker = match self.lists.last_mut() {
            Some(List::Numbers(next)) => format!("{indent}{}. ", std::mem::replace(next, *next + 1)),
            Some(List::Letters(next)) => {
                format!("{indent}{}. ", std::mem::replace(next, (*next..='z').nth(1).unwrap_or('z')))
            }
            _ => format!("{indent}- "),
        };
    }

    fn write(&mut self, text: &str) {
        for letter in text.chars() {
            match letter {
                '\n' if self.preformatted.is_some() => self.end_line(),
                _ if self.preformatted.is_some() || !letter.is_ascii_whitespace() => self.line.push(letter),
                _ if self.line.is_empty() || self.line.ends_with(' ') => {}
                _ => self.line.push(' '),
            }
            self.has_own_text |= self.open_quotes == 0 && !letter.is_whitespace();
        }
    }

    fn end_block(&mut self) {
        if !self.line.is_empty() {
            self.end_line();
        }
    }

    fn marks(&self) -> &'static str {
        if self.open_quotes > 0 { "> " } else { "" }
    }

    fn end_line(&mut self) {
        self.text.push_str(self.marks());
        self.text.push_str(&std::mem::take(&mut self.marker));
        self.text.push_str(&std::mem::take(&mut self.line));
        self.text.push('\n');
    }
}

fn is_a_greeting(text: &str) -> bool {
    text.trim_end().ends_with(',') && text.split_whitespace().nth(4).is_none()
}

fn without_scheme(address: &str) -> &str {
    ["https://", "http://", "mailto:"]
        .iter()
        .fold(address, |rest, scheme| rest.trim_start_matches(scheme))
        .trim_end_matches('/')
}

fn attribute<'a>(tag: &'a Tag, name: &str) -> &'a str {
    tag.attrs.iter().find(|attribute| &*attribute.name.local == name).map_or("", |attribute| &attribute.value)
}
