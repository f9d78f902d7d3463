//! The organizations that a staff member belongs to.

use tablo_model::account::Me;
use tablo_model::organization::Membership;

use crate::prelude::*;

#[server(endpoint = "ui/account/switch-organization")]
pub async fn switch_organization(id: Uuid, #[server(default)] as_default: bool) -> Result<Done, Failure> {
    tablo_server::organizations::settings::switch_to(&staff()?, id, as_default).await?;
    Ok(Done::reload_at(if as_default { "/account" } else { "/" }))
}

#[server(endpoint = "ui/account/leave")]
async fn leave_organization() -> Result<Done, Failure> {
    let (t, staff) = (words(), staff()?);
    tablo_server::organizations::membership::remove(&staff, staff.me.id).await?;
    Ok(Done::reload_at(if staff.me.memberships.len() > 1 { "/" } else { "/login" })
        .saying(t.you_left(&staff.me.organization_name)))
}

#[component]
pub fn Organizations(me: Me) -> impl IntoView {
    let (t, has_choice) = (words(), me.memberships.len() > 1);
    let rows = me.memberships.into_iter().map(|membership| {
        let Membership { organization_id: id, organization_name, role, is_default, .. } = membership;
        let default = has_choice.then(|| match is_default {
            true => view! { <span class="badge">{t.is_default()}</span> }.into_any(),
            false => {
                let with = hidden![id, as_default = true];
                view! { <Action to=SwitchOrganization::PATH with label=t.make_default() /> }.into_any()
            }
        });
        let control = match id == me.organization_id {
            true => view! { <Leave organization=me.organization_name.clone() /> }.into_any(),
            false => view! { <Action to=SwitchOrganization::PATH with=hidden![id] label=t.switch() /> }.into_any(),
        };
        view! {
            <li class="row">
                <span class="grow">
                    <span class="strong">{organization_name}</span>
                    <small>{t.role_name(role)}</small>
                </span>
                {default}
                {control}
            </li>
        }
    });
    view! { <ul class="rows">{rows.collect_view()}</ul> }
}

/// Leaves the organization that the viewer is working in.
#[component]
pub fn Leave(organization: String) -> impl IntoView {
    let t = words();
    let leave = move |_| {
        view! {
            <Confirm
                title=t.leave_question(&organization)
                consequence=t.leave_consequence()
                to=LeaveOrganization::PATH
                with=Vec::new()
                submit=t.leave()
            />
        }
    };
    view! {
        <Opens name="leave" class="button small destructive" label=t.leave() />
        {dialog("leave", leave)}
    }
}
