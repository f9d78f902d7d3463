//! What waits for the reader, and what waits for the other side.

use tablo_model::approval::Approval;
use tablo_model::overview::Overview;
use tablo_model::tablo::Tab;

use crate::prelude::*;
use crate::tablo::{ApprovalRow, OpenTablo, RequestRow, ToDoRow, Within};

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Team,
    Clients,
}

impl Side {
    fn has_something(self, data: &Overview) -> bool {
        match self {
            Self::Team => !data.requests.items.is_empty() || !data.changes_requested.items.is_empty(),
            Self::Clients => !data.waiting.items.is_empty() || !data.to_dos.items.is_empty(),
        }
    }
}

/// The reader's own, and the other.
fn sides(open: OpenTablo) -> (Side, Side) {
    if open.is_seen_by_staff() { (Side::Team, Side::Clients) } else { (Side::Clients, Side::Team) }
}

#[component]
pub fn WaitingForYou(open: OpenTablo, data: RwSignal<Overview>) -> impl IntoView {
    let (t, (own, _)) = (words(), sides(open));
    let unread = move || open.tablo.read().unread;
    let messages = move || {
        view! {
            <li class="row">
                <Icon of=Glyph::Chat />
                <a class="grow strong" href=Tab::Discussion.path(open.id)>
                    {t.new_messages()}
                </a>
                {move || unread_badge(unread())}
            </li>
        }
    };
    let has_unread = move || unread() > 0;
    let section = move || {
        view! {
            <Section title=t.waiting_for_you() class="panel calling">
                <ul class="rows">{rows(open, data, own)} {when(has_unread, messages)}</ul>
                {links_to_more(open, data, own)}
            </Section>
        }
    };
    when(move || own.has_something(&data.read()) || has_unread(), section)
}

#[component]
pub fn WaitingOnOthers(open: OpenTablo, data: RwSignal<Overview>) -> impl IntoView {
    let (t, (_, other)) = (words(), sides(open));
    let section = move || {
        view! {
            <h3>{if other == Side::Team { t.waiting_on_the_team() } else { t.waiting_on_clients() }}</h3>
            <ul class="rows">{rows(open, data, other)}</ul>
            {links_to_more(open, data, other)}
        }
    };
    when(move || other.has_something(&data.read()), section)
}

fn rows(open: OpenTablo, data: RwSignal<Overview>, side: Side) -> (AnyView, AnyView) {
    let approvals = move || -> Vec<Approval> {
        data.with(|data| if side == Side::Team { &data.changes_requested } else { &data.waiting }.items.clone())
    };
    let approval = move |approval| view! { <ApprovalRow approval within=Within::Tablo viewer=open.viewer /> };
    let to_do = move |task| view! { <ToDoRow tablo=open.id task is_own=open.may.contribute && !open.may_edit() /> };
    let request = |request| view! { <RequestRow request is_among_open=true /> };
    let others = match side {
        Side::Team => each(move || data.read().requests.items.clone(), |request| request.id, request),
        Side::Clients => each(move || data.read().to_dos.items.clone(), |task| task.id, to_do),
    };
    (each(approvals, |approval| approval.id, approval), others)
}

fn links_to_more(open: OpenTablo, data: RwSignal<Overview>, side: Side) -> Vec<AnyView> {
    let (t, here) = (words(), Tab::Overview.path(open.id));
    let link = move |is_cut: fn(&Overview) -> bool, href: String, label: &'static str| {
        let link = move || {
            view! {
                <a class="link" href=href.clone()>
                    {label}
                </a>
            }
        };
        when(move || is_cut(&data.read()), link)
    };
    let whose = if open.may_edit() { "group=assignee".to_owned() } else { format!("assignee={}", open.viewer) };
    let to_dos = format!("{}?view=list&sort=due_date&{whose}", Tab::Tasks.path(open.id));
    match side {
        Side::Team => vec![
            link(|data| data.changes_requested.is_cut, format!("{here}?open=approvals"), t.all_approvals()),
            link(|data| data.requests.is_cut, format!("{here}?open=requests"), t.all_requests()),
        ],
        Side::Clients => vec![
            link(|data| data.waiting.is_cut, format!("{here}?open=waiting"), t.more_approvals()),
            link(|data| data.to_dos.is_cut, to_dos, t.more_to_dos()),
        ],
    }
}
