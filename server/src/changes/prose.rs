//! What people have written, as HTML. Every long text goes through here, so that all behave the same.

use tablo_model::account::Person;

use super::mentions;
use crate::Result;
use crate::platform::markdown;
use crate::tenancy::tablos::{Workspace, access};

/// Of a message or a comment, which knows whom it mentions.
pub fn of_body(body: &str, is_plain: bool, mentioned: &[Person]) -> String {
    match is_plain {
        true => markdown::plain_to_html(body, &mentions::with_web_addresses(body, mentioned)),
        false => markdown::to_html_with_mentions(body, &|text| mentions::ranges(text, mentioned)),
    }
}

/// Of any other text of this tablo.
pub async fn of(workspace: &mut Workspace, text: &str, is_plain: bool) -> Result<String> {
    Renderer::default().html(workspace, text, is_plain).await
}

/// For several such texts. It reads the tablo's people once, and only if a text mentions someone.
#[derive(Default)]
pub struct Renderer {
    people: Option<Vec<Person>>,
}

impl Renderer {
    pub async fn html(&mut self, workspace: &mut Workspace, text: &str, is_plain: bool) -> Result<String> {
        if is_plain {
            return Ok(markdown::plain_to_html(text, &[]));
        }
        if text.contains('@') && self.people.is_none() {
            self.people = Some(access::people(workspace).await?);
        }
        Ok(of_body(text, false, self.people.as_deref().unwrap_or_default()))
    }
}
