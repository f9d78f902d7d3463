//! Sending a file with progress, which `fetch` cannot report.

use wasm_bindgen::closure::Closure;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{File, FileList, FormData, ProgressEvent, XmlHttpRequest};

use crate::prelude::*;

/// Sends one picture as a plain form, and so loads the page again.
#[component]
pub fn PictureForm(to: &'static str, label: &'static str) -> impl IntoView {
    view! {
        <form
            class="inline-form"
            method="post"
            enctype="multipart/form-data"
            action=crate::server::url_of(to).to_string()
        >
            <input
                type="file"
                name="file"
                accept="image/png,image/jpeg,image/gif,image/webp"
                aria-label=label
                required
            />
            <button class="button">{words().upload()}</button>
        </form>
    }
}

pub fn files_in(list: Option<FileList>) -> Vec<File> {
    list.map(|list| (0..list.length()).filter_map(|index| list.get(index)).collect()).unwrap_or_default()
}

/// `on_progress` gets a share between 0 and 1.
pub async fn upload(url: &str, file: &File, on_progress: impl Fn(f64) + 'static) -> Result<(), Refusal> {
    match send(url, file, on_progress).await {
        Ok((200..300, _)) => Ok(()),
        Ok((_, body)) => Err(serde_json::from_str(&body).unwrap_or(Refusal::Unavailable)),
        Err(_) => Err(Refusal::Unavailable),
    }
}

async fn send(url: &str, file: &File, on_progress: impl Fn(f64) + 'static) -> Result<(u16, String), JsValue> {
    let (request, body) = (XmlHttpRequest::new()?, FormData::new()?);
    body.append_with_blob_and_filename("file", file, &file.name())?;
    let report = Closure::<dyn Fn(ProgressEvent)>::new(move |event: ProgressEvent| {
        on_progress(event.loaded() / event.total().max(1.0))
    });
    request.upload()?.set_onprogress(Some(report.as_ref().unchecked_ref()));
    let ended = js_sys::Promise::new(&mut |resolve, _| request.set_onloadend(Some(&resolve)));
    request.open("POST", url)?;
    // Asks for a refusal that the screen can word in the viewer's language.
    request.set_request_header("tablo-screen", "true")?;
    request.send_with_opt_form_data(Some(&body))?;
    ended.await?;
    Ok((request.status()?, request.response_text()?.unwrap_or_default()))
}
