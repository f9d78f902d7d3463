//! The files that go with a form. They are chosen with a button, dropped or pasted.

use leptos::{ev, html};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{DataTransfer, Element, Event, File, HtmlFormElement, HtmlInputElement};

use crate::page::form::FormState;
use crate::page::sending::send_files;
use crate::prelude::*;

const TAKES_DROPS: &str = "[data-takes-drops]";

/// For a form with `files`.
#[component]
pub fn FilePicker(
    label: &'static str,
    #[prop(default = Glyph::Clip)] icon: Glyph,
    /// For a form that has nothing else to fill in.
    #[prop(optional)]
    sends_at_once: bool,
    /// It then takes no drops, which could replace something by accident.
    #[prop(optional)]
    single: bool,
) -> impl IntoView {
    let (t, pending) = (words(), use_context::<FormState>().unwrap_or_default().pending);
    // A picker forgets its files each time that it is used, so they move on to a second, hidden one.
    let (picker, holder) = (NodeRef::<html::Input>::new(), NodeRef::<html::Input>::new());
    let held = move || files_in(holder.get_untracked().and_then(|holder| holder.files()));
    let names = RwSignal::new(Vec::<(usize, String)>::new());
    let show_names = move || names.set(held().iter().map(File::name).enumerate().collect());
    let hold = move |files: Vec<File>| {
        holder.get_untracked().iter().for_each(|holder| set_files(holder, &files));
        show_names();
    };
    let take_picked = move || {
        let Some(picker) = picker.get_untracked().filter(|picker| !picker.value().is_empty()) else { return };
        hold([if single { Vec::new() } else { held() }, files_in(picker.files())].concat());
        picker.set_value("");
        if let Some(form) = picker.form().filter(|_| sends_at_once) {
            let _ = form.request_submit();
        }
    };
    // The form empties its fields after a success.
    Effect::new(move || {
        pending.track();
        untrack(take_picked);
        show_names();
    });
    let chip = move |(index, name): (usize, String)| {
        let remove = move |_| {
            let mut files = held();
            files.drain(index..files.len().min(index + 1));
            hold(files);
        };
        let label = t.remove_named(&name);
        view! {
            <li class="chip">
                <span class="truncate">{name}</span>
                <button type="button" class="icon-button" aria-label=label on:click=remove>
                    <Icon of=Glyph::Close />
                </button>
            </li>
        }
    };
    let send = move || {
        let has_failed = move || !pending.get() && !names.read().is_empty();
        view! {
            <button class="button until-hydrated">{t.upload()}</button>
            {when(has_failed, move || view! { <button class="button small">{t.retry()}</button> })}
        }
    };
    let (chips, send) = (each(move || names.get(), |(index, _)| *index, chip), sends_at_once.then(send));
    view! {
        <div class="file-picker">
            <label class="picker">
                <span class="button quiet">
                    <Icon of=icon />
                    {label}
                </span>
                <input
                    type="file"
                    name="file"
                    multiple=!single
                    node_ref=picker
                    data-takes-drops=!single
                    on:change=move |_| take_picked()
                />
            </label>
            <input type="file" name="file" multiple hidden data-once node_ref=holder />
            <ul class="choices">{chips}</ul>
            <progress max="100" aria-label=t.sending()></progress>
            <small class="time-left"></small>
            {send}
        </div>
    }
}

pub fn has_chosen_files(form: &HtmlFormElement) -> bool {
    let pickers = form.query_selector_all("[type=file]").map(|pickers| js_sys::Array::from(&pickers));
    pickers.is_ok_and(|pickers| {
        pickers.iter().any(|picker| !picker.unchecked_into::<HtmlInputElement>().value().is_empty())
    })
}

/// It can take minutes, and what was typed meanwhile would be emptied with the rest. So the form rests.
pub(crate) async fn post_files(
    url: &str,
    body: JsValue,
    form: &HtmlFormElement,
    screen: Screen,
) -> Result<String, Refusal> {
    let (_hold, bar, focused) =
        (screen.hold_page(), form.query_selector("progress").ok().flatten(), document().active_element());
    let is_a_picker = bar.is_some();
    let report = move |percent: u8, note: String| {
        let Some(bar) = &bar else { return };
        let _ = bar.set_attribute("value", &percent.to_string());
        bar.next_element_sibling().iter().for_each(|beside| beside.set_text_content(Some(&note)));
    };
    report(0, String::new());
    let _ = form.set_attribute("inert", "");
    // A file that is imported is not stored, so it cannot be resumed.
    let outcome = if is_a_picker {
        send_files(url, body.unchecked_into(), screen, Box::new(report.clone())).await
    } else {
        crate::server::post(url, body, None).await
    };
    report(0, String::new());
    let _ = form.remove_attribute("inert");
    focused.iter().filter(|_| find(":focus:not(dialog)").is_none()).for_each(focus);
    outcome
}

/// Hands dropped and pasted files to a [`FilePicker`]: that of the form where it happened, or else the first in sight.
pub(crate) fn accept_drops_and_pastes(screen: Screen) {
    let mark = |picker: Option<&HtmlInputElement>| {
        find("form.over:not(.drop-zone)").iter().for_each(|form| _ = form.class_list().remove_1("over"));
        picker.and_then(HtmlInputElement::form).iter().for_each(|form| _ = form.class_list().add_1("over"));
    };
    window_event_listener(ev::dragover, move |event| {
        if event.data_transfer().is_some_and(|transfer| holds_files(&transfer)) {
            mark(picker_for(&event).inspect(|_| event.prevent_default()).as_ref());
        }
    });
    window_event_listener(ev::dragleave, move |_| mark(None));
    window_event_listener(ev::drop, move |event| {
        mark(None);
        if let Some((transfer, picker)) = event.data_transfer().filter(holds_files).zip(picker_for(&event)) {
            event.prevent_default();
            let give = move |files: Vec<DroppedFile>| pick(&picker, files.into_iter().map(|one| one.file).collect());
            with_dropped_files(&transfer, screen, Box::new(give));
        }
    });
    window_event_listener(ev::paste, |event| {
        // Word and Excel copy a picture of the text beside it.
        let is_text = |transfer: &DataTransfer| {
            ["text/plain", "text/html"].iter().all(|kind| transfer.types().includes(&(*kind).into(), 0))
        };
        let transfer = event.unchecked_ref::<web_sys::ClipboardEvent>().clipboard_data();
        if let Some((transfer, picker)) = transfer.filter(|it| holds_files(it) && !is_text(it)).zip(picker_for(&event))
        {
            event.prevent_default();
            pick(&picker, files_in(transfer.files()));
        }
    });
}

fn picker_for(event: &Event) -> Option<HtmlInputElement> {
    let within = |around: Element| around.query_selector(TAKES_DROPS).ok()?;
    let form = event.target()?.dyn_into::<Element>().ok().and_then(|target| target.closest("form").ok()?);
    let picker = form.and_then(within).or_else(|| find("dialog").or_else(|| find("body")).and_then(within))?;
    (picker.matches(":disabled, [inert] *") == Ok(false)).then(|| picker.unchecked_into())
}

/// As if the person had chosen them.
fn pick(picker: &HtmlInputElement, files: Vec<File>) {
    set_files(picker, &files);
    let _ = Event::new("change").map(|change| picker.dispatch_event(&change));
}

fn set_files(input: &HtmlInputElement, files: &[File]) {
    let Ok(transfer) = DataTransfer::new() else { return };
    files.iter().for_each(|file| _ = transfer.items().add_with_file(file));
    input.set_files(transfer.files().as_ref());
}
