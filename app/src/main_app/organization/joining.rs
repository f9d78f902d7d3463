//! The two ways into the team: an invite, or being added in advance.

use tablo_model::account::Role;
use tablo_model::invite::{Invite, InviteState};
use tablo_model::tablo::{Shelf, Tablo};

use crate::main_app::share::invite_badge;
use crate::prelude::*;
use crate::tablo::ListTablos;

#[server(endpoint = "ui/members/invites", input = Json)]
async fn list_team_invites(cursor: Option<String>) -> Result<Page<Invite>, Failure> {
    Ok(tablo_server::invites::team::list(&admin()?, &tablo_model::page::Paging::new(20, cursor)).await?)
}

#[server(endpoint = "ui/members/invite")]
async fn invite_colleague(email: String, role: Role) -> Result<Done, Failure> {
    let (t, admin) = (words(), admin()?);
    Ok(Done::notice(t.invited_one(tablo_server::invites::team::invite(&admin, &email, role).await?.email)))
}

#[server(endpoint = "ui/members/resend")]
async fn resend_team_invite(id: Uuid) -> Result<Done, Failure> {
    let t = words();
    Ok(Done::notice(t.invited_one(tablo_server::invites::team::resend(&admin()?, id).await?.email)))
}

#[server(endpoint = "ui/members/cancel")]
async fn cancel_team_invite(id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::invites::team::cancel(&admin()?, id).await?;
    Ok(Done::notice(t.invite_was_cancelled()))
}

#[server(endpoint = "ui/members/provision")]
async fn provision(
    email: String,
    name: String,
    role: Role,
    #[server(default)] tablo_ids: Vec<Uuid>,
) -> Result<Done, Failure> {
    let (t, admin) = (words(), admin()?);
    let input = tablo_model::organization::NewMember { email, name, role, tablo_ids };
    Ok(Done::notice(t.provisioned(tablo_server::organizations::membership::provision(&admin, input).await?.email)))
}

#[component]
pub fn WaysIn() -> impl IntoView {
    let t = words();
    let role = move || {
        view! {
            <Select
                name="role"
                label=t.role()
                options=options([Role::Member, Role::Admin].map(|role| (role, t.role_name(role))))
            />
        }
    };
    let invite = move |_| {
        view! {
            <Dialog title=t.invite_colleague().to_owned()>
                <Form to=InviteColleague::PATH>
                    <Field name="email" kind="email" label=t.email() autofocus=true />
                    {role()}
                    <p class="muted">{t.roles_hint()}</p>
                    <PasswordIfAsked />
                    <Buttons submit=t.send_invite() />
                </Form>
            </Dialog>
        }
    };
    let provision = move |tablos: RwSignal<Page<Tablo>>| {
        let choices = options(tablos.get().items.into_iter().map(|tablo| (tablo.id, tablo.name)));
        view! {
            <Dialog title=t.add_in_advance().to_owned()>
                <Form to=Provision::PATH>
                    <p class="muted">{t.add_in_advance_hint()}</p>
                    <Field name="email" kind="email" label=t.email() autofocus=true />
                    <Field name="name" label=t.name() />
                    {role()}
                    <Ticks name="tablo_ids" label=t.tablos() options=choices />
                    <PasswordIfAsked />
                    <Buttons submit=t.add() />
                </Form>
            </Dialog>
        }
    };
    view! {
        <div class="toolbar">
            <h2 class="grow">{t.members()}</h2>
            <Opens name="provision" label=t.add_in_advance() />
            <Opens name="invite" class="button primary" icon=Glyph::Plus label=t.invite_colleague() />
        </div>
        {dialog("invite", invite)}
        {item_dialog(
            "provision",
            |_| ListTablos {
                shelf: Some(Shelf::Active),
                limit: 500,
                cursor: None,
            },
            provision,
        )}
    }
}

#[component]
pub fn TeamInvites() -> impl IntoView {
    let (t, place) = (words(), place());
    let row = |invite: Invite| {
        let with = hidden![id = invite.id];
        view! { <InviteRow invite with resend=ResendTeamInvite::PATH cancel=CancelTeamInvite::PATH /> }
    };
    let list = move |invites: RwSignal<Page<Invite>>| {
        // No socket is open here to say when a mail has left.
        refresh_while(move || {
            invites.read().items.iter().any(|invite| invite.state == tablo_model::invite::InviteState::Waiting)
        });
        let title = t.invites();
        view! {
            <Section title>
                {when(move || invites.read().items.is_empty(), move || view! { <p class="muted">{t.no_invites()}</p> })}
                <ul class="rows">{each(move || invites.get().items, |invite| invite.id, row)}</ul>
                <Pager name="invites" next=move || invites.read().next.clone() />
            </Section>
        }
    };
    load(move || ListTeamInvites { cursor: place.parameter("invites") }, list)
}

#[component]
fn InviteRow(invite: Invite, with: Hidden, resend: &'static str, cancel: &'static str) -> impl IntoView {
    let (t, state) = (words(), invite.state);
    let expiry = matches!(state, InviteState::Pending | InviteState::Expiring)
        .then(|| t.link_valid_until(t.date(invite.expires_at.date_naive())));
    view! {
        <li class="row">
            <Icon of=Glyph::Mail />
            <span class="grow">
                <span class="strong">{invite.email}</span>
                <small>{invite.failure.or(expiry)}</small>
            </span>
            {invite.role.is_staff().then(|| view! { <span class="badge">{t.role_name(invite.role)}</span> })}
            {invite_badge(state)}
            {(state != InviteState::Accepted)
                .then(|| view! { <Action to=resend with=with.clone() label=t.resend() /> })}
            {state.is_open().then(|| view! { <Action to=cancel with label=t.cancel() /> })}
        </li>
    }
}
