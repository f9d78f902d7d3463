//! An HTML mail as plain text, with `>` before what it quotes and `[cid:…]` where it shows a picture.

use std::cell::RefCell;

use html5ever::LocalName;
use html5ever::tokenizer::states::RawKind;
use html5ever::tokenizer::{BufferQueue, Tag, TagKind, Token, TokenSink, TokenSinkResult, Tokenizer, TokenizerOpts};

const BLOCKS: [&str; 16] =
    ["p", "div", "li", "ul", "ol", "tr", "table", "blockquote", "pre", "hr", "h1", "h2", "h3", "h4", "h5", "h6"];
const UNSEEN: [&str; 3] = ["style", "script", "title"];
/// The ids and classes of Gmail, Outlook, Apple Mail and Thunderbird, in lower case. That of Outlook on phones is not
/// among them, because people type into it.
const SIGNATURES: [&str; 4] = ["gmail_signature", "signature", "applemailsignature", "moz-signature"];

#[derive(Default)]
pub struct PlainText {
    pub text: String,
    /// Its program marks signatures, and they are left out. So whatever is still there was meant.
    pub marks_signatures: bool,
    /// What describes its pictures. Outlook puts these into the plain text, in brackets.
    pub alt_texts: Vec<String>,
}

pub fn to_text(html: &str) -> PlainText {
    let input = BufferQueue::default();
    input.push_back(html.into());
    let tokenizer = Tokenizer::new(Sink::default(), TokenizerOpts::default());
    while !input.is_empty() {
        let _ = tokenizer.feed(&input);
    }
    tokenizer.end();
    let mut writer = tokenizer.sink.0.take();
    writer.end_block();
    PlainText { text: writer.text, marks_signatures: writer.marks_signatures, alt_texts: writer.alt_texts }
}

#[derive(Default)]
struct Sink(RefCell<Writer>);

impl TokenSink for Sink {
    type Handle = ();

    fn process_token(&self, token: Token, _: u64) -> TokenSinkResult<()> {
        let mut writer = self.0.borrow_mut();
        match token {
            Token::CharacterTokens(text) => {
                let is_postscript =
                    ["PS:", "PS ", "PS\u{a0}", "P.S"].iter().any(|start| text.trim_start().starts_with(start));
                writer.left_out.take_if(|(name, _)| is_postscript && &**name == "div");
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
    is_preformatted: bool,
    /// The element that is being passed over, and how many of its name are open.
    left_out: Option<(LocalName, usize)>,
    /// The address of the open link, and where in the line it began.
    link: Option<(String, usize)>,
    /// For each open list, the number of its last item, unless it has bullets.
    lists: Vec<Option<usize>>,
    alt_texts: Vec<String>,
    has_own_text: bool,
    marks_signatures: bool,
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
        self.marks_signatures |= self.open_quotes == 0 && (is_signature || names.contains("gmail_"));
        // People also type inside the signature. Then nothing stands before it.
        let is_left_out = (is_signature && self.has_own_text && &*tag.name == "div")
            || (names.contains("gmail_signature_prefix") && &*tag.name == "span")
            || (UNSEEN.contains(&&*tag.name) && !tag.self_closing);
        match &*tag.name {
            _ if is_left_out => self.left_out = Some((tag.name.clone(), 1)),
            "br" => self.end_line(),
            "ul" => self.lists.push(None),
            "ol" => {
                self.lists.push(Some(attribute(tag, "start").parse::<u16>().map_or(0, |start| start.max(1) - 1).into()))
            }
            "li" => self.begin_item(),
            "s" | "strike" | "del" => self.line.push_str("~~"),
            "td" | "th" => self.write(" "),
            "pre" => self.is_preformatted = true,
            "a" => self.link = Some((attribute(tag, "href").to_owned(), self.line.len())),
            "img" if attribute(tag, "src").starts_with("cid:") => {
                self.alt_texts.push(attribute(tag, "alt").to_owned());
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
        match &*tag.name {
            "pre" => self.is_preformatted = false,
            "ul" | "ol" => _ = self.lists.pop(),
            "s" | "strike" | "del" => self.line.push_str("~~"),
            "blockquote" => self.open_quotes -= usize::from(self.blockquotes.pop().unwrap_or(false)),
            "a" => {
                let Some((url, start)) = self.link.take().filter(|(url, _)| url.starts_with("http")) else { return };
                let label = self.line.get(start..).unwrap_or_default().trim();
                if !label.is_empty() && !label.starts_with("[cid:") && !url.contains(label) {
                    self.line.push_str(&format!(" <{url}>"));
                }
            }
            _ => {}
        }
    }

    fn begin_item(&mut self) {
        self.line = match self.lists.last_mut() {
            Some(Some(number)) => {
                *number += 1;
                format!("{number}. ")
            }
            _ => "- ".to_owned(),
        };
    }

    fn write(&mut self, text: &str) {
        for letter in text.chars() {
            match letter {
                '\n' if self.is_preformatted => self.end_line(),
                _ if self.is_preformatted || !letter.is_ascii_whitespace() => self.line.push(letter),
                _ if self.line.is_empty() || self.line.ends_with(' ') => {}
                _ => self.line.push(' '),
            }
            self.has_own_text |= self.open_quotes == 0 && !letter.is_whitespace();
        }
    }

    fn end_block(&mut self) {
        let is_only_a_marker = self.line == "- "
            || self.line.strip_suffix(". ").is_some_and(|number| {
                self.lists.last().copied().flatten().is_some_and(|last| last.to_string() == number)
            });
        if !self.line.is_empty() && !is_only_a_marker {
            self.end_line();
        }
    }

    fn end_line(&mut self) {
        self.text.push_str(if self.open_quotes > 0 { "> " } else { "" });
        self.text.push_str(&std::mem::take(&mut self.line));
        self.text.push('\n');
    }
}

fn attribute<'a>(tag: &'a Tag, name: &str) -> &'a str {
    tag.attrs.iter().find(|attribute| &*attribute.name.local == name).map_or("", |attribute| &attribute.value)
}
