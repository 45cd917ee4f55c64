//! The API of orca-slicer-api and of Bambuddy's fork of it, over ordinary jobs. Its shapes are theirs, so it is
//! no part of `/openapi.json`.

mod health;
mod order;
mod profiles;
mod slices;

use axum::body::{Body, to_bytes};
use axum::http::{HeaderValue, header};
use axum::middleware::map_response;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use serde_json::json;
use sfcdecomp_proto::rest::ProblemDetails;

use super::{App, error};

const MAX_PROBLEM_BYTES: usize = 1 << 20;
/// After a 5xx without these words, Bambuddy sends the model again without its profiles.
const DO_NOT_RESEND: &str = "Slicing failed with error from slicer:";

pub fn routes() -> Router<App> {
    slices::routes()
        .merge(profiles::routes())
        .layer(map_response(error::as_problem))
        .layer(map_response(as_message))
        .route("/health", get(health::health))
}

async fn as_message(response: Response) -> Response {
    let status = response.status();
    if !(status.is_client_error() || status.is_server_error()) {
        return response;
    }
    let (mut parts, body) = response.into_parts();
    let problem = to_bytes(body, MAX_PROBLEM_BYTES).await.unwrap_or_default();
    let message = serde_json::from_slice(&problem).map_or(status.to_string(), |it: ProblemDetails| it.detail);
    let body = match status.is_server_error() {
        true => json!({"details": format!("{DO_NOT_RESEND} {message}"), "message": message}),
        false => json!({"message": message}),
    };
    parts.headers.remove(header::CONTENT_LENGTH);
    parts.headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
    Response::from_parts(parts, Body::new(Json(body).into_response()))
}
