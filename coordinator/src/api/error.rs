//! Every failure leaves as `application/problem+json`.

use std::fmt::Display;

use axum::Json;
use axum::body::{Body, to_bytes};
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use sfcdecomp_presets::PresetError;
use sfcdecomp_proto::rest::{JobState, ProblemDetails};
use sfcdecomp_slicer::settings::SettingsError;
use tracing::error;
use utoipa::openapi::{Content, OpenApi, Ref, RefOr, ResponseBuilder};

const PROBLEM_JSON: &str = "application/problem+json";
const RETRY_SECONDS: &str = "5";
const MAX_REJECTION_BYTES: usize = 4096;

#[derive(Debug, Clone, thiserror::Error)]
#[error("{detail}")]
pub struct ApiError {
    status: StatusCode,
    detail: String,
}

impl ApiError {
    pub fn new(status: StatusCode, detail: impl Display) -> Self {
        Self { status, detail: detail.to_string() }
    }

    pub fn bad_request(detail: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, detail)
    }

    pub fn forbidden(detail: impl Display) -> Self {
        Self::new(StatusCode::FORBIDDEN, detail)
    }

    pub fn not_found(what: &str) -> Self {
        Self::new(StatusCode::NOT_FOUND, format!("there is no such {what}"))
    }

    pub fn job_has_ended(state: JobState) -> Self {
        Self::new(StatusCode::CONFLICT, format!("the job has ended as {}", state.name()))
    }
}

impl From<sfcdecomp_backend::Error> for ApiError {
    /// The cause may name the operator's hosts, so it goes to the log alone.
    fn from(error: sfcdecomp_backend::Error) -> Self {
        error!(%error, "a request failed");
        if error.is_transient() {
            Self::new(StatusCode::SERVICE_UNAVAILABLE, "the database or broker cannot be reached; try again")
        } else {
            Self::new(StatusCode::INTERNAL_SERVER_ERROR, "the service failed; its log has the cause")
        }
    }
}

impl From<std::io::Error> for ApiError {
    fn from(error: std::io::Error) -> Self {
        sfcdecomp_backend::Error::Io(error).into()
    }
}

impl From<SettingsError> for ApiError {
    fn from(error: SettingsError) -> Self {
        Self::bad_request(error)
    }
}

impl From<PresetError> for ApiError {
    fn from(error: PresetError) -> Self {
        Self::bad_request(error)
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        let problem = ProblemDetails {
            kind: "about:blank".to_owned(),
            title: self.status.canonical_reason().unwrap_or_default().to_owned(),
            status: self.status.as_u16(),
            detail: self.detail,
        };
        let advice = match self.status {
            StatusCode::UNAUTHORIZED => Some([(header::WWW_AUTHENTICATE, "Bearer")]),
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                Some([(header::RETRY_AFTER, RETRY_SECONDS)])
            }
            _ => None,
        };
        (self.status, advice, [(header::CONTENT_TYPE, PROBLEM_JSON)], Json(problem)).into_response()
    }
}

/// Rewrites axum's own refusals, which are plain text or empty.
pub async fn as_problem(response: Response) -> Response {
    let status = response.status();
    let is_problem = response.headers().get(header::CONTENT_TYPE).is_some_and(|kind| kind == PROBLEM_JSON);
    if is_problem || !(status.is_client_error() || status.is_server_error()) {
        return response;
    }
    let (mut parts, body) = response.into_parts();
    let text = to_bytes(body, MAX_REJECTION_BYTES).await.unwrap_or_default();
    let detail = match String::from_utf8_lossy(&text) {
        text if text.is_empty() => "the API has no such request; see /openapi.json".into(),
        text => text,
    };
    parts.headers.remove(header::CONTENT_LENGTH);
    parts.headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(PROBLEM_JSON));
    Response::from_parts(parts, Body::new(ApiError::new(status, detail).into_response()))
}

/// Gives every described error its body, and adds the errors that any route under `/v1` may have.
pub fn describe(description: &mut OpenApi) {
    const COMMON: [(&str, &str); 4] = [
        ("400", "The request is malformed"),
        ("401", "The key is missing, unknown or revoked"),
        ("403", "The key's role, or the page's origin, does not allow this"),
        ("503", "The database cannot be reached, or too much is being uploaded; try again"),
    ];
    for (path, item) in &mut description.paths.paths {
        for operation in
            [&mut item.get, &mut item.put, &mut item.post, &mut item.delete].into_iter().flatten()
        {
            let responses = &mut operation.responses.responses;
            for (status, text) in COMMON.into_iter().filter(|_| path.starts_with("/v1/")) {
                responses
                    .entry(status.to_owned())
                    .or_insert_with(|| ResponseBuilder::new().description(text).into());
            }
            for (_, response) in responses.iter_mut().filter(|(status, _)| status.starts_with(['4', '5'])) {
                if let RefOr::T(response) = response {
                    let problem = Content::new(Some(Ref::from_schema_name("ProblemDetails")));
                    response.content.insert(PROBLEM_JSON.to_owned(), problem.into());
                }
            }
        }
    }
}
