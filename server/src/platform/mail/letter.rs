//! Turns the wording in `mails/` into a subject, a text and an HTML body.

use std::collections::HashMap;
use std::sync::LazyLock;

use anyhow::Context;
use chrono::{Datelike, NaiveDate};
use minijinja::value::Serde;
use minijinja::{Environment, context};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tablo_model::account::Locale;
use tablo_model::color::Color;
use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;
use tablo_model::text::Isolated;
use uuid::Uuid;

use crate::platform::links;
use crate::platform::portal::Portal;
use crate::platform::settings::Settings;

/// An email before it is rendered.
#[doc(alias = "email")]
pub struct Letter {
    pub to: EmailAddress,
    /// The organization on whose behalf the mail is sent.
    pub sender: Option<String>,
    /// What makes its `Message-ID` unique.
    pub id: Uuid,
    /// The same in every mail about one item, so that mail programs put them together.
    pub thread: Option<String>,
    /// A bounce of it should reach the mailbox of the replies.
    pub tracks_bounces: bool,
    /// A small picture, which travels in the mail.
    pub thumbnail: Option<Vec<u8>>,
    pub invitation: Option<Invitation>,
    reply: Option<ReplyTo>,
    accent: Color,
    logo_url: Option<String>,
    template: &'static str,
    locale: Locale,
    facts: Value,
    actions: Vec<Action>,
    /// The facts of each notification. Its `kind` picks the sentence.
    entries: Vec<Value>,
    unsubscribe_url: Option<String>,
}

/// The `Content-ID` by which the HTML names the thumbnail.
pub(super) const THUMBNAIL_ID: &str = "thumbnail@tablo";

/// An iCalendar text that adds, changes or cancels a meeting.
pub struct Invitation {
    /// As in the text: `REQUEST` or `CANCEL`.
    pub method: &'static str,
    pub text: String,
}

pub struct ReplyTo {
    pub address: String,
    /// Picks the sentence that says what becomes of a reply.
    pub outcome: &'static str,
}

/// A button. What it leaves out is the letter's own.
#[derive(Clone, Default, Serialize)]
struct Action {
    url: String,
    label: Option<String>,
    accent: Option<Color>,
    logo: Option<String>,
}

/// An email as it is sent.
#[derive(Clone, Serialize, Deserialize)]
pub struct Rendered {
    pub to: String,
    pub subject: String,
    pub text: String,
    pub html: String,
    pub unsubscribe_url: Option<String>,
    #[serde(default)]
    pub reply_to: Option<String>,
    /// The text of its `.ics`.
    #[serde(default)]
    pub invitation: Option<String>,
}

#[derive(Deserialize)]
struct Wording {
    subject: String,
    body: Vec<String>,
    #[serde(default)]
    action: String,
    footnote: String,
    #[serde(default)]
    unsubscribe: String,
    #[serde(default)]
    entries: HashMap<String, String>,
    #[serde(default)]
    replies: HashMap<String, String>,
    /// With `day`, `month` and `year`.
    #[serde(default)]
    date: String,
    #[serde(default)]
    months: Vec<String>,
}

impl Letter {
    pub fn new(template: &'static str, to: EmailAddress, locale: Locale) -> Self {
        Self {
            to,
            sender: None,
            id: Uuid::new_v4(),
            thread: None,
            tracks_bounces: false,
            thumbnail: None,
            invitation: None,
            reply: None,
            accent: Color::default(),
            logo_url: None,
            template,
            locale,
            facts: serde_json::json!({}),
            actions: Vec::new(),
            entries: Vec::new(),
            unsubscribe_url: None,
        }
    }

    /// In the organization's name and look.
    pub fn from(self, settings: &Settings, portal: &Portal) -> Self {
        let (accent, logo_url) = look_of(settings, portal);
        Self { accent, logo_url, sender: Some(portal.brand.name.clone()), ..self }
    }

    /// The same, with a button that leads to `path` in its portal.
    pub fn into_portal(self, settings: &Settings, portal: &Portal, path: &LocalPath) -> Self {
        let url = self.link_into(settings, portal, path);
        self.from(settings, portal).action(url)
    }

    /// One of several buttons, each in the name and look of the portal that it leads to.
    pub fn action_of_portal(mut self, settings: &Settings, portal: &Portal, path: &LocalPath) -> Self {
        let ((accent, logo), url) = (look_of(settings, portal), self.link_into(settings, portal, path));
        self.actions.push(Action { url, label: Some(portal.brand.name.clone()), accent: Some(accent), logo });
        self
    }

    fn link_into(&self, settings: &Settings, portal: &Portal, path: &LocalPath) -> String {
        links::portal(settings, portal, &links::with_reader(portal, path, self.to.as_str()))
    }

    pub fn facts(self, facts: Value) -> Self {
        Self { facts, ..self }
    }

    pub fn entries(self, entries: Vec<Value>) -> Self {
        Self { entries, ..self }
    }

    pub fn unsubscribe(self, url: String) -> Self {
        Self { unsubscribe_url: Some(url), ..self }
    }

    pub fn reply_to(self, reply: Option<ReplyTo>) -> Self {
        Self { reply, ..self }
    }

    pub fn action(mut self, url: String) -> Self {
        self.actions.push(Action { url, ..Action::default() });
        self
    }

    pub fn render(&self) -> anyhow::Result<Rendered> {
        let wordings = wordings(self.locale)?;
        let wording = wordings.get(self.template).with_context(|| format!("no mail is named {}", self.template))?;
        let organization = self.sender.as_deref().unwrap_or("Tablo");
        let mut facts = self.facts.clone();
        facts["organization"] = organization.into();
        facts["email"] = self.to.as_str().into();

        // Each sentence is filled in as plain text. The HTML layout then escapes it, whole.
        let templates = plain_text();
        let notice = wordings.get("notice").context("no mail is named notice")?;
        let mut entries = self.entries.clone();
        for entry in &mut entries {
            if let Some(date) = entry["due_date"].as_str().and_then(|date| date.parse().ok()) {
                entry["due"] = date_in_words(self.locale, date)?.into();
            }
            entry["sentence"] = notice_sentence(self.locale, entry)?.into();
        }
        facts["entries"] = entries.clone().into();
        let fill = |sentence: &String| templates.render_str(sentence, Serde(&facts));
        let subject = fill(&wording.subject)?;
        let mut body = wording.body.iter().map(fill).collect::<Result<Vec<_>, _>>()?;
        body.retain(|line| !line.is_empty());
        let reply_outcome = self.reply.as_ref().map_or("not_read", |reply| reply.outcome);
        let parts = context! {
            subject => subject.clone(),
            organization => organization,
            accent => self.accent.to_string(),
            logo => self.logo_url.clone(),
            language => self.locale.as_str(),
            body => body,
            code => self.facts["code"].as_str().unwrap_or_default(),
            note => self.facts["note"].as_str().unwrap_or_default(),
            note_html => self.facts["note_html"].as_str().unwrap_or_default(),
            entries => Serde(&entries),
            thumbnail => self.thumbnail.as_ref().map(|_| THUMBNAIL_ID),
            unsubscribe => Serde(self.unsubscribe_url.as_ref().map(|url| (&notice.unsubscribe, url))),
            actions => Serde(&self.actions),
            reply => notice.replies.get(reply_outcome).context("a kind of reply has no wording")?.clone(),
            label => fill(&wording.action)?,
            footnote => fill(&wording.footnote)?,
        };
        let mut layouts = Environment::new();
        layouts.add_filter("url", |url: String| minijinja::Value::from_safe_string(escape_url(&url)));
        Ok(Rendered {
            to: self.to.to_string(),
            unsubscribe_url: self.unsubscribe_url.clone(),
            reply_to: self.reply.as_ref().map(|reply| reply.address.clone()),
            invitation: self.invitation.as_ref().map(|invitation| invitation.text.clone()),
            subject,
            text: layouts.render_named_str("layout.txt", include_str!("../../../mails/layout.txt"), parts.clone())?,
            html: layouts.render_named_str("layout.html", include_str!("../../../mails/layout.html"), parts)?,
        })
    }
}

/// What a notification says, in the inbox and in a mail. The `kind` among its facts picks the sentence.
pub fn notice_sentence(locale: Locale, facts: &Value) -> anyhow::Result<String> {
    let kind = facts["kind"].as_str().unwrap_or_default();
    let sentence = wordings(locale)?.get("notice").and_then(|notice| notice.entries.get(kind));
    Ok(plain_text().render_str(sentence.with_context(|| format!("the notice {kind} has no wording"))?, Serde(facts))?)
}

pub fn date_in_words(locale: Locale, date: NaiveDate) -> anyhow::Result<String> {
    let notice = wordings(locale)?.get("notice").context("no mail is named notice")?;
    let month = notice.months.get(date.month0() as usize).context("a month has no name")?;
    let parts = context! { day => date.day(), month => month.clone(), year => date.year() };
    Ok(plain_text().render_str(&notice.date, parts)?)
}

fn plain_text() -> Environment<'static> {
    let mut templates = Environment::new();
    templates.set_formatter(|out, _, value| Ok(write!(out, "{}", Isolated(value))?));
    templates
}

/// Its accent, and the URL of its logo.
fn look_of(settings: &Settings, portal: &Portal) -> (Color, Option<String>) {
    let logo_url = portal.brand.logo_path().map(|logo| links::portal(settings, portal, &logo.into()));
    (portal.brand.accent.unwrap_or_default().for_light_theme(), logo_url)
}

/// The default escaping also rewrites slashes, which some mail programs' link checks trip over.
fn escape_url(url: &str) -> String {
    url.replace('&', "&amp;").replace('"', "%22").replace('<', "%3C").replace('>', "%3E")
}

fn wordings(locale: Locale) -> anyhow::Result<&'static HashMap<String, Wording>> {
    type Wordings = LazyLock<serde_json::Result<HashMap<String, Wording>>>;
    static ENGLISH: Wordings = LazyLock::new(|| serde_json::from_str(include_str!("../../../mails/en.json")));
    static FRENCH: Wordings = LazyLock::new(|| serde_json::from_str(include_str!("../../../mails/fr.json")));
    let wordings = match locale {
        Locale::English => &ENGLISH,
        Locale::French => &FRENCH,
    };
    Ok(wordings.as_ref()?)
}

#[cfg(test)]
mod tests {
    use tablo_model::notice::NoticeKind;

    use super::*;

    #[test]
    fn every_kind_of_notification_has_a_sentence_in_each_language() {
        for kind in NoticeKind::ALL {
            let facts = serde_json::json!({ "kind": kind, "title": "Logo" });
            let [english, french] = [Locale::English, Locale::French].map(|it| notice_sentence(it, &facts).unwrap());
            assert!(english.contains("Logo") && french.contains("Logo") && english != french, "{kind}");
        }
    }

    #[test]
    fn every_mail_exists_in_both_languages() {
        let names = |locale| wordings(locale).unwrap().keys().collect::<std::collections::BTreeSet<_>>();
        assert_eq!(names(Locale::English), names(Locale::French));
    }

    #[test]
    fn a_name_stays_text() {
        let letter = Letter::new("client_setup", EmailAddress::parse("a@example.com").unwrap(), Locale::French);
        let mail = Letter { sender: Some("<b>A & B</b>".into()), ..letter }
            .facts(serde_json::json!({ "tablo": "{{ 7 * 7 }}<i>", "inviter": null, "days": 30 }))
            .action("https://example.com/?a=1&b=2".into())
            .render()
            .unwrap();
        assert!(mail.subject.contains("<b>A & B</b>") && mail.text.contains("{{ 7 * 7 }}<i>"));
        assert!(!mail.html.contains("<b>") && !mail.html.contains("<i>"), "{}", mail.html);
        assert!(mail.html.contains(r#"href="https://example.com/?a=1&amp;b=2""#));
    }
}
