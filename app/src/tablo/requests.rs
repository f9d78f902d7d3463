//! What clients ask the team for: the form, the list, and one request with its answer.

use tablo_model::item::ItemKind;
use tablo_model::request::{Request, RequestState};
use tablo_model::text::Rendered;

use super::OpenTablo;
use super::file_links::viewer_link;
use super::mentions::ProseField;
use crate::prelude::*;

#[server(endpoint = "ui/requests/get", input = Json)]
async fn get_request(tablo: Uuid, id: Uuid) -> Result<Rendered<Request>, Failure> {
    Ok(tablo_server::requests::rendered(&actor()?, tablo, id).await?)
}

#[server(endpoint = "ui/requests/list", input = Json)]
async fn list_requests(tablo: Uuid, cursor: Option<String>) -> Result<Page<Request>, Failure> {
    let (actor, paging) = (actor()?, tablo_model::page::Paging::new(30, cursor));
    let page = tablo_server::requests::list(&actor, tablo, None, &paging).await?;
    Ok(page.map(|request| tablo_server::requests::summary(&actor, request)))
}

#[server(endpoint = "ui/requests/accept")]
async fn accept_request(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::requests::accept(&staff()?, tablo, id, Default::default()).await?;
    Ok(Done::notice(t.request_is_task()))
}

#[server(endpoint = "ui/requests/decline")]
async fn decline_request(tablo: Uuid, id: Uuid, reason: String) -> Result<Done, Failure> {
    tablo_server::requests::decline(&staff()?, tablo, id, &reason).await?;
    Ok(Done::default())
}

#[component]
pub fn RequestRow(
    request: Request,
    #[prop(optional)] with_tablo: bool,
    /// Its list says its state already.
    #[prop(optional)]
    is_among_open: bool,
) -> impl IntoView {
    let (t, badge) = (words(), (!is_among_open).then(|| state_badge(&request)));
    let tablo = if with_tablo { format!("{} · ", request.tablo_name) } else { String::new() };
    let about = format!("{tablo}{} · {}", t.name_of(request.author.as_ref()), t.day(request.created_at.date_naive()));
    view! {
        <li class="row">
            <Icon of=kind_glyph(ItemKind::Request) />
            <a class="grow" href=ItemKind::Request.path(request.tablo_id, request.id)>
                <span class="strong">{request.title}</span>
                <small>{about}</small>
            </a>
            {badge}
        </li>
    }
}

/// Once it is a task, a request is followed by that task's status.
fn state_badge(request: &Request) -> AnyView {
    let t = words();
    let (class, name) = match (request.state, request.task_status) {
        (RequestState::Open, _) => ("badge warning", t.request_open().to_owned()),
        (RequestState::Declined, _) => ("badge", t.request_declined().to_owned()),
        (RequestState::Accepted, None) => ("badge good", t.request_accepted().to_owned()),
        (RequestState::Accepted, Some(status)) => {
            ("badge good", format!("{} · {}", t.request_accepted(), t.status_name(status)))
        }
    };
    view! { <span class=class>{name}</span> }.into_any()
}

#[component]
pub fn RequestDialogs(open: OpenTablo) -> impl IntoView {
    let (t, place, tablo) = (words(), place(), open.id);
    let new = move |_| {
        view! {
            <Dialog title=t.new_request().to_owned()>
                <Form to=format!("/api/v1/tablo-data/{tablo}/requests/upload") files=true>
                    <Field name="title" label=t.what_do_you_need() autofocus=true />
                    <ProseField tablo name="description" label=t.details() />
                    <FilePicker label=t.add_files() />
                    <Buttons submit=t.send_request() />
                </Form>
            </Dialog>
        }
    };
    let all = move |page: RwSignal<Page<Request>>| {
        view! {
            <Dialog title=t.requests().to_owned() wide=true>
                <ul class="rows">
                    {each(move || page.get().items, |request| request.id, |request| view! { <RequestRow request /> })}
                </ul>
                <Pager name="more" next=move || page.read().next.clone() />
            </Dialog>
        }
    };
    (
        open.may.contribute.then(|| dialog("new-request", new)),
        item_dialog("request", move |id| GetRequest { tablo, id }, move |request| view! { <Detail open request /> }),
        item_dialog("requests", move |_| ListRequests { tablo, cursor: place.parameter("more") }, all),
    )
}

#[component]
fn Detail(open: OpenTablo, request: RwSignal<Rendered<Request>>) -> impl IntoView {
    let (t, tablo, id) = (words(), open.id, request.read().item.id);
    let body = move || {
        let Rendered { item: request, html } = request.get();
        let badge = state_badge(&request);
        let signed = |person: Option<&_>, at| format!("{} · {}", t.name_of(person), t.moment(at));
        let attachments = request.attachments.into_iter().map(|file| {
            view! {
                <li class="row">
                    <Icon of=Glyph::File />
                    <a class="grow" href=viewer_link(place(), file.id) data-noscroll>
                        {file.name}
                    </a>
                </li>
            }
        });
        view! {
            {prose(html)}
            <ul class="rows">{attachments.collect_view()}</ul>
            <dl class="properties">
                {property(t.status(), Some(badge))}
                {property(t.asked(), Some(signed(request.author.as_ref(), request.created_at)))}
                {property(t.answered(), request.decided_at.map(|at| signed(request.decided_by.as_ref(), at)))}
            </dl>
            {quote(request.reason)}
            {request
                .task_id
                .map(|task| {
                    view! {
                        <div class="buttons">
                            <a class="button" href=ItemKind::Task.path(tablo, task)>
                                {t.open_task()}
                            </a>
                        </div>
                    }
                })}
        }
    };
    let answer = move || {
        view! {
            <div class="answers">
                <Action
                    to=AcceptRequest::PATH
                    with=hidden![tablo, id]
                    label=t.turn_into_task()
                    class="button primary"
                />
                <Disclosure label=t.decline() class="button">
                    <Form to=DeclineRequest::PATH with=hidden![tablo, id] stay=true>
                        <TextArea name="reason" label=t.reason() hint=t.reason_hint() rows=2 required=true />
                        <div class="buttons">
                            <Submit label=t.decline_request() class="button" />
                        </div>
                    </Form>
                </Disclosure>
            </div>
        }
    };
    view! {
        <Dialog title=request.read().item.title.clone() wide=true>
            {body}
            {open.may_edit().then(|| when(move || request.read().item.state == RequestState::Open, answer))}
        </Dialog>
    }
}
