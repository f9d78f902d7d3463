//! What the person can change about how a file is read.

use tablo_model::import::{DateOrder, ImportColumn, ImportPreview, UnknownValue, ValueChoice};
use tablo_model::task::{Status, TaskField};

use crate::prelude::*;

pub fn date_order(preview: RwSignal<ImportPreview>) -> impl IntoView {
    let t = words();
    let question = move |example: String| {
        let orders = options([(DateOrder::DayFirst, t.day_first()), (DateOrder::MonthFirst, t.month_first())]);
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
    };
    keyed(move || preview.read().ambiguous_date.clone(), move |example| example.map(question))
}

pub fn unknown_values(preview: RwSignal<ImportPreview>) -> impl IntoView {
    let t = words();
    let row = move |value: UnknownValue| {
        let choices = if value.choice.is_for_status() {
            let statuses = Status::ALL.iter().map(|&status| (ValueChoice::Status(status), t.status_name(status)));
            options(statuses.chain([(ValueChoice::SkipRows, t.skip_rows())]))
        } else {
            let people = preview.read_untracked().people.clone();
            let people = people.into_iter().map(|person| (ValueChoice::Person(person.id), person.name));
            options([(ValueChoice::KeepAsText, t.keep_name_as_text().to_owned())].into_iter().chain(people))
        };
        let name = format!("values[{}]", value.key);
        picker(name, value.value, t.row_count(value.rows), choices, value.choice.to_string())
    };
    let list = move || {
        view! {
            <section>
                <h3>{t.unknown_values()}</h3>
                <ul class="rows">{each(move || preview.get().unknown_values, |value| value.key.clone(), row)}</ul>
            </section>
        }
    };
    when(move || !preview.read().unknown_values.is_empty(), list)
}

/// Those of a product's export are right as they are, and so are folded away.
pub fn columns(preview: &ImportPreview) -> Option<AnyView> {
    let t = words();
    let row = |(index, column): (usize, &ImportColumn)| {
        let none = if column.is_hint { t.column_is_hint() } else { t.skip_column() };
        let fields = TaskField::ALL.iter().map(|&field| (field.as_str(), t.field_name(field)));
        let choices = options([("", none)].into_iter().chain(fields));
        picker(format!("fields[{index}]"), column.name.clone(), column.example.clone(), choices, text_of(column.field))
    };
    let rows = preview.columns.iter().enumerate().map(row).collect_view();
    let is_open = preview.product.is_none();
    (!preview.columns.is_empty()).then(|| {
        view! {
            <details class="import-columns" open=is_open>
                <summary class="strong">{t.columns()}</summary>
                <ul class="rows">{rows}</ul>
            </details>
        }
        .into_any()
    })
}

fn picker(name: String, label: String, about: String, choices: Vec<(String, String)>, chosen: String) -> AnyView {
    let option = |(value, label): (String, String)| {
        let selected = value == chosen;
        view! {
            <option value=value selected=selected>
                {label}
            </option>
        }
    };
    view! {
        <li class="row">
            <span class="grow">
                <span class="strong">{label.clone()}</span>
                <small>{about}</small>
            </span>
            <div class="field">
                <select name=name aria-label=label.clone()>
                    {choices.into_iter().map(option).collect_view()}
                </select>
            </div>
        </li>
    }
    .into_any()
}
