use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use metrics::counter;
use sfcdecomp_backend::{Accepted, Caller, JobExtras, NewJob, SpooledFile};
use sfcdecomp_proto::rest::Job;
use tokio::task::block_in_place;
use tracing::info;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::access::Authorised;
use super::error::ApiError;
use super::form::Form;
use super::job_form::JobForm;
use super::room::Room;
use super::{App, jobs};
use crate::models;

const MAX_IDEMPOTENCY_KEY_BYTES: usize = 255;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(create_job))
}

/// Upload a model to slice
#[utoipa::path(
    post, path = "/v1/jobs", tag = "jobs",
    params(("Idempotency-Key" = Option<String>, Header, nullable = false,
            description = "An upload that repeats the key and content of an earlier one gets that job")),
    request_body(content = JobForm, content_type = "multipart/form-data"),
    responses(
        (status = 202, description = "The job is stored", body = Job, headers(("Location" = String))),
        (status = 400, description = "A field is missing, or a setting or profile is wrong"),
        (status = 408, description = "The upload is too slow"),
        (status = 413, description = "The upload is too large"),
        (status = 422, description = "The idempotency key was used for other content"),
        (status = 429, description = "The tenant has too many unfinished jobs, or no space left", headers(("Retry-After" = u32))),
    )
)]
async fn create_job(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Extension(room): Extension<Room>,
    headers: HeaderMap,
    form: Form,
) -> Result<Response, ApiError> {
    let idempotency_key = idempotency_key(&headers)?;
    // Before the body is read, and again when its size in the store is known.
    room.check_space(&app.store, &caller, idempotency_key.as_deref(), 0).await?;
    let _on_disk = form.reservation.clone();
    let form = JobForm::read(form, app.config.upload.max_model_bytes).await?;
    let request = form.hash();
    // Before the profiles are looked at, since they may have changed or gone.
    if let Some(key) = &idempotency_key
        && let Some(earlier) = app.store.requested_job(&caller.tenant, key, &request).await?
    {
        return accepted(&app, &caller, earlier).await;
    }
    let settings = form.resolve_settings(&app, &caller).await?;
    let packed = form.is_order().then(|| block_in_place(|| models::pack(form.models()))).transpose()?;
    let (mut name, mut model) =
        form.model.ok_or_else(|| ApiError::bad_request("the field `model` is missing"))?;
    let mut extras = JobExtras::default();
    if let Some([list, files]) = packed {
        (model, extras.models) = (list, Some(files));
    }
    if !form.more_models.is_empty() {
        name = models::noted(&name, &format!(" and {} more", form.more_models.len()));
    }
    let new = NewJob {
        id: Uuid::now_v7(),
        tenant: caller.tenant.clone(),
        name,
        priority: form.priority.unwrap_or_default(),
        settings: serde_json::to_string(&settings).expect("settings are plain data"),
        idempotency_key,
        model,
        direction_field: form.direction_field,
    };
    (extras.request, extras.density_field) = (Some(request), form.density_field);
    submit(&app, &room, &caller, &new, &extras).await
}

async fn accepted(app: &App, caller: &Caller, id: Uuid) -> Result<Response, ApiError> {
    let job = jobs::find(app, caller, &id.to_string()).await?.job;
    Ok((StatusCode::ACCEPTED, [(header::LOCATION, format!("/v1/jobs/{id}"))], Json(job)).into_response())
}

pub async fn submit(
    app: &App,
    room: &Room,
    caller: &Caller,
    new: &NewJob,
    extras: &JobExtras,
) -> Result<Response, ApiError> {
    let bytes = new.uploaded_bytes()
        + extras.density_field.iter().chain(&extras.models).map(SpooledFile::stored_bytes).sum::<u64>();
    room.check_space(&app.store, caller, new.idempotency_key.as_deref(), bytes).await?;
    let limit = app.config.upload.queue_limit;
    let outcome = match app.store.create_job_with(new, extras, &app.config.release, limit).await? {
        Accepted::Queued => "queued",
        Accepted::Reused => "reused",
        Accepted::Repeats(earlier) => return accepted(app, caller, earlier).await,
        Accepted::KeyTaken => {
            let detail = "this Idempotency-Key was used for another model or other settings";
            return Err(ApiError::new(StatusCode::UNPROCESSABLE_ENTITY, detail));
        }
        Accepted::QueueFull => {
            let detail = format!("the queue is at its limit of {limit} unfinished jobs");
            return Err(ApiError::new(StatusCode::TOO_MANY_REQUESTS, detail));
        }
    };
    info!(job = %new.id, tenant = new.tenant, bytes = new.model.bytes, outcome, "accepted");
    counter!("sfcdecomp_jobs_accepted_total", "outcome" => outcome).increment(1);
    accepted(app, caller, new.id).await
}

pub fn idempotency_key(headers: &HeaderMap) -> Result<Option<String>, ApiError> {
    match headers.get("idempotency-key").map(|key| key.to_str()) {
        None => Ok(None),
        Some(Ok(key)) if (1..=MAX_IDEMPOTENCY_KEY_BYTES).contains(&key.len()) => Ok(Some(key.to_owned())),
        Some(_) => Err(ApiError::bad_request(format!(
            "an Idempotency-Key has 1 to {MAX_IDEMPOTENCY_KEY_BYTES} ASCII characters"
        ))),
    }
}
