use tablo_model::account::Role;
use tablo_model::organization::Member;

use super::{joining, runs_organization};
use crate::prelude::*;

#[server(endpoint = "ui/members/list", input = Json)]
async fn list_members(cursor: Option<String>) -> Result<Page<Member>, Failure> {
    Ok(tablo_server::organizations::people::staff(&staff()?, &tablo_model::page::Paging::new(100, cursor)).await?)
}

#[server(endpoint = "ui/members/change")]
pub async fn change_member(id: Uuid, role: Option<Role>, is_active: Option<bool>) -> Result<Done, Failure> {
    let (t, admin) = (words(), admin()?);
    tablo_server::organizations::membership::update(
        &admin,
        id,
        tablo_model::organization::MemberChange { role, is_active },
    )
    .await?;
    Ok(if id == admin.me.id { Done::reload_at("/") } else { Done::default() }.saying(t.saved()))
}

#[server(endpoint = "ui/members/remove")]
async fn remove_member(id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::organizations::membership::remove(&staff()?, id).await?;
    Ok(Done::notice(t.member_removed()))
}

#[server(endpoint = "ui/members/transfer-ownership")]
async fn transfer_ownership(id: Uuid) -> Result<Done, Failure> {
    let (t, admin) = (words(), admin()?);
    tablo_server::organizations::membership::transfer_ownership(&admin, id).await?;
    Ok(Done::reload_at("/organization/members").saying(t.ownership_transferred()))
}

#[component]
pub fn Members() -> impl IntoView {
    let (t, place, is_admin) = (words(), place(), runs_organization());
    let (me, is_owner) =
        boot().viewer.as_ref().map(|viewer| (viewer.id, viewer.role == Role::Owner)).unwrap_or_default();
    let row = move |member: Member| {
        let (id, label, may_change) =
            (member.id, t.edit_named(&member.name), is_admin && (is_owner || member.role != Role::Owner));
        let (role, has_second_factor) = (member.role, member.has_second_factor);
        view! {
            <PersonRow member>
                {has_second_factor.then(|| view! { <span class="badge good">{t.second_factor_short()}</span> })}
                <span class="badge">{t.role_name(role)}</span>
                {may_change.then(|| view! { <Opens name="member" id class="icon-button" icon=Glyph::Pencil label /> })}
            </PersonRow>
        }
    };
    let list = move |members: RwSignal<Page<Member>>| {
        let find = move |id| members.read().items.iter().find(|member| Some(member.id) == id).cloned();
        let remove = move |Member { id, name, .. }| {
            view! {
                <Confirm
                    title=t.remove_question(name)
                    consequence=t.remove_consequence()
                    to=RemoveMember::PATH
                    with=hidden![id]
                    submit=t.remove()
                />
            }
        };
        let transfer = move |Member { id, name, .. }| {
            view! {
                <Confirm
                    title=t.transfer_question(name)
                    consequence=t.transfer_consequence()
                    to=TransferOwnership::PATH
                    with=hidden![id]
                    submit=t.transfer_ownership()
                />
            }
        };
        view! {
            {is_admin
                .then(|| {
                    view! {
                        <joining::WaysIn />
                        {dialog(
                            "member",
                            move |id| {
                                find(id).map(|member| view! { <MemberDialog is_me=member.id == me is_owner member /> })
                            },
                        )}
                        {dialog("remove-member", move |id| find(id).map(remove))}
                        {dialog("transfer", move |id| find(id).map(transfer))}
                    }
                })}
            <ul class="rows boxed">{each(move || members.get().items, |member| member.id, row)}</ul>
            <Pager next=move || members.read().next.clone() />
            {is_admin.then(joining::TeamInvites)}
        }
    };
    load(move || ListMembers { cursor: place.parameter("cursor") }, list)
}

/// A member or a client: who they are, their tablos and their last visit.
#[component]
pub fn PersonRow(member: Member, children: Children) -> impl IntoView {
    let t = words();
    let name = if member.name.is_empty() { t.not_joined_yet().to_owned() } else { member.name };
    let tablos = match member.tablos.join(", ") {
        _ if member.role.runs_organization() => t.all_tablos().to_owned(),
        none if none.is_empty() => t.no_tablo().to_owned(),
        names => names,
    };
    let why_inactive = if member.is_pruned { t.account_removed() } else { t.deactivated() };
    let visit = member.last_seen_at.map_or(t.never_visited().to_owned(), |at| t.last_visit(t.moment(at)));
    view! {
        <li class="row">
            <Avatar person=Some(member.person) />
            <span class="grow">
                <span class="strong">{name}</span>
                <small>{member.email}</small>
            </span>
            <span class="grow">
                <small>{tablos}</small>
                <small>{visit}</small>
            </span>
            <span class="row-end">
                {(!member.is_active).then(|| view! { <span class="badge bad">{why_inactive}</span> })} {children()}
            </span>
        </li>
    }
}

#[component]
pub fn ActivationButton(id: Uuid, is_active: bool) -> impl IntoView {
    let t = words();
    view! {
        <Action
            to=ChangeMember::PATH
            with=hidden![id, is_active = !is_active]
            label=if is_active { t.deactivate() } else { t.reactivate() }
            closes=true
        />
    }
}

#[component]
fn MemberDialog(member: Member, is_me: bool, is_owner: bool) -> impl IntoView {
    let (t, Member { id, name, role, is_active, .. }) = (words(), member);
    let roles = [Role::Owner, Role::Admin, Role::Member, Role::Guest].into_iter().skip(usize::from(!is_owner));
    let may_inherit = is_owner && is_active && matches!(role, Role::Admin | Role::Member);
    view! {
        <Dialog title=name>
            <Form to=ChangeMember::PATH with=hidden![id]>
                <Select
                    name="role"
                    label=t.role()
                    value=role.as_str()
                    options=options(roles.map(|role| (role, t.role_name(role))))
                />
                <p class="muted">{t.roles_hint()}</p>
                <PasswordIfAsked />
                <Buttons submit=t.save() />
            </Form>
            {(!is_me)
                .then(|| {
                    view! {
                        <div class="dialog-foot">
                            <ActivationButton id is_active />
                            {may_inherit
                                .then(|| {
                                    view! {
                                        <Opens name="transfer" id class="button small" label=t.transfer_ownership() />
                                    }
                                })}
                            <Opens name="remove-member" id class="button small destructive" label=t.remove() />
                        </div>
                    }
                })}
        </Dialog>
    }
}
