//! Importing tasks: choosing a file, then checking how it will be read.

use tablo_model::import::{CellError, DateOrder, ImportColumn, ImportPreview, TaskField};
use tablo_model::task::Task;

use super::row::task_facts;
use crate::prelude::*;

#[server(endpoint = "ui/import/preview", input = Json)]
async fn preview_import(tablo: Uuid, id: Uuid) -> Result<ImportPreview, Failure> {
    Ok(tablo_server::imports::drafts::preview(&staff()?, tablo, id).await?)
}

/// `fields` has the field of each column, by its number.
#[server(endpoint = "ui/import/choose")]
async fn choose_import(
    tablo: Uuid,
    id: Uuid,
    #[server(default)] fields: std::collections::BTreeMap<u8, String>,
    #[server(default)] date_order: String,
    #[server(default)] confirm: bool,
) -> Result<Done, Failure> {
    let fields = Some((0..=u8::MAX).map(|column| fields.get(&column)?.parse().ok()).collect());
    let (t, choices) = (words(), tablo_model::import::ImportChoices { fields, date_order: date_order.parse().ok() });
    Ok(match tablo_server::imports::drafts::choose(&staff()?, tablo, id, choices, confirm).await? {
        Some(count) => Done::go(tablo_model::tablo::Tab::Tasks.path(tablo)).saying(t.imported(count)),
        None if confirm => Done::notice(t.nothing_imported()),
        None => Done::default(),
    })
}

#[component]
pub fn ImportDialogs(tablo: Uuid) -> impl IntoView {
    let t = words();
    let choose_file = move |_| {
        view! {
            <Dialog title=t.import_tasks().to_owned()>
                <p>{t.import_intro()}</p>
                <Form to=format!("/api/ui/import/{tablo}/upload") files=true>
                    <FileField label=t.spreadsheet() />
                    <Buttons submit=t.show_preview() />
                </Form>
            </Dialog>
        }
    };
    let call = move |id| PreviewImport { tablo, id };
    (
        dialog("import", choose_file),
        item_dialog("map-columns", call, move |preview| view! { <Mapping tablo preview /> }),
    )
}

#[component]
fn Mapping(tablo: Uuid, preview: RwSignal<ImportPreview>) -> impl IntoView {
    let (t, id) = (words(), place().parsed::<Uuid>("id").unwrap_or_default());
    let column = move |(index, column): (usize, ImportColumn)| {
        let choices = TaskField::ALL.iter().map(|&field| {
            view! {
                <option value=field.as_str() selected=column.field == Some(field)>
                    {t.field_name(field)}
                </option>
            }
        });
        view! {
            <li class="row">
                <span class="grow">
                    <span class="strong">{column.name.clone()}</span>
                    <small>{column.example}</small>
                </span>
                <div class="field">
                    <select name=format!("fields[{index}]") aria-label=column.name.clone()>
                        <option value="">{t.skip_column()}</option>
                        {choices.collect_view()}
                    </select>
                </div>
            </li>
        }
    };
    let date_order = move |example: Option<String>| {
        let orders = options([(DateOrder::DayFirst, t.day_first()), (DateOrder::MonthFirst, t.month_first())]);
        example.map(|example| {
            view! {
                <p class="banner">
                    <Icon of=Glyph::Calendar />
                    {t.date_order_question(example)}
                </p>
                <Select
                    name="date_order"
                    label=t.date_order()
                    none=t.choose()
                    options=orders
                    value=text_of(preview.read().date_order)
                />
            }
        })
    };
    let update = |event: leptos::ev::Event| {
        let _ = event_target::<web_sys::HtmlSelectElement>(&event).form().map(|form| form.request_submit());
    };
    view! {
        <Dialog title=t.import_tasks().to_owned() wide=true>
            <Form to=ChooseImport::PATH with=hidden![tablo, id] stay=true on:change=update>
                <section>
                    <h3>{t.columns()}</h3>
                    <ul class="rows">{preview.get().columns.into_iter().enumerate().map(column).collect_view()}</ul>
                </section>
                {keyed(move || preview.read().ambiguous_date.clone(), date_order)}
                {move || outcome(preview.get())}
                <div class="buttons">
                    <Submit label=t.update_preview() class="button until-hydrated" />
                    <Submit label=t.import_count(preview.read().row_count) sends=("confirm", "true") />
                </div>
            </Form>
        </Dialog>
    }
}

fn outcome(preview: ImportPreview) -> AnyView {
    let t = words();
    if preview.error_count > 0 {
        let error = |error: &CellError| view! { <li>{t.cell_error(error)}</li> };
        return view! {
            <div class="alert" role="alert">
                <p class="strong">{t.import_errors(preview.error_count)}</p>
                <ul class="errors">{preview.errors.iter().map(error).collect_view()}</ul>
            </div>
        }
        .into_any();
    }
    let row = |task: Task| {
        let about = [
            Some(t.status_name(task.status).to_owned()),
            task.etape_title.clone(),
            t.date_range(task.start_date, task.due_date),
        ];
        view! {
            <li class="row">
                <span class="grow">
                    <span class="strong">{task.title.clone()}</span>
                    <small>{about.into_iter().flatten().collect::<Vec<_>>().join(" · ")}</small>
                </span>
                <span class="facts">{task_facts(Task { due_date: None, ..task }, false)}</span>
            </li>
        }
    };
    view! {
        <section>
            <h3>{t.first_rows()}</h3>
            <ul class="rows">{preview.first_tasks.into_iter().map(row).collect_view()}</ul>
            {(!preview.new_etapes.is_empty())
                .then(|| view! { <p class="muted">{t.new_etapes(preview.new_etapes.join(", "))}</p> })}
        </section>
    }
    .into_any()
}
