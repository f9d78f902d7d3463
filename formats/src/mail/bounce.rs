//! A mail server's report that a mail could not be delivered.

use uuid::Uuid;

use super::headers::Headers;

/// The report and the header of the returned mail both come early.
const SEARCHED_BYTES: usize = 256 << 10;

pub struct Bounce {
    /// Of the `Message-ID`s and the `X-Tablo-Mail` fields that it quotes.
    pub mail_ids: Vec<Uuid>,
    pub reason: String,
}

/// `None` for any other automatic mail, such as an absence note or a warning of a delay.
pub fn read(headers: &Headers, raw: &[u8]) -> Option<Bounce> {
    let text = String::from_utf8_lossy(&raw[..raw.len().min(SEARCHED_BYTES)]).replace("\r\n", "\n");
    // A line that begins with a space continues the one above.
    let text = text.replace("\n ", " ").replace("\n\t", " ");
    let has_failed = match field(&text, "action") {
        Some(action) => action.to_lowercase().starts_with("failed"),
        // Older servers write only prose.
        None => headers.is_from_mail_server && !["delay", "warning"].iter().any(|word| headers.subject.contains(word)),
    };
    if !has_failed {
        return None;
    }
    let quoted = text.split('<').filter_map(|rest| Uuid::try_parse(rest.split_once('@')?.0).ok());
    let diagnosis = field(&text, "diagnostic-code").map(|code| code.split_once(';').map_or(code, |(_, text)| text));
    let reason = diagnosis.or(field(&text, "status")).or(field(&text, "subject")).unwrap_or("bounced");
    Some(Bounce { mail_ids: quoted.take(100).collect(), reason: reason.to_owned() })
}

fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    fields.find(|(found, _)| found.eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
}
