//! The clients' app: a top bar, and the tablos that were shared with them.

use leptos_router::components::{Outlet, Route, Routes};
use leptos_router::path;
use tablo_model::tablo::{Shelf, Tab, Tablo};

use crate::account::Account;
use crate::auth::{self, AcceptInvite, ForgotPassword, Login, NotFound, ResetPassword, SignOut};
use crate::prelude::*;
use crate::tablo::{ListTablos, OpenTablo, TabloCards, TabloName, TabloRoutes, Tabs, open_tablo};

#[component]
pub fn Portal() -> impl IntoView {
    view! {
        <Routes fallback=NotFound>
            <Route path=path!("/login") view=Login />
            <Route path=path!("/forgot-password") view=ForgotPassword />
            <Route path=path!("/reset-password") view=ResetPassword />
            <Route path=path!("/set-password") view=AcceptInvite />
            <Route path=path!("/magic-link") view=auth::MagicLink />
            <Route path=path!("/auth/callback") view=auth::MagicCallback />
            <Route path=path!("/two-factor") view=auth::GiveCode />
            <Route path=path!("/two-factor/setup") view=auth::Enrol />
            <Route path=path!("/") view=|| in_shell(Home) />
            <Route path=path!("/account") view=|| in_shell(Account) />
            <TabloRoutes page=tablo_page />
        </Routes>
    }
}

fn in_shell<V: IntoView>(page: impl FnOnce() -> V) -> impl IntoView {
    view! {
        <TopBar><HomeLink /></TopBar>
        <main id="main" class="portal">{page()}</main>
    }
}

#[component]
fn HomeLink() -> impl IntoView {
    let brand = boot().portal.as_ref().map(|portal| portal.brand.clone());
    view! { <a class="brand" href="/" aria-label=brand.as_ref().map(|brand| brand.name.clone())><BrandMark brand=brand.clone() /></a> }
}

#[component]
fn TopBar(children: Children) -> impl IntoView {
    let (t, viewer) = (words(), boot().viewer.clone());
    view! {
        <header class="top-bar">
            <a class="skip" href="#main" rel="external">{t.skip_to_content()}</a>
            <div class="top-bar-title">{children()}</div>
            <a class="me" href="/account" title=t.account()>
                <Avatar person=viewer.as_ref().map(|viewer| viewer.person()) />
                <span class="truncate">{viewer.map(|viewer| viewer.name)}</span>
            </a>
            <SignOut />
        </header>
    }
}

fn tablo_page() -> AnyView {
    let t = words();
    let page = move |open: OpenTablo| {
        let has_others = move |page: RwSignal<Page<Tablo>>| {
            when(
                move || page.read().items.len() > 1,
                move || view! { <a class="icon-button" href="/" aria-label=t.all_tablos()><Icon of=Glyph::Left /></a> },
            )
        };
        view! {
            <div class="tinted" style=move || tint(open.tablo.read().color)>
                <TopBar>
                    {load_or(|| ListTablos { shelf: None, limit: 2, cursor: None }, has_others, |_| ().into_any())}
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
    open_tablo(page, |refusal| in_shell(|| view! { <Refused refusal /> }).into_any())
}

#[component]
fn Home() -> impl IntoView {
    let (t, place) = (words(), place());
    let list = move |tablos: RwSignal<Page<Tablo>>| {
        if let ([only], None) = (&tablos.read().items[..], place.parameter("cursor")) {
            return forward(
                LocalPath::from(Tab::Overview.path(only.id)).with("tenant", place.parameter("tenant").as_deref()),
            );
        }
        view! {
            <PageTitle text=t.your_projects().to_owned() />
            <div class="page">
                <div class="page-head"><h1>{t.your_projects()}</h1></div>
                {when(move || tablos.read().items.is_empty(), move || view! { <Empty icon=Glyph::Grid title=t.nothing_shared() advice=t.nothing_shared_advice() /> })}
                <TabloCards tablos />
            </div>
        }
        .into_any()
    };
    load(move || ListTablos { shelf: None::<Shelf>, limit: 60, cursor: place.parameter("cursor") }, list)
}
