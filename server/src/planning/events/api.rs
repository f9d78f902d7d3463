use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::Refusal;
use tablo_model::event::{Event, EventChange, Scope};
use tablo_model::page::{Page, Paging};
use tablo_model::refusal::Problem;
use uuid::Uuid;

use super::{Period, occurrences};
use crate::http::{Created, Deleted, Json, Path, Query, Routes};
use crate::{Actor, Result, Staff};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablo-data/{tablo}/events", list)
        .post("/api/v1/tablo-data/{tablo}/events", create)
        .patch("/api/v1/tablo-data/{tablo}/events/{event}", update)
        .delete("/api/v1/tablo-data/{tablo}/events/{event}", delete)
}

async fn list(
    actor: Actor,
    Path(tablo): Path<Uuid>,
    Query(period): Query<Period>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Event>>> {
    super::list(&actor, tablo, &period, &paging).await.map(Json)
}

async fn create(staff: Staff, Path(tablo): Path<Uuid>, Json(input): Json<EventChange>) -> Result<Created<Event>> {
    super::create(&staff, tablo, input).await.map(Created)
}

#[derive(Deserialize, JsonSchema)]
struct Which {
    /// As a list gives it. Without it, the whole event is meant.
    occurrence: Option<NaiveDate>,
    scope: Option<Scope>,
}

impl Which {
    fn occurrences(self) -> Result<Option<(NaiveDate, Scope)>> {
        match (self.occurrence, self.scope) {
            (None, Some(Scope::One | Scope::Later)) => Err(Refusal::invalid("occurrence", Problem::Required).into()),
            (day, scope) => Ok(day.map(|day| (day, scope.unwrap_or_default()))),
        }
    }
}

async fn update(
    staff: Staff,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Query(which): Query<Which>,
    Json(change): Json<EventChange>,
) -> Result<Json<Event>> {
    match which.occurrences()? {
        Some(which) => occurrences::update(&staff, tablo, id, which, change).await.map(Json),
        None => super::update(&staff, tablo, id, change).await.map(Json),
    }
}

async fn delete(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>, Query(which): Query<Which>) -> Result<Deleted> {
    match which.occurrences()? {
        Some(which) => occurrences::skip(&staff, tablo, id, which).await.map(drop).map(Deleted),
        None => super::delete(&staff, tablo, id).await.map(Deleted),
    }
}
