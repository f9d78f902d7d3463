//! What server functions have in common: their error, the request context, and how the browser reaches them.

use leptos::server_fn::codec::JsonEncoding;
use leptos::server_fn::error::{FromServerFnError, ServerFnErrorErr};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tablo_model::Refusal;
use wasm_bindgen::closure::Closure;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{ProgressEvent, XmlHttpRequest};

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

/// By the browser's own parser. `serde_json` would put one into the WASM for each type.
pub fn parse<T: DeserializeOwned>(json: &str) -> Result<T, Refusal> {
    let value = js_sys::JSON::parse(json).map_err(|_| Refusal::Unavailable)?;
    serde_wasm_bindgen::from_value(value).map_err(|_| Refusal::Unavailable)
}

/// Gets the percentage of a body that has been sent.
pub type Progress = Box<dyn Fn(u8)>;

/// Returns the answer's JSON. A body that is a text is JSON too, and the browser names the type of any other.
/// It does not use `fetch`, which reports no progress.
pub async fn post(url: &str, body: JsValue, on_progress: Option<Progress>) -> Result<String, Refusal> {
    let request = open(url, &body, true).map_err(|_| Refusal::Unavailable)?;
    let report = on_progress.map(|report| {
        Closure::<dyn Fn(ProgressEvent)>::new(move |event: ProgressEvent| {
            report((100.0 * event.loaded() / event.total().max(1.0)) as u8)
        })
    });
    if let (Some(report), Ok(upload)) = (&report, request.upload()) {
        upload.set_onprogress(Some(report.as_ref().unchecked_ref()));
    }
    let ended = js_sys::Promise::new(&mut |resolve, _| request.set_onloadend(Some(&resolve)));
    if request.send_with_opt_form_data(Some(body.unchecked_ref())).is_ok() {
        let _ = ended.await;
    }
    answer_to(&request)
}

/// Holds the whole page until the answer is there, which only printing needs.
#[cfg(not(feature = "ssr"))]
pub fn post_and_block(url: &str, json: &str) -> Result<String, Refusal> {
    let request = open(url, &json.into(), false).map_err(|_| Refusal::Unavailable)?;
    let _ = request.send_with_opt_str(Some(json));
    answer_to(&request)
}

fn open(url: &str, body: &JsValue, is_async: bool) -> Result<XmlHttpRequest, JsValue> {
    let request = XmlHttpRequest::new()?;
    request.open_with_async("POST", url, is_async)?;
    // Asks for a refusal that the screen can word in the viewer's language.
    request.set_request_header("tablo-screen", "true")?;
    if body.is_string() {
        request.set_request_header("content-type", "application/json")?;
    }
    Ok(request)
}

pub(crate) fn answer_to(request: &XmlHttpRequest) -> Result<String, Refusal> {
    let text = request.response_text().ok().flatten().unwrap_or_default();
    if matches!(request.status(), Ok(200..300)) { Ok(text) } else { Err(parse(&text)?) }
}

#[cfg(feature = "ssr")]
pub use caller::{account_page, actor, admin, confirm_showing, staff, visit};

#[cfg(feature = "ssr")]
mod caller {
    use tablo_model::account::slug;
    use tablo_model::link::LocalPath;
    use tablo_model::refusal::Problem;
    use tablo_server::{Actor, Admin, Staff, Surface, Visit};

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

    /// On the shared host it names the portal, because the browser may be signed in to others too.
    pub fn account_page() -> Result<LocalPath, Failure> {
        let tenant = (visit()?.surface == Surface::Portal).then_some(slug(actor()?.me.organization_id));
        Ok(LocalPath::parse("/account").with("tenant", tenant.as_deref()))
    }

    /// For a change that shows `count` items to clients. Its form holds a `<Confirmation name="confirmed">`, which
    /// sends the count that it asked about.
    pub fn confirm_showing(count: i64, confirmed: i64) -> Result<(), Failure> {
        if count <= confirmed { Ok(()) } else { Err(Refusal::invalid("confirmed", Problem::WouldShow(count)).into()) }
    }

    impl From<tablo_server::Error> for Failure {
        fn from(error: tablo_server::Error) -> Self {
            Self(match error.into_refusal() {
                // The form of a sensitive change holds a `<PasswordIfAsked>`, which this brings out.
                Refusal::ReauthenticationRequired { has_password: true } => {
                    Refusal::invalid(crate::ui::PASSWORD_AGAIN, Problem::Required)
                }
                refusal => refusal,
            })
        }
    }
}
