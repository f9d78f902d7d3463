//! Tells how far a form's uploads have got and how long the rest will take, and decides whether to try again.

use std::cell::Cell;
use std::time::Duration;

use js_sys::{Date, Promise};
use tablo_model::refusal::{Conflict, Problem};
use wasm_bindgen::JsValue;
use web_sys::XmlHttpRequest;

use crate::page::sending::Report;
use crate::prelude::*;

const PAUSE: Duration = Duration::from_secs(2);
/// That is half an hour with no progress at all.
const FAILURES_IN_A_ROW: u32 = 900;

pub struct Meter {
    total: f64,
    /// When the bytes last began to flow, in milliseconds, and how many had been sent by then.
    since: Cell<Option<(f64, f64)>>,
    percent: Cell<u8>,
    pub words: Words,
    /// The request that is sending bytes.
    pub under_way: Cell<Option<XmlHttpRequest>>,
    is_cancelled: Cell<bool>,
    report: Report,
}

impl Meter {
    pub fn new(total: f64, words: Words, report: Report) -> Self {
        let (since, percent, under_way, is_cancelled) = Default::default();
        Self { total, since, percent, words, under_way, is_cancelled, report }
    }

    pub fn cancel(&self) {
        self.is_cancelled.set(true);
        self.under_way.take().iter().for_each(|request| _ = request.abort());
    }

    pub fn require_wanted(&self) -> Result<(), Refusal> {
        if self.is_cancelled.get() { Err(Refusal::invalid("file", Problem::Cancelled)) } else { Ok(()) }
    }

    pub fn start_timing(&self) {
        self.since.set(None);
    }

    pub fn show(&self, sent: f64) {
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
    pub async fn wait_after(&self, refusal: Refusal, failures: &mut u32) -> Result<(), Refusal> {
        use Refusal::{StorageUnavailable, Unavailable};
        self.require_wanted()?;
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
