//! A request's job is found by a label in the store, so any coordinator can answer for it.

use std::time::{Duration, UNIX_EPOCH};

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Extension, Json, Router};
use serde_json::{Value, json};
use sfcdecomp_backend::{Caller, JobExtras, persist};
use sfcdecomp_container::Format;
use sfcdecomp_proto::Report;
use sfcdecomp_proto::rest::{Job, JobState};
use tokio::time::sleep;
use tracing::warn;
use uuid::Uuid;

use super::order::{Order, unprintable};
use crate::api::access::Authorised;
use crate::api::download::disposition;
use crate::api::error::ApiError;
use crate::api::form::Form;
use crate::api::room::Room;
use crate::api::{App, job_file, jobs, upload};

const POLL: Duration = Duration::from_millis(100);

pub fn routes() -> Router<App> {
    Router::new()
        .route("/slice", post(slice))
        .route("/slice/progress/{id}", get(progress))
        .route("/slice-async", post(begin))
        .route("/slice-async/{id}", get(status).delete(forget))
        .route("/slice-async/{id}/result", get(result))
}

/// Cancels its job, unless that has ended.
struct Awaited {
    app: App,
    tenant: String,
    job: Uuid,
}

impl Drop for Awaited {
    fn drop(&mut self) {
        let (app, tenant, job) = (self.app.clone(), std::mem::take(&mut self.tenant), self.job);
        tokio::spawn(async move {
            if let Err(error) = persist("cancel a job", || app.store.cancel_job(&tenant, job)).await {
                warn!(%error, %job, "cannot cancel a job whose client has left");
            }
        });
    }
}

async fn slice(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Extension(room): Extension<Room>,
    form: Form,
) -> Result<Response, ApiError> {
    room.check_space(&app.store, &caller, None, 0).await?;
    let on_disk = form.reservation.clone();
    let order = Order::read(form, app.config.upload.max_model_bytes).await?;
    let (format, label) = (order.format()?, order.text("requestId").map(progress_label));
    let new = order.into_job(&app, &caller).await?;
    // The server drops this future when the client hangs up.
    let awaited = Awaited { app: app.clone(), tenant: caller.tenant.clone(), job: new.id };
    upload::submit(&app, &room, &caller, &new, &JobExtras::default()).await?;
    drop((new, on_disk));
    if let Some(label) = label {
        app.store.label_job(&caller.tenant, awaited.job, &label).await?;
    }
    loop {
        let stored = persist("follow a job", || app.store.job(&caller.tenant, awaited.job)).await?;
        let job = stored.ok_or_else(|| unprintable("the job was deleted"))?.job;
        if job.state.is_final() {
            return file(&app, &job, format).await;
        }
        sleep(POLL).await;
    }
}

fn progress_label(request_id: &str) -> String {
    format!("slice:{request_id}")
}

fn async_label(job: Uuid, format: Format) -> String {
    format!("slice-async:{job}:{}", format.name())
}

async fn progress(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
) -> Result<Json<Value>, ApiError> {
    let labelled = match id.contains(char::is_control) {
        true => None,
        false => app.store.labelled_job(&caller.tenant, &progress_label(&id)).await?,
    };
    let job = match labelled {
        Some(job) => jobs::find(&app, &caller, &job.to_string()).await?.job,
        None => find_async(&app, &caller, &id).await?.0,
    };
    let percent = (100.0 * job.progress) as u32;
    Ok(Json(json!({
        "stage": job.state.name(),
        "total_percent": percent,
        "plate_percent": percent,
        "plate_index": 1,
        "plate_count": 1,
        "updated_at": UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64,
    })))
}

async fn begin(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Extension(room): Extension<Room>,
    form: Form,
) -> Result<impl IntoResponse, ApiError> {
    room.check_space(&app.store, &caller, None, 0).await?;
    let _on_disk = form.reservation.clone();
    let order = Order::read(form, app.config.upload.max_model_bytes).await?;
    let format = order.format()?;
    let mut new = order.into_job(&app, &caller).await?;
    new.idempotency_key = Some(async_label(new.id, format));
    upload::submit(&app, &room, &caller, &new, &JobExtras::default()).await?;
    let body =
        json!({"requestId": new.id, "status": "pending", "statusUrl": format!("/slice-async/{}", new.id)});
    Ok((StatusCode::ACCEPTED, Json(body)))
}

/// The tenant's other jobs are out of reach.
async fn find_async(app: &App, caller: &Caller, id: &str) -> Result<(Job, Format), ApiError> {
    let missing = || ApiError::not_found("request");
    let job = id.parse().map_err(|_| missing())?;
    for format in [Format::Gcode, Format::Gcode3mf] {
        if app.store.labelled_job(&caller.tenant, &async_label(job, format)).await? == Some(job) {
            return Ok((jobs::find(app, caller, id).await?.job, format));
        }
    }
    Err(missing())
}

async fn find_ended(app: &App, caller: &Caller, id: &str) -> Result<(Job, Format), ApiError> {
    let found = Some(find_async(app, caller, id).await?).filter(|(job, _)| job.state.is_final());
    found.ok_or_else(|| ApiError::bad_request("the request is still being sliced"))
}

async fn status(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
) -> Result<Json<Value>, ApiError> {
    let (job, _) = find_async(&app, &caller, &id).await?;
    let mut body = match job.state {
        JobState::Queued => json!({"status": "pending"}),
        state if !state.is_final() => json!({"status": "processing"}),
        _ => match outcome(&app, &job).await? {
            Err(message) => json!({"status": "failed", "message": message}),
            Ok(report) => {
                let (seconds, grams, millimetres) = figures(report);
                json!({
                    "status": "completed",
                    "downloadUrl": format!("/slice-async/{}/result", job.id),
                    "metadata": {"printTime": seconds, "filamentUsedG": grams, "filamentUsedMm": millimetres},
                })
            }
        },
    };
    body["requestId"] = json!(job.id);
    Ok(Json(body))
}

async fn result(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
) -> Result<Response, ApiError> {
    let (job, format) = find_ended(&app, &caller, &id).await?;
    file(&app, &job, format).await
}

async fn forget(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
) -> Result<StatusCode, ApiError> {
    let (job, _) = find_ended(&app, &caller, &id).await?;
    app.store.delete_job(&caller.tenant, job.id).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Of a job that has ended: its report, or why there is no file.
async fn outcome<'a>(app: &App, job: &'a Job) -> Result<Result<&'a Report, String>, ApiError> {
    let Some(report) = &job.report else {
        return Ok(Err(job.error.clone().unwrap_or_else(|| "the job was cancelled".to_owned())));
    };
    // These clients would never learn that some objects are on a further plate.
    let plates = report.plates.iter().filter(|plate| !plate.objects.is_empty()).count();
    if plates > 1 && jobs::settings(app, job.id).await?.plate.is_none() {
        return Ok(Err(format!("the objects need {plates} plates, and a request slices one: send fewer")));
    }
    Ok(Ok(report))
}

/// Whole seconds, grams and millimetres.
fn figures(report: &Report) -> (u64, f64, f64) {
    let rounded = |value: f64| (100.0 * value).round() / 100.0;
    (
        report.print_seconds.round() as u64,
        rounded(report.filament_g.unwrap_or_default()),
        rounded(report.filament_mm),
    )
}

async fn file(app: &App, job: &Job, format: Format) -> Result<Response, ApiError> {
    let (seconds, grams, millimetres) = figures(outcome(app, job).await?.map_err(unprintable)?);
    let file = job_file(&app.store, job, format).await?;
    let about = [
        (header::CONTENT_TYPE, format.media_type().to_owned()),
        (header::CONTENT_LENGTH, file.size.to_string()),
        (header::CONTENT_DISPOSITION, disposition(&job.name, format)),
    ];
    let used = [
        ("x-print-time-seconds", seconds.to_string()),
        ("x-filament-used-g", grams.to_string()),
        ("x-filament-used-mm", millimetres.to_string()),
    ];
    Ok((about, used, Body::from_stream(file.stream(0..file.size))).into_response())
}
