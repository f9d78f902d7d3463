//! Sends a form that has files.

use std::pin::Pin;

use wasm_bindgen::{JsCast, JsValue};
use web_sys::{File, FormData};

use crate::prelude::*;

/// A smaller file is sent again as quickly as it is resumed.
const LARGE_BYTES: f64 = (4 << 20) as f64;

/// Gets the percentage that has been sent, and a few words on the time that is left.
pub type Report = Box<dyn Fn(u8, String)>;
pub type Sender = fn(FormWithFiles) -> Pin<Box<dyn Future<Output = Result<String, Refusal>>>>;

pub struct FormWithFiles {
    pub url: String,
    pub tablo: Uuid,
    pub fields: FormData,
    pub screen: Screen,
    pub report: Report,
}

pub(super) fn as_large_file(value: &JsValue) -> Option<File> {
    value.dyn_ref::<File>().filter(|file| file.size() > LARGE_BYTES).cloned()
}

/// To an upload route, whose first id is that of its tablo. Returns the answer's JSON.
pub async fn send_files(url: &str, fields: FormData, screen: Screen, report: Report) -> Result<String, Refusal> {
    let has_large = fields.get_all("file").iter().any(|value| as_large_file(&value).is_some());
    if let Some(tablo) = url.split(['/', '?']).find_map(|step| step.parse().ok()).filter(|_| has_large)
        && let Some(send) = crate::chunks::resumable_sender().await
    {
        return send(FormWithFiles { url: url.to_owned(), tablo, fields, screen, report }).await;
    }
    crate::server::post(url, fields.into(), Some(Box::new(move |percent| report(percent, String::new())))).await
}
