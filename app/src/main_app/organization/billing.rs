use tablo_model::account::Role;
use tablo_model::organization::Billing;

use crate::prelude::*;

#[server(endpoint = "ui/organization/billing", input = Json)]
async fn get_billing() -> Result<Billing, Failure> {
    Ok(tablo_server::organizations::settings::billing(&admin()?).await?)
}

#[component]
pub fn BillingPage() -> impl IntoView {
    let t = words();
    let counts = move |billing: Billing| {
        let Billing { billable_members, owners, admins, members, guests, clients } = billing;
        let by_role = [
            (Role::Owner, owners),
            (Role::Admin, admins),
            (Role::Member, members),
            (Role::Guest, guests),
            (Role::Client, clients),
        ];
        let rows = by_role.map(|(role, count)| {
            view! {
                <li class="row">
                    <span class="grow">{t.role_name(role)}</span>
                    {(!role.is_team()).then(|| view! { <span class="badge">{t.not_billable()}</span> })}
                    <span class="strong">{count}</span>
                </li>
            }
        });
        view! {
            <Section title=t.billable_members()>
                <p class="figure-value">{billable_members}</p>
                <p class="muted">{t.billable_hint()}</p>
                <ul class="rows">{rows.into_iter().collect_view()}</ul>
            </Section>
        }
    };
    load(|| GetBilling {}, move |billing| move || counts(billing.get()))
}
