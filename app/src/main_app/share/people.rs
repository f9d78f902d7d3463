//! Those whom a tablo is shared with, each with their state and a menu.

use serde::{Deserialize, Serialize};
use tablo_model::account::{Person, Role};
use tablo_model::invite::{Access, InviteState, Participant};

use crate::prelude::*;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Sharing {
    people: Page<Participant>,
    /// Colleagues who could be added.
    candidates: Vec<Person>,
}

#[server(endpoint = "ui/share/list", input = Json)]
async fn list_sharing(tablo: Uuid, cursor: Option<String>) -> Result<Sharing, Failure> {
    let (staff, paging) = (staff()?, tablo_model::page::Paging::new(50, cursor));
    Ok(Sharing {
        people: tablo_server::invites::participants::list(&staff, tablo, &paging).await?,
        candidates: tablo_server::tablos::access::candidates(&staff, tablo).await?,
    })
}

#[server(endpoint = "ui/share/resend")]
async fn resend_invite(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    Ok(Done::notice(t.invited_one(tablo_server::invites::to_tablo::resend(&staff()?, tablo, id).await?.email)))
}

#[server(endpoint = "ui/share/cancel")]
async fn cancel_invite(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::invites::to_tablo::cancel(&staff()?, tablo, id).await?;
    Ok(Done::notice(t.invite_was_cancelled()))
}

#[server(endpoint = "ui/share/grant")]
async fn grant_access(tablo: Uuid, account_id: Uuid, #[server(default)] is_admin: bool) -> Result<Done, Failure> {
    tablo_server::tablos::access::grant(&staff()?, tablo, account_id, is_admin).await?;
    Ok(Done::default())
}

#[server(endpoint = "ui/share/revoke")]
async fn revoke_access(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::tablos::access::revoke(&staff()?, tablo, id).await?;
    Ok(Done::notice(t.access_revoked()))
}

fn load_sharing<V: IntoView + 'static>(
    tablo: Uuid,
    view: impl Fn(RwSignal<Sharing>) -> V + Send + Sync + 'static,
) -> AnyView {
    let place = place();
    load(move || ListSharing { tablo, cursor: place.parameter("people") }, view)
}

#[component]
pub fn People(tablo: Uuid) -> impl IntoView {
    let t = words();
    let add_colleague = move |candidates: Vec<(String, String)>| {
        let option = move |(account_id, label): (String, String)| {
            view! { <Action to=GrantAccess::PATH with=hidden![tablo, account_id] label class="option" /> }
        };
        let summary = (view! { <Icon of=Glyph::Plus /> }, t.add_colleague()).into_any();
        (!candidates.is_empty()).then(|| {
            view! {
                <Dropdown summary class="button quiet">
                    <Narrowing />
                    {candidates.into_iter().map(option).collect_view()}
                </Dropdown>
            }
        })
    };
    load_sharing(tablo, move |sharing| {
        let key = |one: &Participant| (one.email.clone(), one.role.is_staff());
        let candidates = move || options(sharing.get().candidates.into_iter().map(|person| (person.id, person.name)));
        view! {
            <section class="participants" aria-label=t.people_with_access()>
                <ul class="rows">{each(move || sharing.get().people.items, key, move |one| row(tablo, one))}</ul>
                <Pager name="people" next=move || sharing.read().people.next.clone() />
                {keyed(candidates, add_colleague)}
            </section>
        }
    })
}

fn row(tablo: Uuid, participant: Participant) -> impl IntoView {
    let (t, menu) = (words(), menu(tablo, &participant));
    let Participant { email, role, access, invite, last_seen_at } = participant;
    let is_tablo_admin = access.as_ref().is_some_and(|access| access.is_admin) && !role.runs_organization();
    let person = access.map(|access| access.person).filter(|person| !person.name.is_empty());
    let role = if is_tablo_admin { t.tablo_admin() } else { t.role_name(role) };
    let (name, about) = match &person {
        Some(person) => (person.name.clone(), format!("{role} · {email}")),
        None => (email, role.to_owned()),
    };
    let (state, detail) = match invite {
        Some(invite) => {
            let is_live = matches!(invite.state, InviteState::Pending | InviteState::Expiring);
            let expiry = is_live.then(|| t.link_valid_until(t.date(invite.expires_at.date_naive())));
            (invite_badge(invite.state), invite.failure.or(expiry))
        }
        None => {
            let state = match last_seen_at {
                Some(at) => t.last_seen(t.day(at.date_naive())),
                None => if person.is_some() { t.joined() } else { t.not_joined_yet() }.to_owned(),
            };
            (view! { <small class="state">{state}</small> }.into_any(), None)
        }
    };
    let picture = match person {
        Some(person) => view! { <Avatar person=Some(person) /> }.into_any(),
        None => view! { <Icon of=Glyph::Mail /> }.into_any(),
    };
    view! {
        <li class="row">
            {picture} <span class="grow">
                <span class="strong">{name}</span>
                <small>{[about].into_iter().chain(detail).collect::<Vec<_>>().join(" · ")}</small>
            </span> {state} {menu}
        </li>
    }
}

fn menu(tablo: Uuid, Participant { email, role, access, invite, .. }: &Participant) -> Option<AnyView> {
    let (t, me, is_member) = (words(), boot().viewer.as_ref().map(|viewer| viewer.id), *role == Role::Member);
    // Those who run the organization see every tablo, with or without access.
    let access = access.as_ref().filter(|access| !role.runs_organization() && Some(access.account_id) != me);
    let (access, invite) = (access.map(|access| (access.account_id, access.is_admin)), invite.as_ref().map(|it| it.id));
    let of_the_invite = move |id: Uuid| {
        view! {
            <Action to=ResendInvite::PATH with=hidden![tablo, id] label=t.resend() class="option" />
            <Action to=CancelInvite::PATH with=hidden![tablo, id] label=t.cancel_invite() class="option" />
        }
    };
    let of_the_access = move |(id, is_admin): (Uuid, bool)| {
        let label = if is_admin { t.unmake_tablo_admin() } else { t.make_tablo_admin() };
        let with = hidden![tablo, account_id = id, is_admin = !is_admin];
        view! {
            {is_member.then(|| view! { <Action to=GrantAccess::PATH with label class="option" /> })}
            <Opens name="revoke" id class="option destructive" label=t.revoke() />
        }
    };
    let label = t.actions_for(email);
    (access.is_some() || invite.is_some()).then(|| {
        view! { <MoreMenu label>{invite.map(of_the_invite)} {access.map(of_the_access)}</MoreMenu> }.into_any()
    })
}

pub fn invite_badge(state: InviteState) -> AnyView {
    let class = match state {
        InviteState::Failed | InviteState::Expired => "badge bad",
        InviteState::Expiring => "badge warning",
        InviteState::Accepted => "badge good",
        _ => "badge",
    };
    view! { <span class=class>{words().invite_state_name(state)}</span> }.into_any()
}

pub fn revoke_dialog(tablo: Uuid) -> AnyView {
    let (t, place) = (words(), place());
    let confirm = move |Access { email, account_id, .. }| {
        view! {
            <Confirm
                title=t.revoke_question(email)
                consequence=t.revoke_consequence()
                to=RevokeAccess::PATH
                with=hidden![tablo, id = account_id]
                submit=t.revoke()
                back=place.opening("share", None)
            />
        }
    };
    dialog("revoke", move |id| {
        load_sharing(tablo, move |sharing| {
            let mut with_access = sharing.get().people.items.into_iter().filter_map(|one| one.access);
            with_access.find(|access| Some(access.account_id) == id).map(confirm)
        })
    })
}
