//! One layer of a finished job, as a picture or as data.

use std::fmt::{self, Display};

use axum::Json;
use axum::extract::{Path, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use sfcdecomp_proto::{LayerView, LineKind};
use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;

use super::access::Authorised;
use super::error::ApiError;
use super::{App, jobs};

const MARGIN_MICRONS: i64 = 2000;
const LONGER_SIDE_PIXELS: i64 = 1000;

#[derive(OpenApi)]
#[openapi(paths(layer_svg, layer_json))]
struct Description;

/// The router cannot match a suffix, so one route serves both described paths.
pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::with_openapi(Description::openapi()).route("/v1/jobs/{id}/layers/{file}", get(layer))
}

async fn layer(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path((id, file)): Path<(String, String)>,
) -> Result<Response, ApiError> {
    let job = jobs::find_done(&app, &caller, &id).await?.job;
    let missing = || {
        let layers = job.report.as_ref().map_or(0, |report| report.layers);
        ApiError::not_found(&format!("layer: this job has 1.svg to {layers}.svg, and the same as .json"))
    };
    let (number, render): (_, fn(LayerView) -> Response) = match file.split_once('.') {
        Some((number, "svg")) => (number, layer_svg),
        Some((number, "json")) => (number, layer_json),
        _ => return Err(missing()),
    };
    let index = number.parse::<u32>().ok().and_then(|number| number.checked_sub(1)).ok_or_else(missing)?;
    app.store.layer(job.id, index).await?.map(render).ok_or_else(missing)
}

/// Draw a layer: cells, routes and travel
#[utoipa::path(get, path = "/v1/jobs/{id}/layers/{n}.svg", tag = "jobs",
    params(("id" = Uuid, Path), ("n" = u32, Path, minimum = 1, description = "Counted from 1 at the bed")),
    responses(
        (status = 200, description = "The layer from above", body = String, content_type = "image/svg+xml"),
        (status = 404, description = "No such job or layer"),
        (status = 409, description = "The job is not done"),
    )
)]
fn layer_svg(view: LayerView) -> Response {
    ([(header::CONTENT_TYPE, "image/svg+xml")], Svg(&view).to_string()).into_response()
}

/// Get a layer's lines
#[utoipa::path(get, path = "/v1/jobs/{id}/layers/{n}.json", tag = "jobs",
    params(("id" = Uuid, Path), ("n" = u32, Path, minimum = 1, description = "Counted from 1 at the bed")),
    responses(
        (status = 200, description = "The layer", body = LayerView),
        (status = 404, description = "No such job or layer"),
        (status = 409, description = "The job is not done"),
    )
)]
fn layer_json(view: LayerView) -> Response {
    Json(view).into_response()
}

struct Svg<'a>(&'a LayerView);

/// Class, colour and width in micrometres, in the order of drawing.
const STYLES: [(LineKind, &str, &str, u32); 7] = [
    (LineKind::CellBorder, "cell-border", "#b8bec7", 80),
    (LineKind::Skirt, "skirt", "#8a63d2", 220),
    (LineKind::Support, "support", "#2f9e6e", 220),
    (LineKind::Wall, "wall", "#e0821f", 260),
    (LineKind::Fill, "fill", "#2563b8", 200),
    (LineKind::Sparse, "sparse", "#a88400", 200),
    (LineKind::Travel, "travel", "#d6263b", 100),
];

impl Display for Svg<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let view = self.0;
        let [[left, bottom], [right, top]] = view.extent.map(|corner| corner.map(i64::from));
        let [width, height] = [right - left, top - bottom].map(|side| side.max(0) + 2 * MARGIN_MICRONS);
        let [across, down] = [width, height].map(|side| side * LONGER_SIDE_PIXELS / width.max(height));
        // The picture's y runs down, and the bed's up.
        let (x, y) = (left - MARGIN_MICRONS, -top - MARGIN_MICRONS);
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{across}" height="{down}" "#)?;
        writeln!(f, r#"viewBox="{x} {y} {width} {height}" stroke-linecap="round" stroke-linejoin="round">"#)?;
        writeln!(f, "<title>Layer {} at {} mm</title>", view.index + 1, f64::from(view.z) / 1000.0)?;
        writeln!(f, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="white"/>"#)?;
        for (kind, class, colour, thickness) in STYLES {
            write!(
                f,
                r#"<path class="{class}" fill="none" stroke="{colour}" stroke-width="{thickness}" d=""#
            )?;
            for line in view.lines.iter().filter(|line| line.kind == kind) {
                for (n, &[x, y]) in line.points.iter().enumerate() {
                    write!(f, "{}{x},{}", if n == 0 { 'M' } else { ' ' }, -i64::from(y))?;
                }
            }
            writeln!(f, r#""/>"#)?;
        }
        writeln!(f, "</svg>")
    }
}
