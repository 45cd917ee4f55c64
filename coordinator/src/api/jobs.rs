use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::{Extension, Json};
use serde::Deserialize;
use sfcdecomp_backend::{Caller, JobFilter, StoredJob};
use sfcdecomp_proto::rest::{Job, JobList, JobState};
use sfcdecomp_slicer::settings::Settings;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::App;
use super::access::Authorised;
use super::error::ApiError;
use super::job_file::job_settings;
use super::polls::Polls;

const DEFAULT_PAGE: u32 = 50;
const LARGEST_PAGE: u32 = 500;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list_jobs))
        .routes(routes!(get_job, delete_job))
        .routes(routes!(cancel_job))
}

/// Another tenant's job is not found, just like one that never was.
pub async fn find(app: &App, caller: &Caller, id: &str) -> Result<StoredJob, ApiError> {
    app.store.job(&caller.tenant, parse_id(id)?).await?.ok_or_else(|| ApiError::not_found("job"))
}

pub async fn find_done(app: &App, caller: &Caller, id: &str) -> Result<StoredJob, ApiError> {
    let stored = find(app, caller, id).await?;
    match stored.job.state {
        JobState::Done => Ok(stored),
        state => Err(ApiError::new(StatusCode::CONFLICT, format!("the job is {}, not done", state.name()))),
    }
}

/// The caller has found the job to be its tenant's.
pub async fn settings(app: &App, job: Uuid) -> Result<Settings, ApiError> {
    job_settings(&app.store, job).await?.ok_or_else(|| ApiError::not_found("job"))
}

fn parse_id(id: &str) -> Result<Uuid, ApiError> {
    id.parse().map_err(|_| ApiError::not_found("job"))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Page {
    /// Only jobs in this state.
    #[param(inline, nullable = false)]
    state: Option<JobState>,
    /// The `next` of the previous page.
    #[param(nullable = false)]
    before: Option<Uuid>,
    #[param(minimum = 1, maximum = 500, default = 50, nullable = false)]
    limit: Option<u32>,
}

/// List jobs, the newest first
#[utoipa::path(get, path = "/v1/jobs", tag = "jobs", params(Page),
    responses((status = 200, description = "A page of jobs", body = JobList)))]
async fn list_jobs(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Query(page): Query<Page>,
) -> Result<Json<JobList>, ApiError> {
    let limit = page.limit.unwrap_or(DEFAULT_PAGE);
    if !(1..=LARGEST_PAGE).contains(&limit) {
        return Err(ApiError::bad_request(format!("`limit` must be from 1 to {LARGEST_PAGE}")));
    }
    let filter = JobFilter { state: page.state, before: page.before, limit: limit + 1 };
    let mut jobs = app.store.jobs(&caller.tenant, &filter).await?;
    let has_more = jobs.len() > limit as usize;
    jobs.truncate(limit as usize);
    Ok(Json(JobList { next: jobs.last().filter(|_| has_more).map(|job| job.id), jobs }))
}

/// Get a job's state, progress and report
#[utoipa::path(get, path = "/v1/jobs/{id}", tag = "jobs", params(("id" = Uuid, Path)),
    responses((status = 200, description = "The job", body = Job), (status = 404, description = "No such job")))]
async fn get_job(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
    Extension(polls): Extension<Polls>,
) -> Result<Json<Job>, ApiError> {
    match polls.job(&caller.tenant, parse_id(&id)?).await {
        Some(job) => Ok(Json(job)),
        None => Ok(Json(find(&app, &caller, &id).await?.job)),
    }
}

/// Cancel a job
#[utoipa::path(post, path = "/v1/jobs/{id}/cancel", tag = "jobs", params(("id" = Uuid, Path)),
    responses(
        (status = 200, description = "The job is cancelled, or is done and no longer on its way to a printer", body = Job),
        (status = 404, description = "No such job"),
        (status = 409, description = "The job is done or has failed"),
    )
)]
async fn cancel_job(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
) -> Result<Json<Job>, ApiError> {
    app.store.cancel_job(&caller.tenant, parse_id(&id)?).await?;
    let job = find(&app, &caller, &id).await?.job;
    match job.state {
        JobState::Cancelled => Ok(Json(job)),
        JobState::Done if app.store.withdraw_deliveries(job.id).await? => Ok(Json(job)),
        state => Err(ApiError::job_has_ended(state)),
    }
}

/// Delete a job and its files, stopping it if it runs
#[utoipa::path(delete, path = "/v1/jobs/{id}", tag = "jobs", params(("id" = Uuid, Path)),
    responses((status = 204, description = "Deleted"), (status = 404, description = "No such job")))]
async fn delete_job(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
) -> Result<StatusCode, ApiError> {
    let existed = app.store.delete_job(&caller.tenant, parse_id(&id)?).await?;
    existed.then_some(StatusCode::NO_CONTENT).ok_or_else(|| ApiError::not_found("job"))
}
