//! The sidebar, and the space beside it.

use leptos::html;
use tablo_model::tablo::{Surroundings, Tab, TabloLink};

use crate::account::SwitchOrganization;
use crate::auth::SignOut;
use crate::prelude::*;
use crate::tablo::{GetSurroundings, follow_surroundings};

const TABLOS_SHOWN: u8 = 30;

#[component]
pub fn Shell() -> impl IntoView {
    let (t, place, viewer) = (words(), place(), boot().viewer.clone());
    let is_team = viewer.as_ref().is_some_and(|viewer| viewer.role.is_team());
    // On a phone the sidebar is a menu, which closes when it has led somewhere.
    let menu = NodeRef::<html::Details>::new();
    Effect::new(move |previous: Option<String>| {
        let path = place.path();
        if let Some(menu) = menu.get_untracked().filter(|_| previous.is_some_and(|previous| previous != path)) {
            menu.set_open(false);
        }
        path
    });
    view! {
        <div class="shell">
            <header class="sidebar">
                <a class="skip" href="#main" rel="external">
                    {t.skip_to_content()}
                </a>
                <a class="brand" href="/">
                    <span class="logo" aria-hidden="true"></span>
                    <span class="truncate">{viewer.as_ref().map(|viewer| viewer.organization_name.clone())}</span>
                </a>
                <details class="menu-toggle" node_ref=menu>
                    <summary class="icon-button" aria-label=t.menu()>
                        <Icon of=Glyph::Menu />
                    </summary>
                </details>
                <nav aria-label=t.menu()>
                    <Entry path="/search" icon=Glyph::Search label=t.search()>
                        <kbd class="once-hydrated" aria-hidden="true">
                            "/"
                        </kbd>
                    </Entry>
                    <Entry path="/" icon=Glyph::Grid label=t.tablos() />
                    <Entry path="/my-tasks" icon=Glyph::Tasks label=t.my_tasks() />
                    <Entry path="/waiting" icon=Glyph::Hourglass label=t.waiting() />
                    {is_team
                        .then(|| {
                            view! { <Entry path="/organization/members" icon=Glyph::People label=t.organization() /> }
                        })}
                    {load_about_or(
                        &[],
                        || GetSurroundings {
                            tablos: TABLOS_SHOWN,
                        },
                        surroundings,
                        |_| ().into_any(),
                    )}
                    <div class="sidebar-foot">
                        <a class="me" href="/account" title=t.account()>
                            <Avatar person=viewer.as_ref().map(|viewer| viewer.person()) />
                            <span class="truncate">{viewer.map(|viewer| viewer.name)}</span>
                        </a>
                        <SignOut />
                    </div>
                </nav>
            </header>
            <main id="main">
                <super::troubles::Troubles />
                <Outlet />
            </main>
            <super::keys::Keys />
        </div>
    }
}

#[component]
fn Entry(
    path: &'static str,
    icon: Glyph,
    label: &'static str,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let place = place();
    let is_current = move || place.path().split('/').nth(1) == path.split('/').nth(1);
    view! {
        <a class="entry" href=path aria-current=move || is_current().then_some("page")>
            <Icon of=icon />
            {label}
            {children.map(|children| children())}
        </a>
    }
}

#[component]
fn Switcher() -> impl IntoView {
    let me = boot().viewer.clone().filter(|me| me.memberships.len() > 1)?;
    let others = me.memberships.into_iter().filter(|other| other.organization_id != me.organization_id).map(|other| {
        view! {
            <Action
                to=SwitchOrganization::PATH
                with=hidden![id = other.organization_id]
                label=other.organization_name
                class="entry"
            />
        }
    });
    Some(view! {
        <details class="switcher">
            <summary class="entry">
                <Icon of=Glyph::Down />
                {words().switch_organization()}
            </summary>
            {others.collect_view()}
        </details>
    })
}

fn surroundings(data: RwSignal<Surroundings>) -> impl IntoView {
    let (t, place) = (words(), place());
    follow_surroundings(data, TABLOS_SHOWN);
    let link = move |tablo: TabloLink| {
        let is_current = move || place.path().starts_with(&Tab::Overview.path(tablo.id));
        view! {
            <a class="entry" href=Tab::Overview.path(tablo.id) aria-current=move || is_current().then_some("true")>
                <span class="dot" style=tint(tablo.color)></span>
                <span class="truncate">{tablo.name}</span>
                // An open tablo shows its own count, on its Discussion tab.
                {move || unread_badge(if is_current() { 0 } else { tablo.unread })}
            </a>
        }
    };
    view! {
        <Entry path="/inbox" icon=Glyph::Bell label=t.inbox()>
            {move || inbox_badge(data.read().unread_notices)}
        </Entry>
        <Switcher />
        <div class="sidebar-tablos">
            {each(move || data.get().tablos, |tablo| tablo.id, link)}
            {when(
                move || data.read().has_more_tablos,
                move || {
                    view! {
                        <a class="entry muted" href="/">
                            {t.all_tablos()}
                        </a>
                    }
                },
            )}
        </div>
    }
}
