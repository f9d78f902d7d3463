use tablo_model::audit::{AuditAction, AuditEntry, AuditFilter};

use crate::prelude::*;

#[server(endpoint = "ui/organization/audit", input = Json)]
async fn list_audit(filter: AuditFilter, cursor: Option<String>) -> Result<Page<AuditEntry>, Failure> {
    let t = words();
    let page = tablo_server::audit::list(&admin()?, &filter, &tablo_model::page::Paging::new(50, cursor)).await?;
    Ok(page.map(|entry| match &entry.facts {
        Some(facts) => AuditEntry { detail: t.audit_detail(facts), ..entry },
        None => entry,
    }))
}

#[component]
pub fn AuditLog() -> impl IntoView {
    let (t, place) = (words(), place());
    let filter = Memo::new(move |_| {
        let (first, second) = (place.date("from"), place.date("to"));
        let (from, to) = if first.zip(second).is_some_and(|(first, second)| first > second) {
            (second, first)
        } else {
            (first, second)
        };
        AuditFilter { action: place.parsed("action"), q: place.parameter("q"), from, to }
    });
    let row = move |entry: AuditEntry| {
        let person =
            |label: Option<String>| label.map(|label| if label.is_empty() { t.someone().to_owned() } else { label });
        let what = [person(entry.subject), Some(entry.detail)]
            .into_iter()
            .flatten()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>();
        let without_actor = if entry.address.is_empty() { t.command_line() } else { t.a_visitor() };
        view! {
            <li class="row">
                <span class="grow">
                    <span class="strong">{t.audit_action_name(entry.action)}</span>
                    <small>{what.join(" · ")}</small>
                </span>
                <span class="grow">
                    <small>{person(entry.actor).unwrap_or(without_actor.to_owned())}</small>
                    <small>
                        {format!("{} · {}", t.moment(entry.at), entry.address)
                            .trim_end_matches([' ', '·'])
                            .to_owned()}
                    </small>
                </span>
            </li>
        }
    };
    let list = move |entries: RwSignal<Page<AuditEntry>>| {
        view! {
            {keyed(move || place.with("cursor", None), move |_| view! { <Filters filter=filter.get() /> })}
            {when(
                move || entries.read().items.is_empty(),
                move || view! { <Empty icon=Glyph::Archive title=t.no_entries() advice=t.no_matches_advice() /> },
            )}
            <ul class="rows boxed">{each(move || entries.get().items, |entry| entry.id, row)}</ul>
            <Pager next=move || entries.read().next.clone() />
        }
    };
    load(move || ListAudit { filter: filter.get(), cursor: place.parameter("cursor") }, list)
}

#[component]
fn Filters(filter: AuditFilter) -> impl IntoView {
    let (t, AuditFilter { action, q, from, to }) = (words(), filter);
    let chosen = [("action", text_of(action)), ("q", text_of(q)), ("from", text_of(from)), ("to", text_of(to))];
    let with_filter = |path: LocalPath, (name, value): &(&str, String)| {
        path.with(name, Some(value.as_str()).filter(|value| !value.is_empty()))
    };
    let export = chosen.iter().fold(screen().url_of("/api/v1/organization/audit.csv"), with_filter);
    let [(_, action), (_, text), ..] = chosen;
    let actions = options(AuditAction::ALL.iter().map(|&action| (action, t.audit_action_name(action))));
    view! {
        <form class="form" method="get" role="search" aria-label=t.filter()>
            <div class="field-row">
                <Field name="q" kind="search" label=t.person_or_text() value=text optional=true />
                <Select name="action" label=t.what() none=t.anything() options=actions value=action />
                <DateField name="from" label=t.start_date() value=from />
                <DateField name="to" label=t.end_date() value=to />
            </div>
            <div class="buttons">
                <a class="button" href=export.to_string() rel="external">
                    <Icon of=Glyph::Download />
                    {t.export_csv()}
                </a>
                <button class="button primary">{t.filter()}</button>
            </div>
        </form>
    }
}
