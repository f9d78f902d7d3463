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

pub static ROUTES: &[Route] = &[
    Route::Page("/organization", || settings::Settings().into_any()),
    Route::Page("/organization/members", || members::Members().into_any()),
    Route::Page("/organization/labels", || labels::Labels().into_any()),
    Route::Page("/organization/clients", || clients::Clients().into_any()),
    Route::Page("/organization/portal", || (brand::Branding(), domain::OwnDomain()).into_any()),
    Route::Page("/organization/webhooks", || webhooks::Webhooks().into_any()),
    Route::Page("/organization/billing", || billing::BillingPage().into_any()),
    Route::Page("/organization/audit", || audit::AuditLog().into_any()),
];

pub fn frame(page: Outlet) -> AnyView {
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
        <div class="tab readable">{page.view()}</div>
    }
    .into_any()
}

fn runs_organization() -> bool {
    boot().viewer.as_ref().is_some_and(|viewer| viewer.role.runs_organization())
}
