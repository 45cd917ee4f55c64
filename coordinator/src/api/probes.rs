use std::io;
use std::time::Duration;

use axum::extract::{RawQuery, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use metrics_exporter_prometheus::{PrometheusBuilder, PrometheusHandle};
use sfcdecomp_backend::{Error, Queue, Store};
use tokio::net::TcpListener;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::error::ApiError;
use crate::server;

const SECONDS_BUCKETS: [f64; 11] = [0.001, 0.005, 0.02, 0.05, 0.2, 1.0, 5.0, 20.0, 60.0, 300.0, 1800.0];
const READY_WITHIN: Duration = Duration::from_secs(2);
const METRICS_UPKEEP: Duration = Duration::from_secs(5);

/// `/healthz`, `/readyz` and `/metrics`, the same for both roles.
#[derive(Clone)]
pub struct Probes {
    store: Store,
    queue: Queue,
    metrics: PrometheusHandle,
}

impl Probes {
    /// Starts recording the metrics of this process, which can be done once.
    pub fn install(store: Store, queue: Queue) -> io::Result<Self> {
        let builder = PrometheusBuilder::new().set_buckets(&SECONDS_BUCKETS);
        let metrics = builder.and_then(PrometheusBuilder::install_recorder).map_err(io::Error::other)?;
        metrics::gauge!("sfcdecomp_build_info", "version" => env!("CARGO_PKG_VERSION")).set(1);
        let handle = metrics.clone();
        // Samples pile up until they are either scraped or folded into their buckets.
        tokio::spawn(async move {
            loop {
                sleep(METRICS_UPKEEP).await;
                handle.run_upkeep();
            }
        });
        Ok(Self { store, queue, metrics })
    }

    /// Serves nothing else, for as long as the process lives.
    pub async fn serve(self, listener: TcpListener) {
        server::serve(listener, self.routes().into(), &CancellationToken::new(), Duration::ZERO).await;
    }

    pub(super) fn routes<S: Clone + Send + Sync + 'static>(self) -> OpenApiRouter<S> {
        OpenApiRouter::new()
            .routes(routes!(healthz))
            .routes(routes!(readyz))
            .routes(routes!(scrape))
            .with_state(self)
    }
}

/// Liveness
#[utoipa::path(get, path = "/healthz", tag = "operations", security(()),
    responses((status = 200, description = "The process answers", body = String)))]
async fn healthz() -> &'static str {
    "ok\n"
}

/// Readiness
#[utoipa::path(get, path = "/readyz", tag = "operations", security(()),
    params(("broker" = Option<String>, Query, nullable = false, description = "`optional` asks only the database")),
    responses(
        (status = 200, description = "The database and the broker answer", body = String),
        (status = 503, description = "One of them does not"),
    )
)]
async fn readyz(State(probes): State<Probes>, RawQuery(query): RawQuery) -> Result<&'static str, ApiError> {
    answers("database", probes.store.ping()).await?;
    // Uploads, polls and downloads need no broker, so its loss need not empty a load balancer.
    if query.as_deref() != Some("broker=optional") {
        answers("broker", probes.queue.status()).await?;
    }
    Ok("ready\n")
}

pub(super) async fn answers<T>(
    server: &str,
    check: impl Future<Output = Result<T, Error>>,
) -> Result<(), ApiError> {
    match timeout(READY_WITHIN, check).await {
        Ok(Ok(_)) => Ok(()),
        _ => Err(ApiError::new(StatusCode::SERVICE_UNAVAILABLE, format!("the {server} does not answer"))),
    }
}

/// Prometheus metrics
#[utoipa::path(get, path = "/metrics", tag = "operations", operation_id = "metrics", security(()),
    responses((status = 200, description = "The text format", body = String)))]
async fn scrape(State(probes): State<Probes>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4")], probes.metrics.render())
}
