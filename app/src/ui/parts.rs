//! Small pieces that only show something.

use tablo_model::account::Person;
use tablo_model::color::Color;
use tablo_model::tablo::Progress;

use crate::prelude::*;

/// The only `<title>` in the app, because Leptos does not escape it on the server.
#[component]
pub fn PageTitle(#[prop(into)] text: Signal<String>) -> impl IntoView {
    let text = move || match text.try_get().unwrap_or_default() {
        text if cfg!(feature = "ssr") => super::fields::escape(&text),
        text => text,
    };
    // The server writes the head last, when the signals of a part that was loaded may be gone.
    let fixed = cfg!(feature = "ssr").then(|| untrack(text));
    view! { <leptos_meta::Title text=move || fixed.clone().unwrap_or_else(text) /> }
}

/// A style that sets `--tint`.
pub fn tint(color: Color) -> String {
    format!("--tint:{color}")
}

/// Decorative: put the name beside it, or set `labelled`.
#[component]
pub fn Avatar(person: Option<Person>, #[prop(optional)] labelled: bool) -> impl IntoView {
    let name = words().name_of(person.as_ref());
    let initials: String = person
        .iter()
        .flat_map(|person| person.name.split_whitespace())
        .map(tablo_model::text::initial)
        .take(2)
        .collect();
    let hue = person.as_ref().map_or(0, |person| person.id.as_u128() % 360);
    let picture = person
        .and_then(|person| person.avatar_id)
        .map(|id| view! { <img src=format!("/api/v1/avatars/{id}") alt="" /> });
    let label = labelled.then_some(name);
    view! {
        <span
            class="avatar"
            style=format!("--hue:{hue}")
            data-initials=initials
            role=labelled.then_some("img")
            aria-hidden=(!labelled).then_some("true")
            aria-label=label.clone()
            title=label
        >
            {picture}
        </span>
    }
}

#[component]
pub fn ProgressBar(progress: Progress) -> impl IntoView {
    let t = words();
    let label =
        if progress.total == 0 { t.no_tasks_yet().to_owned() } else { t.tasks_done(progress.done, progress.total) };
    view! {
        <span class="progress">
            <span class="meter" aria-hidden="true">
                <span style=format!("width:{}%", progress.percent())></span>
            </span>
            <span class="muted">{label}</span>
        </span>
    }
}

/// Marks what clients cannot see.
pub fn internal_badge(internal: bool) -> Option<AnyView> {
    internal.then(|| {
        view! {
            <span class="badge internal">
                <Icon of=Glyph::Lock />
                {words().internal()}
            </span>
        }
        .into_any()
    })
}

#[component]
pub fn InternalChoice(checked: bool, #[prop(optional)] inherited: bool) -> impl IntoView {
    let t = words();
    view! {
        <Checkbox
            name="internal"
            label=t.internal()
            checked
            hint=if inherited { t.internal_inherited() } else { t.internal_hint() }
        />
    }
}

pub fn unread_badge(count: i64) -> Option<AnyView> {
    count_badge(count, |shown| words().unread_messages(shown))
}

pub fn inbox_badge(count: i64) -> Option<AnyView> {
    count_badge(count, |shown| words().unread_notices(shown))
}

fn count_badge(count: i64, label: fn(&str) -> String) -> Option<AnyView> {
    let shown = if count >= tablo_model::tablo::UNREAD_COUNTED { "99+".to_owned() } else { count.to_string() };
    let label = label(&shown);
    (count > 0).then(|| {
        view! {
            <span class="count" role="img" aria-label=label>
                {shown}
            </span>
        }
        .into_any()
    })
}

/// Links of which one is current, side by side.
#[component]
pub fn Segments(
    label: &'static str,
    name: &'static str,
    options: Vec<(&'static str, &'static str)>,
    default: &'static str,
    /// Where that does not depend on the URL alone.
    #[prop(optional)]
    current: Option<Signal<&'static str>>,
) -> impl IntoView {
    let place = place();
    let links = options.into_iter().map(|(value, label)| {
        let href = move || place.with(name, (value != default).then_some(value));
        let current = move || {
            let default = current.map_or(default, |current| current.get());
            (place.parameter(name).as_deref().unwrap_or(default) == value).then_some("true")
        };
        view! {
            <a href=href aria-current=current data-noscroll>
                {label}
            </a>
        }
    });
    view! {
        <div class="segments" role="group" aria-label=label>
            {links.collect_view()}
        </div>
    }
}

/// Steps through time by the URL's `date`.
#[component]
pub fn DateSteps(#[prop(into)] earlier: Signal<NaiveDate>, #[prop(into)] later: Signal<NaiveDate>) -> impl IntoView {
    let (t, place) = (words(), place());
    let to = move |date: Signal<NaiveDate>| move || place.with("date", Some(&date.get().to_string()));
    view! {
        <div class="segments">
            <a href=to(earlier) aria-label=t.earlier() data-noscroll>
                <Icon of=Glyph::Left />
            </a>
            <a href=move || place.with("date", None) data-noscroll>
                {t.today()}
            </a>
            <a href=to(later) aria-label=t.later() data-noscroll>
                <Icon of=Glyph::Right />
            </a>
        </div>
    }
}

#[component]
pub fn Section(
    title: &'static str,
    #[prop(default = "panel")] class: &'static str,
    children: Children,
) -> impl IntoView {
    view! {
        <section class=class>
            <h2>{title}</h2>
            {children()}
        </section>
    }
}

/// Folds a small form away until it is wanted. It opens by itself if that form has just been refused.
#[component]
pub fn Disclosure(label: &'static str, class: &'static str, children: Children) -> impl IntoView {
    let unfolding = crate::page::form::Unfolding::default();
    let content = view! { <leptos::context::Provider value=unfolding>{children()}</leptos::context::Provider> };
    view! {
        <details class="disclosure" open=unfolding.0.get_value()>
            <summary class=class>{label}</summary>
            {content}
        </details>
    }
}

/// An entry of a `<dl class="properties">`, left out when it has no value.
pub fn property(label: &'static str, value: Option<impl IntoView + 'static>) -> Option<AnyView> {
    value.map(|value| {
        view! {
            <div>
                <dt>{label}</dt>
                <dd>{value}</dd>
            </div>
        }
        .into_any()
    })
}

/// What someone has written, which the server has rendered and sanitised.
pub fn prose(html: String) -> AnyView {
    view! { <div class="prose" inner_html=html></div> }.into_any()
}

/// Someone's note or reason, as they typed it, if there is one.
pub fn quote(text: String) -> Option<impl IntoView> {
    (!text.is_empty()).then(|| view! { <blockquote class="quote lines">{text}</blockquote> })
}
