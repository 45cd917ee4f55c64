//! Reads a JSON body within limits of size and time.

use axum::body::to_bytes;
use axum::extract::{FromRequest, Request};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use tokio::time::timeout;

use super::App;
use super::error::ApiError;

const MAX_BYTES: usize = 16 << 10;

pub struct JsonBody<T>(pub T);

impl<T: DeserializeOwned> FromRequest<App> for JsonBody<T> {
    type Rejection = ApiError;

    async fn from_request(request: Request, app: &App) -> Result<Self, ApiError> {
        let Ok(Ok(bytes)) =
            timeout(app.config.upload.patience, to_bytes(request.into_body(), MAX_BYTES)).await
        else {
            return Err(ApiError::bad_request(format!(
                "the body is too slow, or over {} kB",
                MAX_BYTES >> 10
            )));
        };
        // Through a map, or serde would also take the fields from an array.
        let object = serde_json::from_slice::<Map<String, Value>>(&bytes);
        let body = object.and_then(|object| serde_json::from_value(object.into()));
        body.map(Self).map_err(|cause| ApiError::bad_request(format!("the JSON body is wrong: {cause}")))
    }
}
