//! Progress as server-sent events. They come from the store, so any coordinator can serve any job's.

use std::time::Duration;

use axum::extract::{Path, State};
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::{StreamExt, stream};
use sfcdecomp_backend::persist;
use sfcdecomp_proto::rest::Job;
use tokio::time::sleep;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::access::Authorised;
use super::error::ApiError;
use super::{App, jobs};

const POLL: Duration = Duration::from_millis(250);

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(follow_job))
}

/// Follow a job's progress
///
/// Each event's data is the job as JSON: one at once, and one for each change. The stream ends after a final
/// state, and also when the job is deleted or the service shuts down.
#[utoipa::path(get, path = "/v1/jobs/{id}/events", tag = "jobs", params(("id" = Uuid, Path)),
    responses(
        (status = 200, description = "Server-sent events", content_type = "text/event-stream"),
        (status = 404, description = "No such job"),
    )
)]
async fn follow_job(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
) -> Result<impl IntoResponse, ApiError> {
    let job = jobs::find(&app, &caller, &id).await?.job;
    let changes = stream::unfold((job.clone(), app, caller.tenant), async |(last, app, tenant)| {
        let next = app.shutdown.run_until_cancelled(next_change(&app, &tenant, &last)).await??;
        Some((next.clone(), (next, app, tenant)))
    });
    let events = stream::iter([job]).chain(changes).map(|job| Event::default().json_data(job));
    // The header keeps nginx from holding the events back.
    Ok(([("x-accel-buffering", "no")], Sse::new(events).keep_alive(KeepAlive::default())))
}

async fn next_change(app: &App, tenant: &str, last: &Job) -> Option<Job> {
    while !last.state.is_final() {
        sleep(POLL).await;
        let job = persist("follow a job", || app.store.job(tenant, last.id)).await.ok()??.job;
        if job != *last {
            return Some(job);
        }
    }
    None
}
