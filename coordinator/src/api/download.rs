use std::io;
use std::ops::Range;

use axum::body::{Body, Bytes};
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::{Stream, StreamExt, stream};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use sfcdecomp_backend::{CHUNK_BYTES, JobFile, Store, StoredJob};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::access::Authorised;
use super::error::ApiError;
use super::{App, jobs};

const GCODE: &str = "text/x.gcode; charset=utf-8";
const PACKED_ENDINGS: [&str; 3] = ["gz", "gzip", "zip"];
const MODEL_ENDINGS: [&str; 4] = ["stl", "3mf", "obj", "ply"];
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(download_gcode))
}

/// Download the G-code
///
/// Honours `If-None-Match`, `If-Range` and a `Range` of one span.
#[utoipa::path(get, path = "/v1/jobs/{id}/gcode", tag = "jobs", params(("id" = Uuid, Path)),
    responses(
        (status = 200, description = "The whole file", body = String, content_type = "text/x.gcode",
         headers(("ETag" = String))),
        (status = 206, description = "The span asked for", body = String, content_type = "text/x.gcode"),
        (status = 304, description = "The caller has this file"),
        (status = 404, description = "No such job"),
        (status = 409, description = "The job is not done"),
        (status = 416, description = "The span lies past the end"),
    )
)]
async fn download_gcode(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
    headers: HeaderMap,
) -> Result<Response, ApiError> {
    let StoredJob { job, gcode_hash } = jobs::find_done(&app, &caller, &id).await?;
    let (size, etag) =
        (job.gcode_bytes.unwrap_or_default(), format!("\"{}\"", gcode_hash.unwrap_or_default()));
    let asked = |name| headers.get(name).and_then(|value| value.to_str().ok());

    let is_current = |tag: &str| ["*", &etag].contains(&tag.trim().trim_start_matches("W/"));
    if asked(header::IF_NONE_MATCH).is_some_and(|tags| tags.split(',').any(is_current)) {
        return Ok((StatusCode::NOT_MODIFIED, [(header::ETAG, etag)]).into_response());
    }
    let range = asked(header::RANGE).filter(|_| asked(header::IF_RANGE).is_none_or(|tag| tag == etag));
    let (status, span, content_range) = match range.and_then(|range| parse_range(range, size)) {
        None => (StatusCode::OK, 0..size, None),
        Some(span) if span.is_empty() => {
            let refusal =
                ApiError::new(StatusCode::RANGE_NOT_SATISFIABLE, format!("the file has {size} bytes"));
            return Ok(([(header::CONTENT_RANGE, format!("bytes */{size}"))], refusal).into_response());
        }
        Some(span) => {
            let content_range = format!("bytes {}-{}/{size}", span.start, span.end - 1);
            (StatusCode::PARTIAL_CONTENT, span, Some([(header::CONTENT_RANGE, content_range)]))
        }
    };
    let about = [
        (header::CONTENT_TYPE, GCODE.to_owned()),
        (header::CONTENT_LENGTH, (span.end - span.start).to_string()),
        (header::CONTENT_DISPOSITION, disposition(&job.name)),
        (header::ACCEPT_RANGES, "bytes".to_owned()),
        (header::ETAG, etag),
    ];
    Ok((status, about, content_range, Body::from_stream(gcode_stream(app.store.clone(), job.id, span)))
        .into_response())
}

/// One chunk in memory at a time. A failure cuts the body short of its stated length.
pub fn gcode_stream(store: Store, job: Uuid, span: Range<u64>) -> impl Stream<Item = io::Result<Bytes>> {
    let chunk_bytes = CHUNK_BYTES as u64;
    let Range { start, end } = span;
    stream::iter(start / chunk_bytes..end.div_ceil(chunk_bytes)).then(move |n| {
        let store = store.clone();
        async move {
            let chunk = store.chunk(job, JobFile::Gcode, n).await.map_err(io::Error::other)?;
            let chunk = Bytes::from(chunk.ok_or_else(|| io::Error::other("the job was deleted"))?);
            let within = |at: u64| (at.saturating_sub(n * chunk_bytes) as usize).min(chunk.len());
            io::Result::Ok(chunk.slice(within(start)..within(end)))
        }
    })
}

/// None for what is to be ignored: other units, several spans, nonsense. Empty if no byte lies in it.
fn parse_range(range: &str, size: u64) -> Option<Range<u64>> {
    let span = match range.strip_prefix("bytes=")?.trim().split_once('-')? {
        ("", suffix) => size.saturating_sub(suffix.parse().ok()?)..size,
        (first, "") => first.parse().ok()?..size,
        (first, last) => {
            let (first, last): (u64, u64) = (first.parse().ok()?, last.parse().ok()?);
            (first <= last).then_some(first..last.saturating_add(1).min(size))?
        }
    };
    Some(span)
}

/// A name that is safe in a header and on any printer's card.
pub fn gcode_name(model_name: &str) -> String {
    name_keeping(model_name, |c| c.is_ascii_alphanumeric() || "-_.".contains(c))
}

/// As RFC 6266 says: the plain name comes first, for clients that know no other.
fn disposition(model_name: &str) -> String {
    let plain = format!("attachment; filename=\"{}\"", gcode_name(model_name));
    if model_name.is_ascii() {
        return plain;
    }
    // These could make a name look as if it had another ending.
    let turns_text = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let name = name_keeping(model_name, |c| !(c.is_control() || turns_text(c) || r#"/\:*?"<>|"#.contains(c)));
    format!("{plain}; filename*=UTF-8''{}", utf8_percent_encode(&name, ESCAPED))
}

fn name_keeping(model_name: &str, keeps: impl Fn(char) -> bool) -> String {
    match stem(model_name).replace(|c| !keeps(c), "_").trim_start_matches('.') {
        "" => "model.gcode".to_owned(),
        stem => format!("{stem}.gcode"),
    }
}

/// Without its ending, or both endings of such as `part.stl.gz`.
fn stem(name: &str) -> &str {
    let is_among = |ending: &str, known: &[&str]| known.contains(&&*ending.to_ascii_lowercase());
    let Some((stem, outer)) = name.rsplit_once('.') else { return name };
    match stem.rsplit_once('.') {
        Some((stem, inner)) if is_among(outer, &PACKED_ENDINGS) && is_among(inner, &MODEL_ENDINGS) => stem,
        _ => stem,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_are_read_as_rfc_9110_says() {
        let of = |range| parse_range(range, 100);
        assert_eq!(of("bytes=0-0"), Some(0..1));
        assert_eq!(of("bytes=90-18446744073709551615"), Some(90..100));
        assert_eq!(of("bytes=-500"), Some(0..100));
        for unsatisfiable in ["bytes=100-", "bytes=200-300", "bytes=-0"] {
            assert!(of(unsatisfiable).unwrap().is_empty(), "{unsatisfiable}");
        }
        for ignored in ["bytes=5-4", "bytes=0-1,5-6", "lines=1-2", "bytes=-", "bytes=a-b"] {
            assert_eq!(of(ignored), None, "{ignored}");
        }
    }

    #[test]
    fn a_name_cannot_leave_its_header() {
        assert_eq!(gcode_name("a\"; x=\"é.v2.stl"), "a___x___.v2.gcode");
        assert_eq!(gcode_name("..stl"), "model.gcode");
        assert_eq!(
            disposition("é\"; 部\u{202e}%.stl"),
            "attachment; filename=\"_______.gcode\"; filename*=UTF-8''%C3%A9_%3B%20%E9%83%A8_%25.gcode"
        );
    }

    #[test]
    fn a_packed_model_loses_both_endings() {
        let stems = ["a.stl.gz", "a.v2.OBJ.Zip", "a.v2.zip", "a.stl.stl", "a"].map(stem);
        assert_eq!(stems, ["a", "a.v2", "a.v2", "a.stl", "a"]);
    }
}
