//! What a client needs to know of the service itself.

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use sfcdecomp_slicer::settings::{SettingInfo, catalogue};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::access::Authorised;
use super::error::ApiError;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list_settings)).routes(routes!(get_workers))
}

#[derive(Serialize, ToSchema)]
struct SettingList {
    /// Each has `key`, `group`, `type`, `optional`, `range`, `choices`, `expected`, `default`,
    /// `preset_defaults`, `follows` and `doc`.
    #[schema(value_type = Vec<Object>)]
    settings: Vec<SettingInfo>,
}

/// List every setting, with its type, range and default
#[utoipa::path(get, path = "/v1/settings", tag = "profiles",
    responses((status = 200, description = "The settings, in the order of the manual", body = SettingList)))]
async fn list_settings(_: Authorised) -> Json<SettingList> {
    Json(SettingList { settings: catalogue() })
}

/// The workers serve all tenants, and so do these figures.
#[derive(Serialize, ToSchema)]
struct Workers {
    /// Worker processes that are connected.
    workers: u32,
    /// Batches of tasks that none of them has taken yet.
    waiting_batches: u32,
}

/// Count the workers and the work that waits for them
#[utoipa::path(get, path = "/v1/workers", tag = "operations",
    responses((status = 200, description = "The counts", body = Workers)))]
async fn get_workers(State(app): State<App>, _: Authorised) -> Result<Json<Workers>, ApiError> {
    let status = app.queue.status().await?;
    Ok(Json(Workers { workers: status.workers, waiting_batches: status.waiting }))
}
