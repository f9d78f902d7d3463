use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::api_token::ApiToken;
use tablo_model::page::Page;
use uuid::Uuid;

use crate::http::{Created, Deleted, Json, Path, Routes};
use crate::{Result, Staff};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/user/me/tokens", list)
        .post("/api/v1/user/me/tokens", create)
        .delete("/api/v1/user/me/tokens/{api_token}", revoke)
}

async fn list(staff: Staff) -> Result<Json<Page<ApiToken>>> {
    Ok(Json(Page { items: super::list(&staff).await?, next: None }))
}

#[derive(Deserialize, JsonSchema)]
struct NewToken {
    name: String,
    read_only: bool,
}

async fn create(staff: Staff, Json(input): Json<NewToken>) -> Result<Created<ApiToken>> {
    super::create(&staff, &input.name, input.read_only).await.map(Created)
}

async fn revoke(staff: Staff, Path(id): Path<Uuid>) -> Result<Deleted> {
    super::revoke(&staff, id).await.map(Deleted)
}
