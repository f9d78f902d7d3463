use axum::http::Uri;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tablo_model::form::Done;
use tablo_model::import::{
    Concern, DateOrder, IMPORT_BYTES, ImportChoices, ImportWarning, OnUnknown, UnknownValue, ValueChoice, ValueChoices,
};
use tablo_model::refusal::Problem;
use tablo_model::tablo::Tab;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::http::{Created, Multipart, Path, Query, Routes, SmallFile, forms};
use crate::tenancy::tablos::Workspace;
use crate::{Result, Staff, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes.post("/api/v1/tablos/{tablo}/import", import).form("/api/ui/import/{tablo}/upload", upload_draft)
}

#[derive(Deserialize, JsonSchema)]
struct Reading {
    /// Needed when every date such as 03/04/2027 could be read both ways. It may also be a field of the form.
    date_order: Option<DateOrder>,
    /// With `keep`, an unknown status or person, words in place of a date, and missing titles stop nothing:
    /// Tablo chooses as the preview would, and says so in `warnings`. It may also be a field of the form.
    on_unknown: Option<OnUnknown>,
}

#[derive(Serialize, JsonSchema)]
struct Imported {
    /// How many tasks were made, or events made or changed.
    imported: usize,
    created_etapes: Vec<String>,
    /// The headers that name no field of a task.
    ignored_columns: Vec<String>,
    /// Whose layout the file has, if that was recognised.
    product: Option<String>,
    /// How many rows.
    skipped: usize,
    /// A sentence for each choice that was made, each row that was skipped and each filled column that was not used.
    warnings: Vec<String>,
    /// For `POST tablo-data/{tablo}/undo/{undo}`.
    undo_id: Uuid,
}

async fn import(
    staff: Staff,
    Path(tablo): Path<Uuid>,
    Query(reading): Query<Reading>,
    body: Multipart,
) -> Result<Created<Imported>> {
    let fields = body.fields();
    let file = receive(&staff, tablo, body).await?;
    let date_order = reading.date_order.or(word_in_form("date_order", fields.get("date_order").as_deref())?);
    let on_unknown = reading.on_unknown.or(word_in_form("on_unknown", fields.get("on_unknown").as_deref())?);
    let values = ValueChoices { on_unknown: on_unknown.unwrap_or_default(), ..ValueChoices::default() };
    let choices = ImportChoices { fields: None, date_order };
    let super::Imported { preview, undo } = super::run(&staff, tablo, file, choices, values).await?;
    let ignored = preview.columns.iter().filter(|column| column.field.is_none() && !column.is_hint);
    let choices_made = preview.unknown_values.iter().map(describe_choice);
    Ok(Created(Imported {
        imported: preview.row_count,
        ignored_columns: ignored.map(|column| column.name.clone()).collect(),
        skipped: preview.skipped_count(),
        warnings: choices_made.chain(preview.warnings.iter().map(describe)).collect(),
        undo_id: undo.id,
        created_etapes: preview.new_etapes,
        product: preview.product,
    }))
}

fn word_in_form<Word: std::str::FromStr>(name: &str, text: Option<&str>) -> Result<Option<Word>, Refusal> {
    let word = text.filter(|text| !text.is_empty()).map(str::parse).transpose();
    word.map_err(|_| Refusal::invalid(name, Problem::Unknown))
}

fn describe_choice(UnknownValue { value, choice, .. }: &UnknownValue) -> String {
    match choice {
        ValueChoice::Status(status) => format!("The status “{value}” is unknown, and was read as {status}."),
        ValueChoice::SkipRows => format!("The status “{value}” is unknown, and its rows were skipped."),
        ValueChoice::Person(id) => format!("“{value}” was taken to be {id}."),
        ValueChoice::KeepAsText => format!("“{value}” is no one person of this tablo, and is kept in the description."),
    }
}

fn describe(ImportWarning { concern, row, text }: &ImportWarning) -> String {
    let subject = match (row, text.is_empty()) {
        (Some(row), true) => format!("Row {row}"),
        (Some(row), false) => format!("Row {row}: “{text}”"),
        (None, _) => format!("“{text}”"),
    };
    let outcome = match concern {
        Concern::GuessedTitle => "was taken for the column of titles",
        Concern::NoTitle => "was skipped, because it has no title",
        Concern::Archived => "was skipped, because it is archived",
        Concern::SkippedStatus => "was skipped for its status",
        Concern::OtherKind => "was skipped, because it is another kind of entry",
        Concern::UnreadableEvent => "was skipped, because its times cannot be read or its text is too long",
        Concern::KeptAsText => "does not fit its field, and is kept in the description",
        Concern::GuessedStatus => "is an unknown status, and was guessed",
        Concern::RepeatDropped => "repeats in a way that Tablo does not take, and was imported once",
        Concern::GuessedZone => "is an unknown time zone, and was guessed",
        Concern::UnusedColumn => "is a filled column that was not used",
        Concern::OtherEncoding => "is the encoding that the file was read in",
        Concern::UnusedSheet => "is another sheet, and was not read",
    };
    format!("{subject} {outcome}.")
}

async fn upload_draft(
    visit: Visit,
    staff: Staff,
    Path(tablo): Path<Uuid>,
    uri: Uri,
    body: Multipart,
) -> impl axum::response::IntoResponse {
    let draft = async {
        let file = receive(&staff, tablo, body).await?;
        let tab = if tablo_formats::calendar::is_one(&file.content) { Tab::Events } else { Tab::Tasks };
        Ok(format!("{}?open=map-columns&id={}", tab.path(tablo), super::drafts::create(&staff, tablo, file).await?))
    }
    .await;
    let outcome = draft.map(|preview_at| (Done::go(preview_at), ()));
    forms::answer_upload(&visit, &uri, "", outcome).await
}

async fn receive(staff: &Staff, tablo: Uuid, body: Multipart) -> Result<SmallFile> {
    Workspace::to_edit(staff, tablo).await?;
    let file = body.small_file(IMPORT_BYTES).await?;
    // The name is only ever shown, so a bad one is no reason to refuse the file.
    Ok(SmallFile { name: validate::line("file", &file.name).unwrap_or_default(), ..file })
}
