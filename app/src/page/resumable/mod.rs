//! Sends the large files of a form as tus uploads, which outlast a lost connection, and then the form with their ids.

mod meter;

use std::cell::Cell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;
use std::time::Duration;

use js_sys::{Array, Promise};
use meter::Meter;
use wasm_bindgen::closure::Closure;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Blob, File, FormData, ProgressEvent, XmlHttpRequest};

use super::drafts::storage;
use super::sending::{FormWithFiles, as_large_file};
use crate::prelude::*;
use crate::server::{answer_to, post};

/// Some proxies refuse a larger request.
const BYTES_A_REQUEST: f64 = (64 << 20) as f64;
/// A connection that has died may never say so.
const SILENCE: Duration = Duration::from_secs(30);

pub async fn send(FormWithFiles { url, tablo, fields, screen, report }: FormWithFiles) -> Result<String, Refusal> {
    let entries: Vec<Array> = Array::from(&fields).iter().map(JsCast::unchecked_into).collect();
    let total = entries.iter().filter_map(|entry| as_large_file(&entry.get(1))).map(|file| file.size()).sum();
    let meter = Rc::new(Meter::new(total, screen.words, report));
    let _offer = offer_to_cancel(&meter);
    let mut has_started_again = false;
    loop {
        let (form, mut transfers, mut before) = (FormData::new().map_err(unavailable)?, Vec::<Transfer>::new(), 0.0);
        for entry in &entries {
            let (name, value) = (entry.get(0).as_string().unwrap_or_default(), entry.get(1));
            let appended = if let Some(file) = as_large_file(&value) {
                let uploads = format!("/api/v1/tablo-files/{tablo}/uploads");
                let key = key_of(&file, &screen.url_of(&uploads), &transfers);
                let transfer = Transfer { uploads, key, file, before, screen, meter: meter.clone() };
                before += transfer.file.size();
                let id = transfer.finish().await;
                transfers.push(transfer);
                form.append_with_str("upload_id", &end_if_unwanted(&transfers, id).await?)
            } else if let Some(text) = value.as_string() {
                form.append_with_str(&name, &text)
            } else {
                form.append_with_blob(&name, value.unchecked_ref())
            };
            appended.map_err(unavailable)?;
        }
        let outcome = end_if_unwanted(&transfers, post_patiently(&url, &form, &meter).await).await;
        // Another page has used one of them meanwhile, or it has expired.
        let is_stale = outcome.as_ref().is_err_and(|refusal| refusal.field() == Some("upload_id"));
        if outcome.is_ok() || is_stale {
            transfers.iter().for_each(Transfer::forget);
        }
        if !is_stale || std::mem::replace(&mut has_started_again, true) {
            return outcome;
        }
    }
}

/// Files that were cancelled or refused would otherwise take up the organization's room for a day.
async fn end_if_unwanted(transfers: &[Transfer], outcome: Result<String, Refusal>) -> Result<String, Refusal> {
    if outcome.as_ref().is_err_and(|refusal| refusal.field() == Some("file")) {
        for transfer in transfers {
            if let Some(id) = transfer.known_id() {
                let _ = transfer.request("DELETE", &format!("{}/{id}", transfer.uploads), &[], None).await;
            }
            transfer.forget();
        }
    }
    outcome
}

/// Among the toasts, because a form rests while it is sent, and the person may go to another tab. It goes when dropped.
fn offer_to_cancel(meter: &Rc<Meter>) -> Option<impl Sized + use<>> {
    let (t, meter, toasts) = (meter.words, meter.clone(), find("dialog .toasts").or_else(|| find(".toasts"))?);
    Some(leptos::mount::mount_to(toasts.unchecked_into(), move || {
        view! {
            <div class="toast">
                <p>{t.sending()}</p>
                <button type="button" class="undo" on:click=move |_| meter.cancel()>
                    {t.cancel()}
                </button>
            </div>
        }
    }))
}

/// The URL has a key, so sending it again makes nothing twice.
async fn post_patiently(url: &str, form: &FormData, meter: &Meter) -> Result<String, Refusal> {
    let mut failures = 0;
    loop {
        match post(url, form.clone().into(), None).await {
            Err(refusal) => meter.wait_after(refusal, &mut failures).await?,
            answer => return answer,
        }
    }
}

/// Under this the browser remembers a file's upload, so that choosing the file again after a reload goes on with it.
fn key_of(file: &File, uploads: &LocalPath, others: &[Transfer]) -> String {
    let mut hasher = DefaultHasher::new();
    (uploads.as_str(), file.name(), file.size().to_bits(), file.last_modified().to_bits()).hash(&mut hasher);
    let mut keys = (0..).map(|number| format!("tablo-upload {} {number}", hasher.finish()));
    keys.find(|key| others.iter().all(|other| other.key != *key)).unwrap_or_default()
}

struct Transfer {
    uploads: String,
    key: String,
    file: File,
    /// The bytes of the form's earlier files.
    before: f64,
    screen: Screen,
    meter: Rc<Meter>,
}

impl Transfer {
    fn known_id(&self) -> Option<String> {
        storage()?.get_item(&self.key).ok()?
    }

    fn forget(&self) {
        storage().iter().for_each(|storage| _ = storage.remove_item(&self.key));
    }

    /// Returns the id of the upload.
    async fn finish(&self) -> Result<String, Refusal> {
        let (mut id, mut failures) = (self.known_id(), 0);
        loop {
            match self.go_on(&mut id, &mut failures).await {
                Ok(()) => return Ok(id.unwrap_or_default()),
                Err(refusal) => self.meter.wait_after(refusal, &mut failures).await?,
            }
        }
    }

    async fn go_on(&self, id: &mut Option<String>, failures: &mut u32) -> Result<(), Refusal> {
        let known = match id {
            Some(id) => self.offset_of(id).await?,
            None => None,
        };
        if known.is_none() {
            *id = Some(self.create().await?);
        }
        let (path, mut offset) = (format!("{}/{}", self.uploads, text_of(id.clone())), known.unwrap_or(0.0));
        self.meter.start_timing();
        while offset < self.file.size() {
            self.meter.require_wanted()?;
            let piece = self.file.slice_with_f64_and_f64(offset, offset + BYTES_A_REQUEST).map_err(unavailable)?;
            let start = (offset as u64).to_string();
            let headers = [("upload-offset", start.as_str()), ("content-type", "application/offset+octet-stream")];
            let request = self.request("PATCH", &path, &headers, Some((&piece, offset))).await?;
            match answer_to(&request) {
                // The next try finds out whether it can start again.
                Err(Refusal::NotFound | Refusal::Malformed(_)) => return Err(Refusal::Unavailable),
                answer => answer?,
            };
            (offset, *failures) = (offset_in(&request).ok_or(Refusal::Unavailable)?, 0);
        }
        Ok(())
    }

    /// `None` if the server has no such upload for us.
    async fn offset_of(&self, id: &str) -> Result<Option<f64>, Refusal> {
        let request = self.request("HEAD", &format!("{}/{id}", self.uploads), &[], None).await?;
        if matches!(request.status(), Ok(200..500)) { Ok(offset_in(&request)) } else { Err(Refusal::Unavailable) }
    }

    async fn create(&self) -> Result<String, Refusal> {
        let utf8 = js_sys::unescape(&String::from(js_sys::encode_uri_component(&self.file.name())));
        let name = window().btoa(&String::from(utf8)).map_err(unavailable)?;
        // "dHJ1ZQ==" is "true".
        let (length, metadata) = ((self.file.size() as u64).to_string(), format!("filename {name},hold dHJ1ZQ=="));
        let headers = [("upload-length", length.as_str()), ("upload-metadata", &metadata)];
        let request = self.request("POST", &self.uploads, &headers, None).await?;
        answer_to(&request)?;
        let location = request.get_response_header("location").ok().flatten().ok_or(Refusal::Unavailable)?;
        let id = location.rsplit('/').next().unwrap_or_default();
        storage().iter().for_each(|storage| _ = storage.set_item(&self.key, id));
        Ok(id.to_owned())
    }

    /// `piece` comes with its offset. It returns once the request has ended, in whatever way.
    async fn request(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        piece: Option<(&Blob, f64)>,
    ) -> Result<XmlHttpRequest, Refusal> {
        let request = XmlHttpRequest::new().map_err(unavailable)?;
        request.open(method, self.screen.url_of(path).as_str()).map_err(unavailable)?;
        for (name, value) in [("tus-resumable", "1.0.0"), ("tablo-screen", "true")].iter().chain(headers) {
            request.set_request_header(name, value).map_err(unavailable)?;
        }
        self.meter.under_way.set(piece.map(|_| request.clone()));
        let has_moved = Rc::new(Cell::new(false));
        let (meter, moved) = (self.meter.clone(), has_moved.clone());
        let before = self.before + piece.map_or(0.0, |(_, offset)| offset);
        let on_progress = Closure::<dyn Fn(ProgressEvent)>::new(move |event: ProgressEvent| {
            moved.set(true);
            meter.show(before + event.loaded());
        });
        request.upload().map_err(unavailable)?.set_onprogress(Some(on_progress.as_ref().unchecked_ref()));
        let watched = request.clone();
        let watch = set_interval_with_handle(move || _ = (!has_moved.take()).then(|| watched.abort()), SILENCE);
        let ended = Promise::new(&mut |resolve, _| request.set_onloadend(Some(&resolve)));
        if request.send_with_opt_blob(piece.map(|(piece, _)| piece)).is_ok() {
            let _ = ended.await;
        }
        watch.iter().for_each(IntervalHandle::clear);
        Ok(request)
    }
}

fn offset_in(request: &XmlHttpRequest) -> Option<f64> {
    request.get_response_header("upload-offset").ok()??.parse::<u64>().ok().map(|offset| offset as f64)
}

fn unavailable(_: JsValue) -> Refusal {
    Refusal::Unavailable
}
