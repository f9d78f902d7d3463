//! Starting a tablo from another, or from a starter.

mod copy;
mod starters;

use tablo_model::refusal::Problem;
use tablo_model::tablo::{NewTablo, Tablo, TabloChange};
use tablo_model::{Refusal, validate};

use crate::http::{Created, Json, Routes};
use crate::platform::error::require;
use crate::tenancy::tablos::{self, Workspace};
use crate::{Result, Staff};

pub(crate) fn routes(routes: Routes) -> Routes {
    routes.post("/api/v1/tablos", create)
}

async fn create(staff: Staff, Json(input): Json<NewTablo>) -> Result<Created<Tablo>> {
    create_tablo(&staff, input).await.map(Created)
}

pub async fn create_tablo(staff: &Staff, input: NewTablo) -> Result<Tablo> {
    staff.require_team()?;
    let NewTablo { name, color, description, accepts_requests, is_template, copy_of, starter, start_date, .. } = input;
    validate::date_range(("start_date", start_date), ("start_date", None))?;
    require(copy_of.is_none() || starter.is_none(), Refusal::invalid("starter", Problem::Unknown))?;
    let mut own = TabloChange { name, color, description, accepts_requests, is_template, ..TabloChange::default() };
    own.included_rounds = input.included_rounds.map(Some);

    let (mut tx, _turn) = if let Some(source) = copy_of {
        let turn = staff.backend.copies.wait(staff.me.organization_id).await?;
        let (tx, source) = copy::hold(staff, source).await?;
        own.name.get_or_insert(source.name);
        own.color.get_or_insert(source.color.to_string());
        own.description.get_or_insert(source.description);
        own.accepts_requests.get_or_insert(source.accepts_requests);
        own.included_rounds.get_or_insert(source.included_rounds);
        (tx, Some(turn))
    } else {
        (staff.begin().await?, None)
    };
    let tablo = tablos::insert(&mut tx, staff, own).await?;
    let mut workspace = Workspace::of_new(tx, staff, &tablo).await?;
    if let Some(source) = copy_of {
        copy::fill(&mut workspace, source, start_date).await?;
    }
    if let Some(starter) = starter {
        starters::fill(&mut workspace, starter, start_date.unwrap_or(staff.today())).await?;
    }
    let tablo = tablos::read_one(&mut workspace.tx, staff, tablo.id).await?;
    workspace.commit().await?;
    crate::platform::statistics::after_adding(&staff.backend, tablo.progress.total as usize).await;
    Ok(tablo)
}
