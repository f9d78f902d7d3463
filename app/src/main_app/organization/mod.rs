//! Running the organization.

mod audit;
mod billing;
mod brand;
mod clients;
mod domain;
mod joining;
mod labels;
mod members;
mod settings;
mod webhooks;

use crate::prelude::*;

#[component(transparent)]
pub fn OrganizationRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <ParentRoute path=path!("/organization") view=Organization>
            <Route path=path!("") view=settings::Settings />
            <Route path=path!("members") view=members::Members />
            <Route path=path!("labels") view=labels::Labels />
            <Route path=path!("clients") view=clients::Clients />
            <Route path=path!("portal") view=|| (brand::Branding(), domain::OwnDomain()) />
            <Route path=path!("webhooks") view=webhooks::Webhooks />
            <Route path=path!("billing") view=billing::BillingPage />
            <Route path=path!("audit") view=audit::AuditLog />
        </ParentRoute>
    }
    .into_inner()
}

/// A page's path and its name.
type Link = (&'static str, &'static str);

/// Each tab with its pages. Members have only the first page of two of them.
fn tabs(t: Words) -> Vec<(&'static str, Vec<Link>)> {
    let (team, labels) = (("/organization/members", t.team()), ("/organization/labels", t.labels()));
    if !runs_organization() {
        return vec![(t.people(), vec![team]), (t.labels(), vec![labels])];
    }
    vec![
        (t.people(), vec![team, ("/organization/clients", t.clients()), ("/organization/billing", t.billing())]),
        (t.portal(), vec![("/organization/portal", t.portal())]),
        (t.tools(), vec![labels, ("/organization/webhooks", t.webhooks())]),
        (t.settings(), vec![("/organization", t.general()), ("/organization/audit", t.audit_log())]),
    ]
}

#[component]
fn Organization() -> impl IntoView {
    let (t, place) = (words(), place());
    let tabs = StoredValue::new(tabs(t));
    let current = Memo::new(move |_| {
        tabs.get_value()
            .into_iter()
            .find(|(_, pages)| pages.iter().any(|(path, _)| *path == place.path()))
            .unwrap_or_default()
    });
    let tab = move |(name, pages): (&'static str, Vec<Link>)| {
        view! {
            <a
                href=pages.first().map(|(path, _)| *path)
                aria-current=move || (current.read().0 == name).then_some("true")
            >
                {name}
            </a>
        }
    };
    let page = move |(path, name): Link| {
        view! {
            <a href=path aria-current=move || (place.path() == path).then_some("page")>
                {name}
            </a>
        }
    };
    let pages = move |pages: Vec<Link>| {
        (pages.len() > 1).then(|| view! { <div class="segments">{pages.into_iter().map(page).collect_view()}</div> })
    };
    let title = move || {
        let shown = current.get().1.into_iter().find(|(path, _)| *path == place.path());
        shown.map_or(t.organization(), |(_, name)| name).to_owned()
    };
    view! {
        <PageTitle text=title />
        <div class="tablo-head">
            <h1>{t.organization()}</h1>
        </div>
        <nav class="tabs words" aria-label=t.tabs()>
            {tabs.get_value().into_iter().map(tab).collect_view()}
        </nav>
        <div class="tab readable">{keyed(move || current.get().1, pages)} <Outlet /></div>
    }
}

fn runs_organization() -> bool {
    boot().viewer.as_ref().is_some_and(|viewer| viewer.role.runs_organization())
}
