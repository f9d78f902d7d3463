//! Reading what people typed.

use linkify::{LinkFinder, LinkKind};
use unicode_normalization::UnicodeNormalization;

/// A reply address has half as many.
const TOKEN_DIGITS: usize = 64;

/// For telling names apart, so "Weiß" is not "Weiss".
pub fn without_case_or_accents(text: &str) -> String {
    text.nfd().filter(|letter| !('\u{300}'..='\u{36f}').contains(letter)).flat_map(char::to_lowercase).collect()
}

/// Letters that have no accent to take off, and below them what each is typed as.
const STROKED: &str = "ȺɑⱥⱭƀƁƂƃɃɓƇƈȻȼɕÐðĐđƉƊƋƌȡɖɗƎƏƐǝɆɇəɛⱸƑƒƓƔǤǥɠɣĦħɦⱧⱨıƖƗɨɩȷɈɉʝĸƘƙⱩⱪŁłƚȴȽɫɬɭⱠⱡⱢɱⱮŊ\
                       ŋƝƞȠȵɲɳØøƆƟɔɵⱺƤƥⱣɋʠɌɍɼɽɾⱤƩȿʂʃⱾŦŧƫƬƭƮȶȾʈⱦƱɄʉʊƲɅʋʌⱱⱴƿǷⱲⱳƳƴȜȝɎɏỾỿƵƶƷȤȥɀʐʑʒⱫⱬⱿς";
const UNSTROKED: &str = "aaaabbbbbbcccccdddddddddddeeeeeeeeeffgggggghhhhhiiiiijjjjkkkkklllllllllllmmn\
                         nnnnnnnooooooopppqqrrrrrrsssssttttttttttuuuuvvvvvvwwwwyyyyyyyyzzzzzzzzzzzzσ";

/// As a search compares text. Postgres has its own `fold` for its indexes, and a test keeps the two alike.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    // Accents, and the vowel signs of Hebrew and Arabic.
    let is_mark =
        |letter: &char| matches!(letter, '\u{300}'..='\u{36f}' | '\u{5b0}'..='\u{5bd}' | '\u{64b}'..='\u{655}');
    let unstroked = |letter: char| match letter.is_ascii() {
        true => letter,
        false => STROKED.chars().zip(UNSTROKED.chars()).find(|pair| pair.0 == letter).map_or(letter, |pair| pair.1),
    };
    let folded: String =
        text.nfkd().filter(|letter| !is_mark(letter)).flat_map(char::to_lowercase).map(unstroked).collect();
    folded.replace('œ', "oe").replace('æ', "ae").replace('ß', "ss").replace('þ', "th")
}

/// Their byte ranges.
pub fn web_addresses(text: &str) -> Vec<(usize, usize)> {
    let links = LinkFinder::new().kinds(&[LinkKind::Url]).links(text);
    let is_web = |url: &str| url.starts_with("https://") || url.starts_with("http://");
    links.filter(|link| is_web(link.as_str())).map(|link| (link.start(), link.end())).collect()
}

/// Of a file's name, in lower case. What follows the dot of `Plan v1.2 final` is none.
pub fn extension(name: &str) -> Option<String> {
    let (_, end) = name.rsplit_once('.')?;
    let is_one = end.len() <= 8 && end.chars().all(char::is_alphanumeric) && end.contains(char::is_alphabetic);
    is_one.then(|| end.to_lowercase())
}

/// `name`, `name (2)`, `name (3)` and so on, with the extension staying last.
pub fn numbered(name: &str, number: u32) -> String {
    let (stem, extension) = name.split_at(name.rfind('.').unwrap_or(name.len()));
    if number > 1 { format!("{stem} ({number}){extension}") } else { name.to_owned() }
}

/// A quoted mail of Tablo's can hold a link that sets a password, and a reply address. Others must see neither. A
/// scanner may have encoded the sign before the secret, and a mail program may have wrapped it.
pub fn without_tokens_of_links(text: &str) -> String {
    let mut text = text.to_owned();
    for opening in ["token=", "token%3D", "token%3d", "token%253D", "token-3D", "+", "%2B"] {
        let mut pieces = text.split(opening);
        let first = pieces.next().unwrap_or_default().to_owned();
        text = pieces.fold(first, |mut kept, piece| {
            kept.push_str(opening);
            kept.extend(after_secret(piece).map_or(["", piece], |rest| ["…", rest]));
            kept
        });
    }
    text
}

fn after_secret(text: &str) -> Option<&str> {
    let after_digits = |text| str::trim_start_matches(text, |digit: char| digit.is_ascii_hexdigit());
    let rest = after_digits(text);
    let on_this_line = text.len() - rest.len();
    let next_line = rest.strip_prefix('\n').filter(|_| on_this_line < TOKEN_DIGITS).unwrap_or_default();
    let next_line = next_line.trim_start_matches(['>', ' ']);
    let on_the_next = next_line.len() - after_digits(next_line).len();
    match on_this_line + on_the_next {
        TOKEN_DIGITS => Some(if on_the_next > 0 { after_digits(next_line) } else { rest }),
        _ => (on_this_line >= TOKEN_DIGITS / 2).then_some(rest),
    }
}
