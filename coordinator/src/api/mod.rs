//! The routes. Each module gives its own, with their part of the OpenAPI description.

mod access;
mod dashboard;
mod deliveries;
mod destinations;
mod download;
mod error;
mod events;
mod form;
mod job_file;
mod job_form;
mod jobs;
mod json;
mod layers;
mod overview;
mod polls;
mod presets;
mod preview;
mod probes;
mod profiles;
mod rerun;
mod room;
mod sidecar;
mod upload;

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderValue, header};
use axum::middleware::{Next, from_fn, map_response};
use axum::response::Response;
use axum::routing::get;
use axum::{Extension, Json, Router};
use metrics::{counter, histogram};
use sfcdecomp_backend::Caller;
use sfcdecomp_proto::rest::ProblemDetails;
use utoipa::OpenApi;
use utoipa::openapi::security::{ApiKey, ApiKeyValue, Http, HttpAuthScheme, SecurityScheme};
use utoipa_axum::router::OpenApiRouter;

use crate::{Service, Sharing};

pub use download::safe_stem;
pub use job_file::{PrintFile, job_file, job_settings};
pub use probes::Probes;
pub use profiles::printer_limits;

type App = Arc<Service>;

#[derive(OpenApi)]
#[openapi(
    info(title = "sfcdecomp", description = "Upload a model, follow its job, and download G-code."),
    security(("bearer" = []), ("api_key" = []), ()),
    components(schemas(ProblemDetails))
)]
struct Description;

/// The whole API, and the sidecar's routes alone for a `guest`, who needs no key.
pub fn routers(
    app: &App,
    probes: Probes,
    sharing: Sharing,
    guest: Option<Caller>,
) -> (Router, Option<Router>) {
    let (room, polls) = (room::Room::new(sharing), polls::Polls::start(app.store.clone()));
    let finish = |router: Router<App>| {
        router
            .with_state(app.clone())
            .layer(Extension(Arc::new(access::KnownKeys::default())))
            .layer(Extension(polls.clone()))
            .layer(Extension(room.clone()))
            .layer(from_fn(observe))
            .layer(access::cors(&app.config.access))
    };
    let for_guest = guest.map(|guest| finish(sidecar::routes()).layer(Extension(access::Guest(guest))));
    // The later router answers for unknown paths.
    (finish(sidecar::routes().merge(own_routes(probes))), for_guest)
}

fn own_routes(probes: Probes) -> Router<App> {
    let (router, mut description) = OpenApiRouter::with_openapi(Description::openapi())
        .merge(upload::routes())
        .merge(jobs::routes())
        .merge(events::routes())
        .merge(rerun::routes())
        .merge(download::routes())
        .merge(layers::routes())
        .merge(preview::routes())
        .merge(profiles::routes())
        .merge(presets::routes())
        .merge(deliveries::routes())
        .merge(destinations::routes())
        .merge(overview::routes())
        .merge(probes.routes())
        .split_for_parts();
    let components = description.components.get_or_insert_default();
    components.add_security_scheme("bearer", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    components.add_security_scheme(
        "api_key",
        SecurityScheme::ApiKey(ApiKey::Header(ApiKeyValue::new("X-Api-Key"))),
    );
    error::describe(&mut description);
    let description = Arc::new(description);
    router
        .route("/openapi.json", get(async move || Json(description.as_ref().clone())))
        .merge(dashboard::routes())
        .layer(map_response(error::as_problem))
}

async fn observe(request: Request, next: Next) -> Response {
    let route = request.extensions().get::<MatchedPath>().map_or("other", MatchedPath::as_str).to_owned();
    let started = Instant::now();
    let mut response = next.run(request).await;
    histogram!("sfcdecomp_http_request_seconds", "route" => route.clone()).record(started.elapsed());
    let status = response.status().as_str().to_owned();
    counter!("sfcdecomp_http_requests_total", "route" => route, "status" => status).increment(1);
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}
