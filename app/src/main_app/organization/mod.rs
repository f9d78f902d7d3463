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

#[component]
fn Organization() -> impl IntoView {
    let (t, place) = (words(), place());
    let pages = [
        ("/organization/members", t.members()),
        ("/organization/labels", t.labels()),
        ("/organization/clients", t.clients()),
        ("/organization/portal", t.portal()),
        ("/organization/webhooks", t.webhooks()),
        ("/organization/billing", t.billing()),
        ("/organization/audit", t.audit_log()),
        ("/organization", t.settings()),
    ];
    let links = pages.into_iter().take(if runs_organization() { pages.len() } else { 2 }).map(|(path, label)| {
        view! {
            <a href=path aria-current=move || (place.path() == path).then_some("page")>
                {label}
            </a>
        }
    });
    let title = move || {
        pages.iter().find(|(path, _)| *path == place.path()).map_or(t.organization(), |(_, label)| label).to_owned()
    };
    view! {
        <PageTitle text=title />
        <div class="tablo-head">
            <h1>{t.organization()}</h1>
        </div>
        <nav class="tabs words" aria-label=t.tabs()>
            {links.collect_view()}
        </nav>
        <div class="tab readable">
            <Outlet />
        </div>
    }
}

fn runs_organization() -> bool {
    boot().viewer.as_ref().is_some_and(|viewer| viewer.role.runs_organization())
}
