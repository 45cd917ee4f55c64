use std::time::SystemTime;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use serde_json::{Value, json};

use crate::api::App;
use crate::api::probes::answers;

/// Like `/readyz`, it needs no key.
pub async fn health(State(app): State<App>) -> (StatusCode, Json<Value>) {
    let (store, queue) =
        tokio::join!(answers("database", app.store.ping()), answers("broker", app.queue.status()));
    let (status, word) = match store.is_ok() && queue.is_ok() {
        true => (StatusCode::OK, "healthy"),
        false => (StatusCode::SERVICE_UNAVAILABLE, "unhealthy"),
    };
    let body = json!({
        "status": word,
        "timestamp": humantime::format_rfc3339_millis(SystemTime::now()).to_string(),
        "checks": {
            "orcaslicer": {"available": queue.is_ok(), "version": concat!("sfcdecomp ", env!("CARGO_PKG_VERSION"))},
            "dataPath": {"accessible": store.is_ok()},
        },
    });
    (status, Json(body))
}
