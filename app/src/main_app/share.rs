//! The share dialog: inviting clients, and seeing who has access.

use serde::{Deserialize, Serialize};
use tablo_model::account::{Locale, Person, Role};
use tablo_model::invite::{Access, Invite, InviteState};

use crate::prelude::*;
use crate::tablo::OpenTablo;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Sharing {
    access: Page<Access>,
    invites: Page<Invite>,
    /// Colleagues who could be added.
    candidates: Vec<Person>,
}

#[server(endpoint = "ui/share/list", input = Json)]
async fn list_sharing(
    tablo: Uuid,
    access_cursor: Option<String>,
    invite_cursor: Option<String>,
) -> Result<Sharing, Failure> {
    use tablo_model::page::Paging;
    use tablo_server::invites;
    use tablo_server::tablos::access;
    let staff = staff()?;
    Ok(Sharing {
        access: access::list(&staff, tablo, &Paging::new(50, access_cursor)).await?,
        invites: invites::to_tablo::list(&staff, tablo, &Paging::new(50, invite_cursor)).await?,
        candidates: access::candidates(&staff, tablo).await?,
    })
}

#[server(endpoint = "ui/share/invite")]
async fn invite_clients(
    tablo: Uuid,
    emails: String,
    role: Role,
    locale: Option<Locale>,
    #[server(default)] note: String,
) -> Result<Done, Failure> {
    use tablo_model::refusal::Problem;
    let t = words();
    let greeting = tablo_model::invite::Greeting { name: None, locale, note: note.clone() };
    let list = tablo_server::invites::to_tablo::invite_list(&staff()?, tablo, &emails, role, greeting).await?;
    let notice = match &list.invited[..] {
        [] => None,
        guests if role == Role::Guest => Some(t.invited_guests(guests.len())),
        [only] => Some(t.invited_one(only)),
        several => Some(t.invited_many(several.len())),
    };
    let left = [&list.unreadable[..], &list.refused[..]].concat().join("\n");
    let problem = if list.unreadable.is_empty() {
        Problem::NotInvitable(list.refused)
    } else {
        Problem::NotAddresses(list.unreadable)
    };
    let leftover = (!left.is_empty()).then(|| tablo_model::form::Leftover {
        draft: vec![
            ("emails".into(), left),
            ("role".into(), role.to_string()),
            ("locale".into(), text_of(locale)),
            ("note".into(), note),
        ],
        refusal: Refusal::invalid("emails", problem),
    });
    Ok(Done { notice, leftover, ..Done::default() })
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

#[component]
pub fn ShareDialogs(open: OpenTablo) -> impl IntoView {
    let (t, place, tablo) = (words(), place(), open.id);
    let call = move || ListSharing {
        tablo,
        access_cursor: place.parameter("people"),
        invite_cursor: place.parameter("invites"),
    };
    let share = move |_| {
        view! {
            <Dialog title=t.share_title(open.tablo.read().name.clone()) wide=true>
                <Form to=InviteClients::PATH with=hidden![tablo] class="form invite" stay=true>
                    <TextArea
                        name="emails"
                        label=t.invite_clients()
                        hint=t.invite_clients_hint()
                        rows=2
                        required=true
                        once=true
                        autofocus=true
                    />
                    <TextArea name="note" label=t.personal_note() rows=2 once=true />
                    <div class="field-row">
                        <Select
                            name="locale"
                            label=t.their_language()
                            none=t.language_automatic()
                            options=languages()
                        />
                        <Select
                            name="role"
                            label=t.role()
                            options=options([(Role::Client, t.as_client()), (Role::Guest, t.as_guest())])
                            once=true
                        />
                    </div>
                    <p class="banner for-guests">
                        <Icon of=Glyph::Alert />
                        {t.what_guests_see()}
                    </p>
                    <div class="buttons">
                        <Submit label=t.send_invites() />
                    </div>
                </Form>
                <PortalLink />
                {load(
                    call,
                    move |sharing| {
                        view! {
                            <Invites tablo sharing />
                            <People tablo sharing />
                        }
                    },
                )}
            </Dialog>
        }
    };
    let revoke = move |id: Option<Uuid>| {
        load(call, move |sharing| {
            let access = sharing.get().access.items.into_iter().find(|access| Some(access.account_id) == id)?;
            Some(view! {
                <Confirm
                    title=t.revoke_question(access.email)
                    consequence=t.revoke_consequence()
                    to=RevokeAccess::PATH
                    with=hidden![tablo, id = access.account_id]
                    submit=t.revoke()
                    back=place.opening("share", None)
                />
            })
        })
    };
    (dialog("share", share), dialog("revoke", revoke))
}

#[server(endpoint = "ui/share/portal-link", input = Json)]
async fn get_portal_link() -> Result<String, Failure> {
    Ok(tablo_server::portals::login_link(&staff()?).await?)
}

#[component]
pub fn PortalLink() -> impl IntoView {
    let t = words();
    load(
        || GetPortalLink {},
        move |url| {
            view! {
                <Copyable
                    value=url.get()
                    name=t.portal_link()
                    button=t.copy_portal_link()
                    button_id="copy-client-portal-link-button"
                />
            }
        },
    )
}

#[component]
fn People(tablo: Uuid, sharing: RwSignal<Sharing>) -> impl IntoView {
    let (t, me) = (words(), boot().viewer.as_ref().map(|viewer| viewer.id));
    let row = move |access: Access| {
        let name =
            if access.person.name.is_empty() { t.not_joined_yet().to_owned() } else { access.person.name.clone() };
        // Those who run the organization see every tablo, with or without access.
        let is_revocable = !access.role.runs_organization() && Some(access.account_id) != me;
        let role = if access.is_admin && !access.role.runs_organization() {
            t.tablo_admin()
        } else {
            t.role_name(access.role)
        };
        view! {
            <li class="row">
                <Avatar person=Some(access.person) />
                <span class="grow">
                    <span class="strong">{name}</span>
                    <small>{access.email}</small>
                </span>
                <span class="badge">{role}</span>
                {is_revocable
                    .then(|| {
                        view! { <Opens name="revoke" id=access.account_id class="button small" label=t.revoke() /> }
                    })}
            </li>
        }
    };
    let add_colleague = move |candidates: Vec<(String, String)>| {
        (!candidates.is_empty()).then(|| {
            view! {
                <Form to=GrantAccess::PATH with=hidden![tablo] class="inline-form" stay=true>
                    <Select name="account_id" label=t.colleague() options=candidates compact=true />
                    <Checkbox name="is_admin" label=t.tablo_admin() />
                    <Submit label=t.add_colleague() class="button" />
                </Form>
            }
        })
    };
    view! {
        <section>
            <h3>{t.people_with_access()}</h3>
            <ul class="rows">{each(move || sharing.get().access.items, |access| access.account_id, row)}</ul>
            <Pager name="people" next=move || sharing.read().access.next.clone() />
            {keyed(
                move || options(sharing.get().candidates.into_iter().map(|person| (person.id, person.name))),
                add_colleague,
            )}
        </section>
    }
}

#[component]
fn Invites(tablo: Uuid, sharing: RwSignal<Sharing>) -> impl IntoView {
    let t = words();
    let row = move |invite: Invite| {
        let with = hidden![tablo, id = invite.id];
        view! { <InviteRow invite with resend=ResendInvite::PATH cancel=CancelInvite::PATH /> }
    };
    view! {
        <section>
            <h3>{t.invites()}</h3>
            {when(
                move || sharing.read().invites.items.is_empty(),
                move || view! { <p class="muted">{t.no_invites()}</p> },
            )}
            <ul class="rows">{each(move || sharing.get().invites.items, |invite| invite.id, row)}</ul>
            <Pager name="invites" next=move || sharing.read().invites.next.clone() />
        </section>
    }
}

#[component]
pub fn InviteRow(invite: Invite, with: Hidden, resend: &'static str, cancel: &'static str) -> impl IntoView {
    let (t, state) = (words(), invite.state);
    let tone = match state {
        InviteState::Failed | InviteState::Expired => "badge bad",
        InviteState::Expiring => "badge warning",
        InviteState::Accepted => "badge good",
        _ => "badge",
    };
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
            <span class=tone>{t.invite_state_name(state)}</span>
            {(state != InviteState::Accepted)
                .then(|| view! { <Action to=resend with=with.clone() label=t.resend() /> })}
            {state.is_open().then(|| view! { <Action to=cancel with label=t.cancel() /> })}
        </li>
    }
}
