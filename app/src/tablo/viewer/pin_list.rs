//! The pins of a file as a list, each with its picture, for printing.

use tablo_model::comment::Comment;
use tablo_model::file::{Format, PictureSize, Viewing};

use super::{pin_filter, pins};
use crate::prelude::*;
use crate::tablo::comments::{first_comments, replies_to, state_badge};
use crate::tablo::file_links::{download_url, page_url};

#[component]
pub fn PinList(tablo: Uuid, viewing: RwSignal<Viewing>) -> impl IntoView {
    let (t, place) = (words(), place());
    let all =
        Memo::new(move |_| viewing.read().file.as_ref().map(|detail| detail.feedback.clone()).unwrap_or_default());
    let feedback = Memo::new(move |_| pin_filter::apply(place, all.get()));
    let format_of = move |comment: &Comment| comment.pin.and(viewing.read().shown.last().map(|shown| shown.format));
    let listed = move || {
        let feedback = feedback.read();
        let with_the_rest = |pin: &Comment| Some((pin.clone(), format_of(pin)?, replies_to(&feedback, pin.id)));
        first_comments(&feedback).filter_map(with_the_rest).collect()
    };
    let row = move |(first, format, replies): (Comment, Format, Vec<Comment>)| {
        let place =
            first.pin.map(|pin| format!("{} {}", t.pin_number(first.pin_number.unwrap_or(0)), t.pin_place(pin)));
        view! {
            <li class="listed-pin">
                {picture(tablo, &first, format)} <div>
                    <p class="byline">
                        <span class="strong">{place}</span>
                        {state_badge(first.resolved)}
                    </p>
                    {std::iter::once(first).chain(replies).map(said).collect_view()}
                </div>
            </li>
        }
    };
    let title = move || t.pins_on(text_of(viewing.read().file.as_ref().map(|detail| &detail.file.name)));
    let (back, facets) =
        (place.here().with("list", None), Signal::derive(move || pin_filter::facets(place, &all.read())));
    view! {
        <Dialog title back wide=true>
            <div class="pin-filter">
                <FilterMenu facets />
                <PrintButton />
                <FilterChips facets />
            </div>
            {rows_or(listed, |(first, ..)| first.id, row, t.no_pins_here())}
        </Dialog>
    }
}

/// The page or the frame, with this pin alone on it.
fn picture(tablo: Uuid, comment: &Comment, format: Format) -> Option<AnyView> {
    let (file, pin) = comment.file_id.zip(comment.pin)?;
    let (url, version) = (download_url(tablo, file), pin.version);
    let image = |source: String| view! { <img src=source alt="" /> }.into_any();
    let work = match format {
        Format::Pdf => image(page_url(tablo, file, version, pin.page?, PictureSize::Large)),
        Format::Picture => image(format!("{url}/preview?version={version}&size={}", PictureSize::Large)),
        Format::Video => {
            let source = format!("{url}?version={version}#t={}", pin.seconds?);
            view! { <video muted preload="metadata" src=source aria-hidden="true"></video> }.into_any()
        }
        _ => return None,
    };
    let marker = pin.x.map(|_| {
        view! {
            <span class="pin" style=pins::corner(Some(pin))>
                {comment.pin_number}
            </span>
        }
    });
    let area = pin.width.map(|_| pins::area_of(comment));
    Some(view! { <div class="sheet">{work} {area} {marker}</div> }.into_any())
}

fn said(comment: Comment) -> impl IntoView {
    let t = words();
    let when = format!("{}, {}", t.full_date(comment.created_at.date_naive()), t.time(comment.created_at));
    view! {
        <p class="byline">
            <small>{t.name_of(comment.author.as_ref())} " · " {when}</small>
            {internal_badge(comment.internal)}
        </p>
        {prose(comment.body_html)}
    }
}
