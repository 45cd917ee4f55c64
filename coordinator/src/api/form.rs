//! Reads a multipart body within limits of size and time.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::{FromRequest, Request};
use axum::http::{StatusCode, header};
use futures_util::{Stream, StreamExt, stream};
use multer::Multipart;
use sfcdecomp_backend::{FileSpool, SpooledFile};
use tokio::task::block_in_place;
use tokio::time::{Instant, timeout_at};

use super::App;
use super::error::ApiError;
use super::room::{Reservation, Room};

/// Besides its models.
const MAX_FIELDS: usize = 24;
const MAX_MODELS: usize = 100;
/// For a field that is held in memory: settings or a profile.
const MAX_SMALL_FIELD_BYTES: u64 = 1 << 20;
pub const MAX_CSV_BYTES: u64 = 64 << 20;
/// The parser holds all that comes before a field's content, so a body with no boundary must be cut off.
const MAX_UNPARSED_BYTES: u64 = 32 << 20;
/// An upload earns one more second for each so many bytes.
const SLOWEST_BYTES_A_SECOND: u64 = 16 << 10;
const MAX_NAME_CHARS: usize = 200;

pub struct Form {
    parser: Multipart<'static>,
    unparsed: Arc<AtomicU64>,
    fields: usize,
    models: usize,
    /// Whoever keeps a spooled field keeps this too.
    pub reservation: Arc<Reservation>,
}

pub struct Field<'a> {
    pub name: String,
    /// Without folders or control characters. None for a field that is not a file.
    pub file_name: Option<String>,
    content: multer::Field<'static>,
    unparsed: &'a AtomicU64,
}

impl FromRequest<App> for Form {
    type Rejection = ApiError;

    async fn from_request(request: Request, app: &App) -> Result<Self, ApiError> {
        let limits = app.config.upload;
        let header = |name| request.headers().get(name).and_then(|value| value.to_str().ok());
        let boundary = header(header::CONTENT_TYPE).and_then(|kind| multer::parse_boundary(kind).ok());
        let boundary =
            boundary.ok_or_else(|| ApiError::bad_request("the body must be multipart/form-data"))?;
        let length = header(header::CONTENT_LENGTH).and_then(|length| length.parse::<u64>().ok());
        if length.is_some_and(|length| length > limits.max_model_bytes.saturating_add(MAX_SMALL_FIELD_BYTES))
        {
            return Err(too_large("the upload", limits.max_model_bytes));
        }
        let room = request.extensions().get::<Room>().expect("the router gives every request the room");
        let reservation = Arc::new(room.reserve(length.unwrap_or_default())?);
        let unparsed = Arc::new(AtomicU64::new(0));
        let body = metered(request.into_body(), limits.patience, unparsed.clone());
        let body = within(body, reservation.clone());
        Ok(Self { parser: Multipart::new(body, boundary), unparsed, fields: 0, models: 0, reservation })
    }
}

impl Form {
    pub async fn next(&mut self) -> Result<Option<Field<'_>>, ApiError> {
        let Some(content) = self.parser.next_field().await? else { return Ok(None) };
        *if content.name() == Some("model") { &mut self.models } else { &mut self.fields } += 1;
        if self.models > MAX_MODELS {
            return Err(ApiError::bad_request(format!("a job has at most {MAX_MODELS} models")));
        }
        if self.fields > MAX_FIELDS {
            return Err(ApiError::bad_request(format!("a form has at most {MAX_FIELDS} fields")));
        }
        let name = tidy(content.name().unwrap_or_default());
        let file_name = content.file_name().and_then(|path| path.rsplit(['/', '\\']).next()).map(tidy);
        Ok(Some(Field { name, file_name, content, unparsed: &self.unparsed }))
    }
}

impl Field<'_> {
    pub async fn bytes(self) -> Result<Vec<u8>, ApiError> {
        let mut bytes = Vec::new();
        self.copy_to(&mut bytes, MAX_SMALL_FIELD_BYTES).await?;
        Ok(bytes)
    }

    pub async fn text(self) -> Result<String, ApiError> {
        let refusal = ApiError::bad_request(format!("the field `{}` is not text", self.name));
        sfcdecomp_slicer::settings::decode_text(&self.bytes().await?).map_err(|_| refusal)
    }

    pub async fn spool(self, limit: u64) -> Result<SpooledFile, ApiError> {
        let refusal = ApiError::bad_request(format!("the file in `{}` is empty", self.name));
        let mut spool = FileSpool::new()?;
        self.copy_to(&mut spool, limit).await?;
        Some(block_in_place(|| spool.finish())?).filter(|file| file.bytes > 0).ok_or(refusal)
    }

    pub fn unexpected(&self, expected: &str) -> ApiError {
        ApiError::bad_request(format!(
            "the field `{}` is unknown or repeated; expected {expected}",
            self.name
        ))
    }

    async fn copy_to(mut self, out: &mut impl Write, limit: u64) -> Result<(), ApiError> {
        let mut copied = 0;
        while let Some(chunk) = self.content.chunk().await? {
            self.unparsed.store(0, Relaxed);
            copied += chunk.len() as u64;
            if copied > limit {
                return Err(too_large(&format!("the field `{}`", self.name), limit));
            }
            block_in_place(|| out.write_all(&chunk))?;
        }
        Ok(())
    }
}

fn tidy(name: &str) -> String {
    name.chars().filter(|c| !c.is_control()).take(MAX_NAME_CHARS).collect()
}

pub fn too_large(what: &str, limit: u64) -> ApiError {
    ApiError::new(
        StatusCode::PAYLOAD_TOO_LARGE,
        format!("{what} is larger than the limit of {} MB", limit >> 20),
    )
}

#[derive(Debug, thiserror::Error)]
enum Interrupted {
    #[error("the upload is too slow")]
    Slow,
    #[error("its boundary does not occur in it")]
    NoBoundary,
    #[error("it broke off: {0}")]
    Broken(axum::Error),
    #[error(transparent)]
    NoRoom(ApiError),
}

/// A body of no stated length gets its room as it arrives.
fn within(
    body: impl Stream<Item = Result<Bytes, Interrupted>>,
    reservation: Arc<Reservation>,
) -> impl Stream<Item = Result<Bytes, Interrupted>> {
    let mut received = 0;
    body.map(move |chunk| {
        let chunk = chunk?;
        received += chunk.len() as u64;
        reservation.grow_to(received).map(|()| chunk).map_err(Interrupted::NoRoom)
    })
}

fn metered(
    body: Body,
    patience: Duration,
    unparsed: Arc<AtomicU64>,
) -> impl Stream<Item = Result<Bytes, Interrupted>> {
    stream::try_unfold((body.into_data_stream(), Instant::now() + patience), move |(mut body, deadline)| {
        let unparsed = unparsed.clone();
        async move {
            // The parser takes all that is ready before it parses any, and a fast client is always ready.
            tokio::task::yield_now().await;
            let next = timeout_at(deadline, body.next()).await.map_err(|_| Interrupted::Slow)?;
            let Some(chunk) = next.transpose().map_err(Interrupted::Broken)? else { return Ok(None) };
            if unparsed.fetch_add(chunk.len() as u64, Relaxed) > MAX_UNPARSED_BYTES {
                return Err(Interrupted::NoBoundary);
            }
            let earned = Duration::from_secs_f64(chunk.len() as f64 / SLOWEST_BYTES_A_SECOND as f64);
            Ok(Some((chunk, (body, (deadline + earned).min(Instant::now() + patience)))))
        }
    })
}

impl From<multer::Error> for ApiError {
    fn from(error: multer::Error) -> Self {
        let cause = match error {
            multer::Error::StreamReadFailed(cause) => cause,
            malformed => malformed.into(),
        };
        match cause.downcast_ref() {
            Some(slow @ Interrupted::Slow) => Self::new(StatusCode::REQUEST_TIMEOUT, slow),
            Some(Interrupted::NoRoom(refusal)) => refusal.clone(),
            _ => Self::bad_request(format!("the multipart body cannot be read: {cause}")),
        }
    }
}
