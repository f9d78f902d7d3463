//! What is new in a reply, and the whole of it as text.

use mail_parser::MessageParser;
use tablo_model::text::cut;

use super::copy::{self, Sent};
pub use super::parts::MailedFile;
use super::parts::Parts;
use crate::media_type::is_picture;
use crate::text::without_tokens_of_links;

/// Far more than a message may hold, quotes included.
const TEXT_BYTES: usize = 1 << 20;
/// A larger picture is no logo, and is kept wherever it stands.
pub const LOGO_BYTES: usize = 60 << 10;

pub struct Content {
    pub text: String,
    pub files: Vec<MailedFile>,
    /// With its header, its signature and its quotes.
    pub whole_text: String,
}

pub fn read(raw: &[u8], sent: &Sent) -> Option<Content> {
    let parts = Parts::read(raw)?;
    let (text, whole) = (copy::new_text(cut(&parts.text(false), TEXT_BYTES), sent), parts.text(true));
    let names: String = parts.files.iter().map(|file| format!("Attachment: {}\n", file.name)).collect();
    let body = copy::without_links_of_the_copy(cut(&whole, TEXT_BYTES), sent);
    let whole_text = tidy(&format!("{}{names}\n{body}", header_of(raw)?));
    let is_in_signature_or_copy = |placeholder: &String| whole.contains(placeholder) && !text.contains(placeholder);
    let is_logo = |file: &MailedFile| {
        file.placeholder.as_ref().is_some_and(is_in_signature_or_copy)
            && is_picture(&file.bytes)
            && file.bytes.len() <= LOGO_BYTES
    };
    Some(Content {
        files: parts.files.into_iter().filter(|file| !is_logo(file)).collect(),
        text: tidy(&text),
        whole_text,
    })
}

fn header_of(raw: &[u8]) -> Option<String> {
    let message = MessageParser::new().parse_headers(raw)?;
    let person = |address: &mail_parser::Addr<'_>| {
        format!("{} <{}>", address.name().unwrap_or_default(), address.address().unwrap_or_default()).trim().to_owned()
    };
    let people = |list: Option<&mail_parser::Address<'_>>| {
        list.map(|list| list.iter().map(person).collect::<Vec<_>>().join(", "))
    };
    let fields = [
        ("From", people(message.from())),
        ("To", people(message.to())),
        ("Cc", people(message.cc())),
        ("Date", message.date().map(mail_parser::DateTime::to_rfc822)),
        ("Subject", message.subject().map(str::to_owned)),
    ];
    Some(fields.into_iter().filter_map(|(name, value)| Some(format!("{name}: {}\n", cut(&value?, 2000)))).collect())
}

/// Without what stood for a picture or repeats an address, and without a secret that a quote may have left.
fn tidy(text: &str) -> String {
    let is_unseen = |sign: char| (sign.is_control() && !"\n\t".contains(sign)) || "\u{fffc}\u{feff}".contains(sign);
    let mut text = text.replace(is_unseen, "");
    for (opening, closing) in [("[cid:", ']'), ("[image: ", ']'), ("<mailto:", '>'), ("<tel:", '>')] {
        let mut pieces = text.split(opening);
        let first = pieces.next().unwrap_or_default();
        let rest = pieces.map(|piece| piece.split_once(closing).map_or(piece, |(_, after)| after));
        text = std::iter::once(first).chain(rest).collect();
    }
    without_tokens_of_links(text.trim())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use crate::mail::headers::Headers;

    const PIECES: &str = "From: a@example.com\n|\n|\r\n|--b\n|--b--\n|> |-- \n|On |wrote:|De :|é|=\n|=E9|[cid:|token=|\
        Content-Type: multipart/mixed; boundary=b\n|Content-Type: text/html\n|Content-Type: message/rfc822\n|\
        Content-Type: text/plain; format=flowed\n|Content-Transfer-Encoding: base64\n|Content-ID: <c>\n|\
        <blockquote>|</blockquote>|<div id=signature>|</div>|<a href=http://a>|</a>|<br>|<style>|<meta charset=x>|\
        <table>|</table>|<tr>|<td>|<td rowspan=2>|<ol>|<li>|http://a";

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn any_mail_is_read_without_a_panic(
            pieces in prop::collection::vec(prop::sample::select(PIECES.split('|').collect::<Vec<_>>()), 0..60),
            tail in prop::collection::vec(any::<u8>(), 0..8),
        ) {
            let raw = [pieces.concat().as_bytes(), &tail].concat();
            let sent = super::Sent { versions: vec!["é\nOn wrote: é".into()], ..Default::default() };
            let content = Headers::read(&raw).and_then(|_| super::read(&raw, &sent));
            prop_assert!(content.is_none_or(|content| !content.text.contains(['\0', '\r'])));
        }
    }
}
