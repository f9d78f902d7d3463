//! What server functions have in common: their error, the request context, and how the browser reaches them.

use leptos::server_fn::codec::JsonEncoding;
use leptos::server_fn::error::{FromServerFnError, ServerFnErrorErr};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tablo_model::Refusal;
use wasm_bindgen::JsValue;

/// The error of every server function.
#[doc(alias = "ServerFnError")]
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Failure(pub Refusal);

impl FromServerFnError for Failure {
    type Encoder = JsonEncoding;

    fn from_server_fn_error(error: ServerFnErrorErr) -> Self {
        Self(match error {
            ServerFnErrorErr::Args(detail) | ServerFnErrorErr::MissingArg(detail) => {
                Refusal::Malformed(detail.chars().take(200).collect())
            }
            _ => Refusal::Unavailable,
        })
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self(refusal)
    }
}

pub async fn post<T: DeserializeOwned>(url: &str, body: JsValue) -> Result<T, Refusal> {
    serde_json::from_str(&post_text(url, body).await?).map_err(|_| Refusal::Unavailable)
}

/// A body that is a text is JSON. The browser names the type of any other.
pub async fn post_text(url: &str, body: JsValue) -> Result<String, Refusal> {
    let request = gloo_net::http::Request::post(url).header("tablo-screen", "true");
    let request = if body.is_string() { request.header("content-type", "application/json") } else { request };
    let exchange = async {
        let response = request.body(body)?.send().await?;
        Ok::<_, gloo_net::Error>((response.ok(), response.text().await?))
    };
    match exchange.await {
        Ok((true, text)) => Ok(text),
        Ok((false, text)) => Err(serde_json::from_str(&text).unwrap_or(Refusal::Unavailable)),
        Err(_) => Err(Refusal::Unavailable),
    }
}

/// A server function's path, tied to the organization that this page shows, whatever another tab switches to.
pub fn url_of(path: &str) -> tablo_model::link::LocalPath {
    let boot = crate::boot::boot();
    let organization =
        boot.viewer.as_ref().filter(|viewer| !viewer.is_client).map(|staff| staff.organization_id.to_string());
    tablo_model::link::LocalPath::parse(path).with("organization", organization.as_deref())
}

#[cfg(feature = "ssr")]
pub use caller::{actor, admin, staff, visit};

#[cfg(feature = "ssr")]
mod caller {
    use tablo_server::{Actor, Admin, Staff, Visit};

    use super::{Failure, Refusal};

    /// Call these before the first `await`: a request that is dropped takes its context with it.
    pub fn visit() -> Result<Visit, Failure> {
        leptos::prelude::use_context().ok_or(Failure(Refusal::Unavailable))
    }

    pub fn actor() -> Result<Actor, Failure> {
        Ok(visit()?.actor()?)
    }

    pub fn admin() -> Result<Admin, Failure> {
        Ok(visit()?.admin()?)
    }

    pub fn staff() -> Result<Staff, Failure> {
        Ok(visit()?.staff()?)
    }

    impl From<tablo_server::Error> for Failure {
        fn from(error: tablo_server::Error) -> Self {
            Self(error.into_refusal())
        }
    }
}
