//! Sends the large files of a form as tus uploads, which outlast a lost connection, and then the form with their ids.

use std::cell::Cell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;
use std::time::Duration;

use js_sys::{Array, Date, Promise};
use tablo_model::refusal::Conflict;
use wasm_bindgen::closure::Closure;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Blob, File, FormData, ProgressEvent, XmlHttpRequest};

use super::drafts::storage;
use super::sending::{FormWithFiles, Report, as_large_file};
use crate::prelude::*;
use crate::server::{answer_to, post};

/// Some proxies refuse a larger request.
const BYTES_A_REQUEST: f64 = (64 << 20) as f64;
const PAUSE: Duration = Duration::from_secs(2);
/// That is half an hour with no progress at all.
const FAILURES_IN_A_ROW: u32 = 900;
/// A connection that has died may never say so.
const SILENCE: Duration = Duration::from_secs(30);

pub async fn send(FormWithFiles { url, tablo, fields, screen, report }: FormWithFiles) -> Result<String, Refusal> {
    let entries: Vec<Array> = Array::from(&fields).iter().map(JsCast::unchecked_into).collect();
    let total = entries.iter().filter_map(|entry| as_large_file(&entry.get(1))).map(|file| file.size()).sum();
    let meter = Rc::new(Meter { total, since: Cell::default(), percent: Cell::default(), words: screen.words, report });
    let mut has_started_again = false;
    loop {
        let (form, mut keys, mut before) = (FormData::new().map_err(unavailable)?, Vec::new(), 0.0);
        for entry in &entries {
            let (name, value) = (entry.get(0).as_string().unwrap_or_default(), entry.get(1));
            let appended = if let Some(file) = as_large_file(&value) {
                let uploads = format!("/api/v1/tablo-files/{tablo}/uploads");
                let key = key_of(&file, &screen.url_of(&uploads), &keys);
                let transfer = Transfer { uploads, key: key.clone(), file, before, screen, meter: meter.clone() };
                before += transfer.file.size();
                keys.push(key);
                form.append_with_str("upload_id", &transfer.finish().await?)
            } else if let Some(text) = value.as_string() {
                form.append_with_str(&name, &text)
            } else {
                form.append_with_blob(&name, value.unchecked_ref())
            };
            appended.map_err(unavailable)?;
        }
        let outcome = post_patiently(&url, &form, &meter).await;
        // Another page has used one of them meanwhile, or it has expired.
        let is_stale = outcome.as_ref().is_err_and(|refusal| refusal.field() == Some("upload_id"));
        if outcome.is_ok() || is_stale {
            storage().iter().for_each(|storage| keys.iter().for_each(|key| _ = storage.remove_item(key)));
        }
        if !is_stale || std::mem::replace(&mut has_started_again, true) {
            return outcome;
        }
    }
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
fn key_of(file: &File, uploads: &LocalPath, taken: &[String]) -> String {
    let mut hasher = DefaultHasher::new();
    (uploads.as_str(), file.name(), file.size().to_bits(), file.last_modified().to_bits()).hash(&mut hasher);
    let mut keys = (0..).map(|number| format!("tablo-upload {} {number}", hasher.finish()));
    keys.find(|key| !taken.contains(key)).unwrap_or_default()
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
    /// Returns the id of the upload.
    async fn finish(&self) -> Result<String, Refusal> {
        let (mut id, mut failures) = (storage().and_then(|storage| storage.get_item(&self.key).ok()?), 0);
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
        self.meter.since.set(None);
        while offset < self.file.size() {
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

/// Tells how far it has got, and how long the rest will take.
struct Meter {
    total: f64,
    /// When the bytes last began to flow, in milliseconds, and how many had been sent by then.
    since: Cell<Option<(f64, f64)>>,
    percent: Cell<u8>,
    words: Words,
    report: Report,
}

impl Meter {
    fn show(&self, sent: f64) {
        let (began, sent_before) = self.since.get().unwrap_or((Date::now(), sent));
        self.since.set(Some((began, sent_before)));
        let elapsed = (Date::now() - began) / 1000.0;
        let seconds = ((self.total - sent) * elapsed / (sent - sent_before).max(1.0)) as u32;
        let note = match seconds {
            _ if elapsed < 1.0 => String::new(),
            0..90 => self.words.seconds_left(seconds / 5 * 5 + 5),
            _ => self.words.minutes_left((seconds + 30) / 60),
        };
        self.percent.set((100.0 * sent / self.total) as u8);
        (self.report)(self.percent.get(), note);
    }

    /// Gives the refusal back if trying again would not help.
    async fn wait_after(&self, refusal: Refusal, failures: &mut u32) -> Result<(), Refusal> {
        use Refusal::{StorageUnavailable, Unavailable};
        *failures += 1;
        let may_pass = matches!(refusal, Unavailable | StorageUnavailable | Refusal::Conflict(Conflict::OtherOffset));
        if !may_pass || *failures > FAILURES_IN_A_ROW {
            return Err(refusal);
        }
        (self.report)(self.percent.get(), self.words.upload_waits().to_owned());
        let _ = Promise::new(&mut |resolve, _| set_timeout(move || _ = resolve.call0(&JsValue::NULL), PAUSE)).await;
        Ok(())
    }
}
