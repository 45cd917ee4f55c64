//! The dashboard's files. They hold no data, so they need no key.

use axum::Router;
use axum::http::header;
use axum::routing::get;

use super::App;

/// Nothing from elsewhere, nothing inline, and no string is ever parsed as HTML.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

macro_rules! files {
    ($($kind:literal: $($name:literal)+;)+) => {
        &[$($((concat!("/dashboard/", $name), $kind, include_str!(concat!("../../dashboard/", $name)))),+),+]
    };
}

const PAGE: (&str, &str, &str) =
    ("/", "text/html; charset=utf-8", include_str!("../../dashboard/index.html"));
const FILES: &[(&str, &str, &str)] = files! {
    "image/svg+xml": "icon.svg";
    "text/css; charset=utf-8": "base.css" "pages.css";
    "text/javascript; charset=utf-8": "actions.js" "api.js" "canvas.js" "deliveries.js" "dom.js" "folders.js" "format.js"
        "job.js" "main.js" "picker.js" "plates.js" "plot.js" "presets.js" "printers.js" "queue.js" "reference.js" "upload.js" "viewer.js";
    "text/javascript; charset=utf-8": "scene.js" "shaders.js" "sketch.js" "toolpath.js" "vendor/ogl.js" "viewer3d.js";
};

pub fn routes() -> Router<App> {
    FILES.iter().chain([&PAGE]).fold(Router::new(), |router, &(path, kind, text)| {
        let headers = [
            (header::CONTENT_TYPE, kind),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::CACHE_CONTROL, "no-cache"),
        ];
        router.route(path, get((headers, text)))
    })
}
