//! The clients' app: a top bar, and the tablos that were shared with them.

pub mod home;
pub mod passkey_offer;

use tablo_model::tablo::Surroundings;

use crate::auth::{NotFound, SignInRoutes, SignOut, in_this_portal};
use crate::chunks::Chunk;
use crate::prelude::*;
use crate::tablo::{GetSurroundings, OpenTablo, TabloName, TabloRoutes, Tabs, follow_surroundings, open_tablo};

#[component]
pub fn Portal() -> impl IntoView {
    view! {
        <Routes fallback=NotFound>
            <ParentRoute
                path=path!("")
                view=|| {
                    view! {
                        <Shell>
                            <Outlet />
                        </Shell>
                    }
                }
            >
                <Route path=path!("/") view=Chunk::PortalHome />
                <Route path=path!("/inbox") view=Chunk::Inbox />
                <Route path=path!("/search") view=Chunk::Search />
                <Route path=path!("/account") view=Chunk::Account />
            </ParentRoute>
            <TabloRoutes frame=tablo_page />
            <Route path=path!("/set-password") view=Chunk::AcceptInvite />
            <SignInRoutes />
        </Routes>
    }
}

#[component]
fn Shell(children: Children) -> impl IntoView {
    view! {
        <TopBar>
            <HomeLink />
        </TopBar>
        <main id="main" class="portal">
            {children()}
        </main>
    }
}

#[component]
fn HomeLink() -> impl IntoView {
    let brand = boot().portal.as_ref().map(|portal| portal.brand.clone());
    view! {
        <a class="brand" href=in_this_portal("/").to_string() aria-label=brand.as_ref().map(|brand| brand.name.clone())>
            <BrandMark brand=brand.clone() />
        </a>
    }
}

#[component]
fn TopBar(#[prop(optional)] in_tablo: bool, children: Children) -> impl IntoView {
    let (t, place, viewer) = (words(), place(), boot().viewer.clone());
    crate::search::listen_for_shortcut();
    let surroundings = move |data: RwSignal<Surroundings>| {
        follow_surroundings(data, 1);
        let back = move || {
            view! {
                <a class="icon-button back" href=in_this_portal("/").to_string() aria-label=t.all_projects()>
                    <Icon of=Glyph::Left />
                </a>
            }
        };
        view! {
            {when(move || if in_tablo { data.read().has_more_tablos } else { place.path() != "/" }, back)}
            <a class="icon-button bell" href=in_this_portal("/inbox").to_string() title=t.inbox()>
                <Icon of=Glyph::Bell />
                <span class="visually-hidden">{t.inbox()}</span>
                {move || inbox_badge(data.read().unread_notices)}
            </a>
        }
    };
    view! {
        <header class="top-bar">
            <a class="skip" href="#main" rel="external">
                {t.skip_to_content()}
            </a>
            <div class="top-bar-title">{children()}</div>
            {load_about_or(&[], || GetSurroundings { tablos: 1 }, surroundings, |_| ().into_any())}
            <a class="icon-button" href=in_this_portal("/search").to_string() aria-label=t.search() title=t.search()>
                <Icon of=Glyph::Search />
            </a>
            <a class="me" href=in_this_portal("/account").to_string() title=t.account()>
                <Avatar person=viewer.as_ref().map(|viewer| viewer.person()) />
                <span class="truncate">{viewer.map(|viewer| viewer.name)}</span>
            </a>
            <SignOut />
        </header>
        <passkey_offer::PasskeyOfferIfDue />
    }
}

fn tablo_page() -> AnyView {
    let page = move |open: OpenTablo| {
        view! {
            <div class="in-tablo">
                <TopBar in_tablo=true>
                    <HomeLink />
                    <TabloName open />
                </TopBar>
                <main id="main" class="portal">
                    <Tabs open />
                    <Outlet />
                </main>
            </div>
        }
    };
    open_tablo(page, |refusal| {
        view! {
            <Shell>
                <Refused refusal />
            </Shell>
        }
        .into_any()
    })
}
