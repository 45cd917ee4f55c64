use axum::Extension;
use axum::extract::{Path, State};
use axum::http::HeaderMap;
use axum::response::Response;
use sfcdecomp_backend::{FileSpool, JobExtras, JobFile, NewJob, SpooledFile};
use sfcdecomp_proto::rest::Job;
use tokio::task::block_in_place;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::access::Authorised;
use super::error::ApiError;
use super::room::Room;
use super::{App, jobs, upload};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(rerun_job))
}

/// Run a job again
///
/// Makes a new job with the same model, settings and priority.
#[utoipa::path(post, path = "/v1/jobs/{id}/rerun", tag = "jobs",
    params(("id" = Uuid, Path), ("Idempotency-Key" = Option<String>, Header, nullable = false, description = "As for an upload")),
    responses(
        (status = 202, description = "The new job", body = Job, headers(("Location" = String))),
        (status = 404, description = "No such job"),
        (status = 413, description = "The model is larger than the room for uploads"),
        (status = 422, description = "The idempotency key was used for other content"),
        (status = 429, description = "The tenant has too many unfinished jobs, or no space left", headers(("Retry-After" = u32))),
    )
)]
async fn rerun_job(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
    Extension(room): Extension<Room>,
    headers: HeaderMap,
) -> Result<Response, ApiError> {
    let job = jobs::find(&app, &caller, &id).await?.job;
    let _on_disk = room.reserve(app.store.uploaded_bytes(job.id).await?)?;
    let model = copy(&app, job.id, JobFile::Model).await?;
    let direction_field =
        Some(copy(&app, job.id, JobFile::DirectionField).await?).filter(|file| file.bytes > 0);
    let mut extras = JobExtras::default();
    extras.density_field =
        Some(copy(&app, job.id, JobFile::DensityField).await?).filter(|file| file.bytes > 0);
    // Read last: a job that is still there has lost none of its chunks.
    let settings = app.store.job_settings(job.id).await?.ok_or_else(|| ApiError::not_found("job"))?;
    let new = NewJob {
        id: Uuid::now_v7(),
        tenant: caller.tenant.clone(),
        name: job.name,
        priority: job.priority,
        settings,
        idempotency_key: upload::idempotency_key(&headers)?,
        model,
        direction_field,
    };
    upload::submit(&app, &room, &caller, &new, &extras).await
}

async fn copy(app: &App, job: Uuid, file: JobFile) -> Result<SpooledFile, ApiError> {
    let mut spool = FileSpool::new()?;
    app.copy_file(job, file, &mut spool).await?;
    Ok(block_in_place(|| spool.finish())?)
}
