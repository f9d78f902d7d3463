//! An event as a sentence with a link. Slack shows the `blocks`, and Mattermost the `text`.

use std::collections::HashMap;

use anyhow::Context;
use minijinja::{Environment, context};
use serde_json::{Value, json};
use tablo_model::account::Locale;
use tablo_model::text::cut;

use super::payload::Payload;

const EXCERPT_LENGTH: usize = 300;

/// In English and French, under the name of each event. One for many items at once has `.several` after that.
type Sentences = HashMap<String, [String; 2]>;

pub fn message(payload: &Payload<Value>, item: &Value, locale: Locale) -> anyhow::Result<Value> {
    let sentences: Sentences = serde_json::from_str(include_str!("../../../mails/chat.json"))?;
    let wording = |name: &str| {
        sentences.get(name).map(|both| &both[usize::from(locale == Locale::French)]).context("an event has no sentence")
    };
    let first = |pointers: &[&str]| {
        pointers.iter().filter_map(|pointer| item.pointer(pointer)?.as_str()).find(|text| !text.is_empty())
    };
    let actor = payload.actor.as_ref().map(|actor| actor.name.as_str()).filter(|name| !name.is_empty());
    let facts = context! {
        actor => actor.unwrap_or(wording("someone")?),
        title => first(&["/title", "/name", "/person/name", "/email"]).unwrap_or_default(),
        state => first(&["/state"]).unwrap_or_default(),
        count => item["count"].as_u64(),
    };
    let is_several = item.get("count").is_some();
    let name = format!("{}{}", payload.event, if is_several { ".several" } else { "" });
    let mut sentence = Environment::new().render_str(wording(&name)?, facts)?;
    if let Some(tablo) = &payload.tablo {
        sentence = format!("{} · {sentence}", tablo.name);
    }
    let asked = first(&["/description"]).filter(|_| payload.event.as_str() == "request.created");
    if let Some(said) = first(&["/body", "/comment", "/reason"]).or(asked).filter(|_| !is_several) {
        let excerpt = cut(said, EXCERPT_LENGTH);
        sentence = format!("{sentence} — {excerpt}{}", if excerpt.len() < said.len() { "…" } else { "" });
    }
    let sentence = harmless(&sentence);
    let link = format!("<{}|{}>", payload.url, wording("open")?);
    Ok(json!({
        "text": format!("{} {link}", without_markdown(&sentence)),
        "blocks": [
            { "type": "section", "text": { "type": "plain_text", "text": cut(&sentence, 3000), "emoji": false } },
            { "type": "context", "elements": [{ "type": "mrkdwn", "text": link }] },
        ],
    }))
}

/// On one line, with no link under another name, and an invisible break after each `@`, so that it calls nobody.
fn harmless(text: &str) -> String {
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('@', "@\u{200b}")
}

/// An address stays as it is, because a backslash would become part of its link.
fn without_markdown(text: &str) -> String {
    let is_address = |word: &str| word.starts_with("https://") && !word.contains(['\\', '*', '~', '`', '[', ']', '|']);
    let escape = |sign: char| r"\*_~`[]#|".contains(sign).then_some('\\').into_iter().chain([sign]);
    let word = |word: &str| if is_address(word) { word.to_owned() } else { word.chars().flat_map(escape).collect() };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use tablo_model::webhook::WebhookEvent;

    #[test]
    fn each_event_that_is_merged_has_a_sentence_for_several() {
        let sentences: super::Sentences = serde_json::from_str(include_str!("../../../mails/chat.json")).unwrap();
        for event in WebhookEvent::ALL.iter().filter(|event| ["task", "file", "approval"].contains(&event.subject())) {
            assert!(sentences[&format!("{event}.several")].iter().all(|text| text.contains("{{ count }}")));
        }
    }

    #[test]
    fn an_address_stays_whole_and_cannot_hide_markup() {
        let text = super::without_markdown("_a_ https://example.com/a_b#c https://x[y](z)");
        assert_eq!(text, r"\_a\_ https://example.com/a_b#c https://x\[y\](z)");
    }
}
