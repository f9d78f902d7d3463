//! Asking in a terminal, or taking a flag instead.

use std::io::Write;

use anyhow::{Context, ensure};

/// What the flags leave open is asked, with the present setting as the default.
pub struct Questions {
    /// Without a terminal, the defaults count.
    pub is_asked: bool,
}

impl Questions {
    pub fn asks_for(&self, flag: &str) -> bool {
        self.is_asked && !std::env::args_os().any(|given| given.to_string_lossy().split('=').next() == Some(flag))
    }
    pub fn answer<T>(
        &self,
        question: &str,
        flag: &str,
        given: Option<String>,
        default: Option<String>,
        parse: impl Fn(&str) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        if !self.asks_for(flag) {
            let text = given.or(default).with_context(|| format!("give {flag}, or run this in a terminal"))?;
            return parse(text.trim()).context(flag.to_owned());
        }
        loop {
            let shown = default.as_deref().map(|default| format!(" [{}]", without_password(default)));
            write!(std::io::stdout(), "{question}{}: ", shown.unwrap_or_default())?;
            std::io::stdout().flush()?;
            let mut line = String::new();
            ensure!(std::io::stdin().read_line(&mut line)? > 0, "the questions were not answered");
            match Some(line.trim()).filter(|typed| !typed.is_empty()).or(default.as_deref()).map(&parse) {
                Some(Ok(answer)) => return Ok(answer),
                Some(Err(error)) => say!("  {error:#}"),
                None => {}
            }
        }
    }
}

fn without_password(text: &str) -> String {
    match url::Url::parse(text).ok().filter(|url| url.password().is_some()) {
        Some(mut url) => url.set_password(Some("***")).map_or(String::new(), |()| url.into()),
        None => text.to_owned(),
    }
}
