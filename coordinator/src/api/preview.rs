//! What a viewer needs besides a job's G-code: its bed, and its picture.

use axum::Json;
use axum::extract::{Path, State};
use axum::http::header;
use axum::response::IntoResponse;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;
use sfcdecomp_backend::JobFile;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::access::Authorised;
use super::error::ApiError;
use super::{App, jobs};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_bed)).routes(routes!(get_thumbnail))
}

#[derive(Serialize, ToSchema)]
struct Bed {
    /// The corners of the printable area, in the G-code's X and Y.
    outline: Vec<[f64; 2]>,
    /// The G-code's Z at the bed's surface.
    z_offset: f64,
    /// The filament's cross-section in mm², which turns E into a volume.
    filament_area: f64,
}

/// Get the bed that a job was sliced for
#[utoipa::path(get, path = "/v1/jobs/{id}/bed", tag = "jobs", params(("id" = Uuid, Path)),
    responses((status = 200, description = "The bed", body = Bed), (status = 404, description = "No such job")))]
async fn get_bed(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
) -> Result<Json<Bed>, ApiError> {
    let settings = jobs::settings(&app, jobs::find(&app, &caller, &id).await?.job.id).await?;
    let corners = settings.bed_outline().into_iter().map(|corner| settings.commanded(corner));
    Ok(Json(Bed {
        outline: corners.map(|corner| [corner.x, corner.y].map(|at| f64::from(at) / 1000.0)).collect(),
        z_offset: settings.z_offset,
        filament_area: settings.filament_area(),
    }))
}

/// Get a picture of the plate
///
/// It is the largest PNG preview in the G-code.
#[utoipa::path(get, path = "/v1/jobs/{id}/thumbnail", tag = "jobs", params(("id" = Uuid, Path)),
    responses(
        (status = 200, description = "The picture", content_type = "image/png"),
        (status = 404, description = "No such job, or its settings ask for no PNG preview"),
        (status = 409, description = "The job is not done"),
    )
)]
async fn get_thumbnail(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
) -> Result<impl IntoResponse, ApiError> {
    let job = jobs::find_done(&app, &caller, &id).await?.job;
    let head = app.store.chunk(job.id, JobFile::Gcode, 0).await?.unwrap_or_default();
    let png = largest_png(&String::from_utf8_lossy(&head)).ok_or_else(|| ApiError::not_found("picture"))?;
    Ok(([(header::CONTENT_TYPE, "image/png"), (header::CACHE_CONTROL, "private, max-age=86400")], png))
}

fn largest_png(gcode: &str) -> Option<Vec<u8>> {
    let blocks = gcode.split("\n; thumbnail begin ").skip(1);
    let block =
        blocks.filter_map(|rest| Some(rest.split_once("; thumbnail end")?.0)).max_by_key(|it| it.len())?;
    let encoded: String = block.lines().skip(1).map(|line| line.trim_start_matches("; ")).collect();
    BASE64_STANDARD.decode(encoded).ok()
}
