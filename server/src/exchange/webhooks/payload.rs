//! The body of a delivery, made from the card that its change left.

use chrono::{DateTime, Utc};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize};
use serde_json::{Value, from_value, json, to_value};
use sqlx::PgPool;
use tablo_formats::zone::Zone;
use tablo_model::account::{Locale, Person};
use tablo_model::approval::Approval;
use tablo_model::comment::Comment;
use tablo_model::file::File;
use tablo_model::invite::Access;
use tablo_model::item::{ItemKind, Named};
use tablo_model::link::LocalPath;
use tablo_model::message::Message;
use tablo_model::request::Request;
use tablo_model::tablo::Tab;
use tablo_model::task::Task;
use tablo_model::webhook::{WebhookEvent, WebhookFormat};
use uuid::Uuid;

use super::attempt::Key;
use super::chat;
use crate::feedback::comments::CommentCard;
use crate::feedback::messages::Card as MessageCard;
use crate::files::FileCard;
use crate::platform::links;
use crate::{Backend, Result};

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "{Data}Payload")]
pub(super) struct Payload<Data> {
    #[serde(rename = "type")]
    pub event: WebhookEvent,
    /// Of the change. Deliveries can arrive in another order.
    timestamp: DateTime<Utc>,
    organization_id: Uuid,
    pub tablo: Option<Named>,
    /// Who made the change, if somebody did who was signed in.
    pub actor: Option<Person>,
    /// The page that shows it to staff.
    pub url: String,
    pub data: Data,
}

#[derive(Serialize, Deserialize, JsonSchema)]
struct Gone {
    id: Uuid,
    /// Of a task, or the name of a file.
    title: Option<String>,
}

#[derive(Serialize, JsonSchema)]
struct Empty {}

#[derive(Clone, Copy)]
enum Shape {
    Task,
    File,
    Message,
    Comment,
    Approval,
    Request,
    Access,
    Gone,
    Empty,
}

fn shape_of(event: WebhookEvent) -> Shape {
    match event.subject() {
        _ if event.as_str().ends_with(".deleted") => Shape::Gone,
        "task" => Shape::Task,
        "file" => Shape::File,
        "message" => Shape::Message,
        "comment" => Shape::Comment,
        "approval" => Shape::Approval,
        "request" => Shape::Request,
        "access" => Shape::Access,
        _ => Shape::Empty,
    }
}

/// For `openapi.json`.
pub(crate) fn schemas(schemas: &mut SchemaGenerator) -> Vec<(&'static str, Schema)> {
    WebhookEvent::ALL.iter().map(|event| (event.as_str(), schema(*event, schemas))).collect()
}

fn schema(event: WebhookEvent, schemas: &mut SchemaGenerator) -> Schema {
    match shape_of(event) {
        Shape::Task => schemas.subschema_for::<Payload<Task>>(),
        Shape::File => schemas.subschema_for::<Payload<File>>(),
        Shape::Message => schemas.subschema_for::<Payload<Message>>(),
        Shape::Comment => schemas.subschema_for::<Payload<Comment>>(),
        Shape::Approval => schemas.subschema_for::<Payload<Approval>>(),
        Shape::Request => schemas.subschema_for::<Payload<Request>>(),
        Shape::Access => schemas.subschema_for::<Payload<Access>>(),
        Shape::Gone => schemas.subschema_for::<Payload<Gone>>(),
        Shape::Empty => schemas.subschema_for::<Payload<Empty>>(),
    }
}

pub(super) async fn write(backend: &Backend, key: Key) -> Result<String> {
    let found = sqlx::query!(
        r#"select event as "event: WebhookEvent", item as "item!", delivery.created_at, tablo_id,
               (select name from tablos where (organization_id, id) = ($1, tablo_id)) as tablo_name,
               (select person from persons where (organization_id, account_id) = ($1, actor_id)) as "actor: Person",
               (select format from webhooks where (organization_id, id) = ($1, $2)) as "format!: WebhookFormat",
               (select locale from organizations where id = $1) as "locale!: Locale"
           from webhook_deliveries delivery where (organization_id, webhook_id, id) = ($1, $2, $3)"#,
        key.organization,
        key.webhook,
        key.delivery,
    );
    let found = found.fetch_one(&backend.system).await?;
    let payload = Payload {
        event: found.event,
        timestamp: found.created_at,
        organization_id: key.organization,
        tablo: found.tablo_id.zip(found.tablo_name).map(|(id, name)| Named { id, name }),
        actor: found.actor,
        url: links::app(&backend.settings, &page(found.event, found.tablo_id, &found.item)),
        data: as_in_the_api(&backend.system, shape_of(found.event), &found.item).await?,
    };
    Ok(match found.format {
        WebhookFormat::Json => serde_json::to_string(&payload)?,
        WebhookFormat::Slack => chat::message(&payload, &found.item, found.locale)?.to_string(),
    })
}

/// Postgres turns the JSON back into the card's own type, which then takes the same way as in an answer of the API.
async fn as_in_the_api(database: &PgPool, shape: Shape, item: &Value) -> Result<Value> {
    macro_rules! card {
        ($statement:literal) => {
            sqlx::query_scalar!($statement, item).fetch_one(database).await?
        };
    }
    Ok(match shape {
        Shape::Task => to_value(card!(r#"select jsonb_populate_record(null::task, $1) as "card!: Task""#))?,
        Shape::File => {
            to_value(card!(r#"select jsonb_populate_record(null::file, $1) as "card!: FileCard""#).in_zone(Zone::UTC))?
        }
        Shape::Message => to_value(
            card!(r#"select jsonb_populate_record(null::message, $1) as "card!: MessageCard""#).in_zone(Zone::UTC),
        )?,
        Shape::Comment => to_value(
            card!(r#"select jsonb_populate_record(null::comment, $1) as "card!: CommentCard""#).in_zone(Zone::UTC),
        )?,
        Shape::Approval => to_value(card!(r#"select jsonb_populate_record(null::approval, $1) as "card!: Approval""#))?,
        Shape::Request => to_value(card!(r#"select jsonb_populate_record(null::request, $1) as "card!: Request""#))?,
        Shape::Access => to_value(from_value::<Access>(item.clone())?)?,
        Shape::Gone => to_value(from_value::<Gone>(item.clone())?)?,
        Shape::Empty => json!(Empty {}),
    })
}

fn page(event: WebhookEvent, tablo: Option<Uuid>, item: &Value) -> LocalPath {
    let Some(tablo) = tablo else { return LocalPath::parse("/organization/webhooks") };
    let of = |kind: ItemKind, field: &str| Some(kind.path(tablo, item[field].as_str()?.parse().ok()?));
    let is_several = item.get("count").is_some();
    let path = match shape_of(event) {
        Shape::Task if is_several => return Tab::Tasks.path(tablo).into(),
        Shape::File if is_several => return Tab::Files.path(tablo).into(),
        _ if is_several => None,
        Shape::Gone => None,
        Shape::Comment => of(ItemKind::Task, "task_id").or_else(|| of(ItemKind::File, "file_id")),
        _ => event.subject().parse().ok().and_then(|kind| of(kind, "id")),
    };
    path.unwrap_or_else(|| ItemKind::Tablo.path(tablo, tablo)).into()
}
