//! The request context: its host, language and cookies, and who is signed in.

use std::net::IpAddr;
use std::sync::{Arc, Mutex, PoisonError};

use axum::http::HeaderMap;
use chrono::TimeDelta;
use cookie::{Cookie, SameSite};
use tablo_model::Refusal;
use tablo_model::account::Locale;
use tablo_model::link::LocalPath;

use uuid::Uuid;

use crate::platform::settings::PublicUrl;
use crate::{Actor, Admin, Backend, Result, Staff};

/// Which of the apps a request's host names.
#[doc(alias("host", "site"))]
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Surface {
    App,
    /// The host that all organizations' clients share.
    Portal,
    /// The portal of one organization, on its own domain.
    OwnDomain {
        organization: Uuid,
        domain: Uuid,
    },
}

impl Surface {
    pub(crate) fn domain(self) -> Option<Uuid> {
        if let Self::OwnDomain { domain, .. } = self { Some(domain) } else { None }
    }

    /// Whether an account of this kind may act here: staff on the main app, a client on their own portal.
    pub(crate) fn admits(self, client_of: Option<Uuid>) -> bool {
        match self {
            Self::App => client_of.is_none(),
            Self::Portal => client_of.is_some(),
            Self::OwnDomain { organization, .. } => client_of == Some(organization),
        }
    }
}

/// One request, once it is known where it came from and who, if anyone, is signed in.
#[doc(alias("context", "RequestContext"))]
#[derive(Clone)]
pub struct Visit {
    pub backend: Backend,
    pub surface: Surface,
    pub locale: Locale,
    pub actor: Option<Actor>,
    pub(crate) url: PublicUrl,
    pub(crate) address: IpAddr,
    pub(crate) headers: Arc<HeaderMap>,
    /// Of the browser's sign-ins, the one that this request is about.
    pub(crate) sign_in_cookie: String,
    /// Added to the response, whatever kind it is.
    pub(crate) new_cookies: Arc<Mutex<Vec<Cookie<'static>>>>,
}

impl Visit {
    /// Refuses a visitor who is not signed in.
    pub fn actor(&self) -> Result<Actor> {
        Ok(self.actor.clone().ok_or(Refusal::Unauthenticated)?)
    }

    pub fn staff(&self) -> Result<Staff> {
        self.actor()?.staff()
    }

    pub fn admin(&self) -> Result<Admin> {
        self.actor()?.admin()
    }

    /// Of the app or portal that was asked for.
    pub fn url(&self) -> &PublicUrl {
        &self.url
    }

    /// What limits count a visitor by. One IPv6 subscriber holds a whole /64.
    pub(crate) fn network(&self) -> String {
        match self.address {
            IpAddr::V4(address) => address.to_string(),
            IpAddr::V6(address) => format!("{:x}::/64", address.to_bits() >> 64),
        }
    }

    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// Whether a browser is loading this as a page, rather than a script or a program asking for data.
    pub fn wants_html(&self) -> bool {
        self.header("accept").is_some_and(|accepted| accepted.contains("text/html"))
    }

    pub(crate) fn is_multipart(&self) -> bool {
        self.header("content-type").is_some_and(|kind| kind.to_ascii_lowercase().starts_with("multipart/"))
    }

    /// Whether the screens' own script sent this, and words the answer itself.
    pub(crate) fn is_from_screen(&self) -> bool {
        self.headers.contains_key("tablo-screen")
    }

    pub(crate) fn cookie(&self, name: &str) -> Option<String> {
        self.cookies().find(|(own, _)| own == name).map(|(_, value)| value)
    }

    /// The names and values of Tablo's own.
    pub(crate) fn cookies(&self) -> impl Iterator<Item = (String, String)> {
        let prefix = self.cookie_name("");
        let lines = self.headers.get_all("cookie").into_iter().map(|line| String::from_utf8_lossy(line.as_bytes()));
        let cookies = lines.flat_map(Cookie::split_parse).flatten();
        cookies.filter_map(move |cookie| {
            Some((cookie.name().strip_prefix(&prefix)?.to_owned(), cookie.value().to_owned()))
        })
    }

    /// The page of this host that the request came from.
    pub(crate) fn referer(&self) -> LocalPath {
        LocalPath::parse(self.header("referer").and_then(|url| url.strip_prefix(self.url().origin())).unwrap_or("/"))
    }

    pub(crate) fn set_cookie(&self, name: &str, value: &str, lifetime: TimeDelta) {
        self.add_cookie(name, value, lifetime, true);
    }

    /// One that the screens' script reads and writes too.
    pub(crate) fn set_shared_cookie(&self, name: &str, value: &str) {
        self.add_cookie(name, value, TimeDelta::days(365), false);
    }

    fn add_cookie(&self, name: &str, value: &str, lifetime: TimeDelta, is_http_only: bool) {
        let cookie = Cookie::build((self.cookie_name(name), value.to_owned()))
            .path("/")
            .http_only(is_http_only)
            .same_site(SameSite::Lax)
            .secure(self.url().is_https())
            .max_age(cookie::time::Duration::seconds(lifetime.num_seconds()));
        self.new_cookies.lock().unwrap_or_else(PoisonError::into_inner).push(cookie.build());
    }

    pub(crate) fn clear_cookie(&self, name: &str) {
        self.set_cookie(name, "", TimeDelta::zero());
    }

    fn cookie_name(&self, name: &str) -> String {
        format!("{}tablo_{name}", if self.url().is_https() { "__Host-" } else { "" })
    }
}
