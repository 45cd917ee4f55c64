use axum::Extension;
use axum::extract::rejection::QueryRejection;
use axum::extract::{Path, Query, State};
use axum::http::HeaderMap;
use axum::response::Response;
use serde::Deserialize;
use serde_json::{Map, Value};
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
use crate::models;

const PLATE_NOTE: &str = ", plate ";

#[derive(Deserialize)]
struct Changes {
    plate: Option<usize>,
}

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(rerun_job))
}

/// Run a job again
///
/// Makes a new job with the same models, settings and priority.
#[utoipa::path(post, path = "/v1/jobs/{id}/rerun", tag = "jobs",
    params(("id" = Uuid, Path), ("plate" = Option<u32>, Query, nullable = false, minimum = 1, description = "Another of the plates in the job's report"),
        ("Idempotency-Key" = Option<String>, Header, nullable = false, description = "As for an upload")),
    responses(
        (status = 202, description = "The new job", body = Job, headers(("Location" = String))),
        (status = 400, description = "The job's report has no such plate"),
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
    changes: Result<Query<Changes>, QueryRejection>,
    headers: HeaderMap,
) -> Result<Response, ApiError> {
    let job = jobs::find(&app, &caller, &id).await?.job;
    let plate = changes.map_err(|_| ApiError::bad_request("`plate` must be a whole number"))?.plate;
    let plates = job.report.as_ref().map_or(0, |report| report.plates.len());
    if let Some(plate) = plate.filter(|plate| !(1..=plates).contains(plate)) {
        return Err(ApiError::bad_request(format!(
            "there is no plate {plate}: the job's report has {plates}"
        )));
    }
    let _on_disk = room.reserve(app.store.uploaded_bytes(job.id).await?)?;
    let mut model = copy(&app, job.id, JobFile::Model).await?;
    let direction_field =
        Some(copy(&app, job.id, JobFile::DirectionField).await?).filter(|file| file.bytes > 0);
    let mut extras = JobExtras::default();
    extras.density_field =
        Some(copy(&app, job.id, JobFile::DensityField).await?).filter(|file| file.bytes > 0);
    extras.models = Some(copy(&app, job.id, JobFile::Models).await?).filter(|file| file.bytes > 0);
    // Read last: a job that is still there has lost none of its chunks.
    let mut settings = app.store.job_settings(job.id).await?.ok_or_else(|| ApiError::not_found("job"))?;
    let mut name = job.name;
    if let Some(plate) = plate {
        // The model keeps its own name, for its labels.
        if extras.models.is_none() {
            let [list, files] = block_in_place(|| models::pack([(name.as_str(), &model, 1)].into_iter()))?;
            (model, extras.models) = (list, Some(files));
        }
        let mut values: Map<String, Value> = serde_json::from_str(&settings).map_err(std::io::Error::from)?;
        values.insert("plate".to_owned(), plate.into());
        settings = Value::from(values).to_string();
        if let Some((stem, rest)) = name.rsplit_once(PLATE_NOTE) {
            name = format!("{stem}{}", rest.trim_start_matches(|c: char| c.is_ascii_digit()));
        }
        name = models::noted(&name, &format!("{PLATE_NOTE}{plate}"));
    }
    let new = NewJob {
        id: Uuid::now_v7(),
        tenant: caller.tenant.clone(),
        name,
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
