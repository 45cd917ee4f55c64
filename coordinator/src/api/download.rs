use std::ops::Range;

use axum::Json;
use axum::body::Body;
use axum::extract::{Path, Query, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use sfcdecomp_backend::StoredJob;
use sfcdecomp_container::Format;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::access::Authorised;
use super::error::ApiError;
use super::job_file::{job_file, job_settings};
use super::{App, jobs};

const PACKED_ENDINGS: [&str; 3] = ["gz", "gzip", "zip"];
const MODEL_ENDINGS: [&str; 4] = ["stl", "3mf", "obj", "ply"];
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(download_gcode)).routes(routes!(list_formats))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Wanted {
    /// `gcode`, which is the default, Prusa's `bgcode`, or Bambu Lab's `gcode.3mf`.
    #[param(pattern = r"^(gcode|bgcode|gcode\.3mf)$")]
    format: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Formats {
    formats: Vec<&'static str>,
}

/// List the formats that suit a job's printer
#[utoipa::path(get, path = "/v1/jobs/{id}/formats", tag = "jobs", params(("id" = Uuid, Path)),
    responses(
        (status = 200, description = "What `format` may be in a download", body = Formats),
        (status = 404, description = "No such job"),
        (status = 409, description = "The job is not done"),
    )
)]
async fn list_formats(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
) -> Result<Json<Formats>, ApiError> {
    let settings = job_settings(&app.store, jobs::find_done(&app, &caller, &id).await?.job.id).await?;
    let suits = |format: &Format| {
        settings.as_ref().map_or(*format == Format::Gcode, |settings| format.check(settings).is_ok())
    };
    Ok(Json(Formats { formats: Format::ALL.into_iter().filter(suits).map(Format::name).collect() }))
}

/// Download the G-code
///
/// Honours `If-None-Match`, `If-Range` and a `Range` of one span.
#[utoipa::path(get, path = "/v1/jobs/{id}/gcode", tag = "jobs", params(("id" = Uuid, Path), Wanted),
    responses(
        (status = 200, description = "The whole file", headers(("ETag" = String)),
         content((String = "text/x.gcode"), ("application/octet-stream"), ("model/3mf"))),
        (status = 206, description = "The span asked for",
         content((String = "text/x.gcode"), ("application/octet-stream"), ("model/3mf"))),
        (status = 304, description = "The caller has this file"),
        (status = 404, description = "No such job"),
        (status = 409, description = "The job is not done, or the format does not suit its printer"),
        (status = 416, description = "The span lies past the end"),
    )
)]
async fn download_gcode(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
    Query(wanted): Query<Wanted>,
    headers: HeaderMap,
) -> Result<Response, ApiError> {
    let StoredJob { job, gcode_hash } = jobs::find_done(&app, &caller, &id).await?;
    let format = wanted.format.as_deref().map(str::parse).transpose()?.unwrap_or_default();
    let file = job_file(&app.store, &job, format).await?;
    let hash = file.hash.map(|hash| hash.to_string()).or(gcode_hash);
    let (size, etag) = (file.size, format!("\"{}\"", hash.unwrap_or_default()));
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
        (header::CONTENT_TYPE, format.media_type().to_owned()),
        (header::CONTENT_LENGTH, (span.end - span.start).to_string()),
        (header::CONTENT_DISPOSITION, disposition(&job.name, format)),
        (header::ACCEPT_RANGES, "bytes".to_owned()),
        (header::ETAG, etag),
    ];
    Ok((status, about, content_range, Body::from_stream(file.stream(span))).into_response())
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

/// A name without an ending that is safe in a header and on any printer's card.
pub fn safe_stem(model_name: &str) -> String {
    stem_keeping(model_name, |c| c.is_ascii_alphanumeric() || "-_.".contains(c))
}

/// As RFC 6266 says: the plain name comes first, for clients that know no other.
pub fn disposition(model_name: &str, format: Format) -> String {
    let ending = format.name();
    let plain = format!("attachment; filename=\"{}.{ending}\"", safe_stem(model_name));
    if model_name.is_ascii() {
        return plain;
    }
    // These could make a name look as if it had another ending.
    let turns_text = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let name = stem_keeping(model_name, |c| !(c.is_control() || turns_text(c) || r#"/\:*?"<>|"#.contains(c)));
    format!("{plain}; filename*=UTF-8''{}.{ending}", utf8_percent_encode(&name, ESCAPED))
}

fn stem_keeping(model_name: &str, keeps: impl Fn(char) -> bool) -> String {
    match stem(model_name).replace(|c| !keeps(c), "_").trim_start_matches('.') {
        "" => "model".to_owned(),
        stem => stem.to_owned(),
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
        assert_eq!(safe_stem("a\"; x=\"é.v2.stl"), "a___x___.v2");
        assert_eq!(safe_stem("..stl"), "model");
        assert_eq!(
            disposition("é\"; 部\u{202e}%.stl", Format::Gcode),
            "attachment; filename=\"_______.gcode\"; filename*=UTF-8''%C3%A9_%3B%20%E9%83%A8_%25.gcode"
        );
    }

    #[test]
    fn a_packed_model_loses_both_endings() {
        let stems = ["a.stl.gz", "a.v2.OBJ.Zip", "a.v2.zip", "a.stl.stl", "a"].map(stem);
        assert_eq!(stems, ["a", "a.v2", "a.v2", "a.stl", "a"]);
    }
}
