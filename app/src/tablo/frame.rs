//! What surrounds a tab: the loaded tablo, its name and the row of tabs.

use leptos::context::Provider;
use tablo_model::tablo::{Abilities, Tab, Tablo};

use super::live::Live;
use super::open::OpenTablo;
use super::outbox::Outbox;
use super::transfers::Transfers;
use super::{discussion, etapes, events, files, overview, roadmap, tasks};
use crate::chunks::Chunk;
use crate::prelude::*;

#[server(endpoint = "ui/tablos/get", input = Json)]
async fn get_tablo(tablo: Uuid) -> Result<Tablo, Failure> {
    Ok(tablo_server::tablos::get(&actor()?, tablo).await?)
}

/// Loads the route's tablo and keeps it live. `page` is the app's own frame, with an `<Outlet>` for the tab.
pub fn open_tablo<V: IntoView + 'static>(
    page: impl Fn(OpenTablo) -> V + Copy + Send + Sync + 'static,
    refused: fn(Refusal) -> AnyView,
) -> AnyView {
    let params = leptos_router::hooks::use_params_map();
    let id = move || params.read().get_str("id")?.parse().ok();
    let provide = move |tablo: RwSignal<Tablo>| {
        let Tablo { id, may, .. } = tablo.get();
        let live = Live::connect(id);
        let open = OpenTablo {
            id,
            tablo,
            may,
            viewer: boot().viewer.as_ref().map(|me| me.id).unwrap_or_default(),
            live,
            recent: RecentAnswers::default(),
            outbox: Outbox::new(id, live),
            transfers: Transfers::new(),
        };
        let rights = Memo::new(move |_| open.rights());
        Effect::watch(move || rights.track(), move |_, _, _| open.recent.forget(), false);
        view! { <Provider value=open>{page(open).into_any()}</Provider> }
    };
    keyed(id, move |id: Option<Uuid>| match id {
        Some(tablo) => load_about_or(&[Topic::Messages], move || GetTablo { tablo }, provide, refused),
        None => refused(Refusal::NotFound),
    })
}

fn chunk(tab: Tab) -> Chunk {
    match tab {
        Tab::Overview => Chunk::Overview,
        Tab::Etapes => Chunk::Etapes,
        Tab::Tasks => Chunk::Tasks,
        Tab::Files => Chunk::Files,
        Tab::Discussion => Chunk::Discussion,
        Tab::Events => Chunk::Events,
        Tab::Roadmap => Chunk::Roadmap,
    }
}

/// Fetches a tab's code and its first answer, while the press that leads to it is still going on.
fn prefetch(tab: Tab, open: OpenTablo) {
    chunk(tab).preload();
    match tab {
        Tab::Overview => overview::prefetch(open),
        Tab::Etapes => etapes::prefetch(open),
        Tab::Tasks => tasks::prefetch(open),
        Tab::Files => files::prefetch(open),
        Tab::Discussion => discussion::prefetch(open),
        Tab::Events => events::prefetch(open),
        Tab::Roadmap => roadmap::prefetch(open),
    }
}

pub(super) fn tab(tab: Tab) -> AnyView {
    let t = words();
    let page = use_context::<OpenTablo>().map(|open| {
        let build = move |(may, viewed_as): (Abilities, Option<Uuid>)| {
            let open = OpenTablo { may, viewer: viewed_as.unwrap_or(open.viewer), ..open };
            // A file opens over whichever tab it is met in.
            let content = move || {
                let viewer = Chunk::Viewer.dialogs(&["file", "approval"]);
                (view! { <Provider value=open.recent>{chunk(tab).view()}</Provider> }, viewer)
            };
            view! {
                <Provider value=open>
                    <Provider value=ReadOnly(viewed_as.is_some())>{content()}</Provider>
                </Provider>
            }
        };
        let archived = move || {
            view! {
                <p class="banner">
                    <Icon of=Glyph::Archive />
                    {t.archived_notice()}
                </p>
            }
        };
        view! {
            <PageTitle text=move || format!("{} · {}", t.tab_name(tab), open.tablo.read().name) />
            <div class="tab" data-tab=tab.as_str()>
                {when(move || open.tablo.read().archived, archived)}
                {keyed(move || open.rights(), build)}
            </div>
        }
    });
    page.into_any()
}

#[component]
pub fn TabloName(open: OpenTablo) -> impl IntoView {
    view! {
        <h1 class="tablo-name">
            <span class="dot"></span>
            <span class="truncate">{move || open.tablo.read().name.clone()}</span>
        </h1>
    }
}

#[component]
pub fn Tabs(open: OpenTablo) -> impl IntoView {
    let (t, place) = (words(), place());
    let links = Tab::ALL.iter().map(|&tab| {
        let is_current = move || place.path() == tab.path(open.id);
        let unread =
            move || unread_badge(if tab == Tab::Discussion && !is_current() { open.tablo.read().unread } else { 0 });
        let class = matches!(tab, Tab::Etapes | Tab::Events | Tab::Roadmap).then_some("under-more");
        let preload = move |_| chunk(tab).preload();
        view! {
            <a
                href=tab.path(open.id)
                class=class
                aria-current=move || is_current().then_some("page")
                on:pointerenter=preload
                on:pointerdown=move |_| prefetch(tab, open)
            >
                <Icon of=glyph(tab) />
                <span>{t.tab_name(tab)}</span>
                {unread}
            </a>
        }
    });
    // A phone's bar has room for five. This is made anew, and so closed, once it has led somewhere.
    let more = move |_| {
        view! {
            <details class="more-tabs">
                <summary>
                    <Icon of=Glyph::More />
                    {t.more()}
                </summary>
            </details>
        }
    };
    let (links, more) = (links.collect_view(), keyed(move || place.path(), more));
    view! {
        <nav class="tabs of-tablo" aria-label=t.tabs()>
            {links}
            {more}
        </nav>
    }
}

fn glyph(tab: Tab) -> Glyph {
    match tab {
        Tab::Overview => Glyph::Grid,
        Tab::Etapes => Glyph::Flag,
        Tab::Tasks => Glyph::Tasks,
        Tab::Files => Glyph::Folder,
        Tab::Discussion => Glyph::Chat,
        Tab::Events => Glyph::Calendar,
        Tab::Roadmap => Glyph::Chart,
    }
}
