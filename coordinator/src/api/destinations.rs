//! Printers and webhooks. These are the only routes that take an address, and none gives a secret back.

use axum::Json;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use reqwest::Url;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sfcdecomp_backend::{Caller, Destination, Terms};
use sfcdecomp_proto::delivery::{
    Printer, PrinterConfig, PrinterKind, PrinterList, Webhook, WebhookConfig, WebhookList,
};
use utoipa::openapi::schema::{SchemaType, Type};
use utoipa::openapi::{ObjectBuilder, RefOr, Schema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::access::{Admin, Authorised};
use super::error::ApiError;
use super::json::JsonBody;
use super::profiles::{check_name, printer_limits};

const MIN_SECRET_CHARS: usize = 16;

pub fn routes() -> OpenApiRouter<App> {
    let mut routes = OpenApiRouter::new()
        .routes(routes!(list_printers))
        .routes(routes!(put_printer, delete_printer))
        .routes(routes!(list_webhooks))
        .routes(routes!(put_webhook, delete_webhook));
    let schemas = &mut routes.get_openapi_mut().components.get_or_insert_default().schemas;
    for name in ["PrinterConfig", "Printer"] {
        if let Some(RefOr::T(Schema::Object(printer))) = schemas.get_mut(name) {
            let profile = ObjectBuilder::new()
                .schema_type(SchemaType::from_iter([Type::String, Type::Null]))
                .description(Some("A stored profile, or a printer's preset. Only G-code within its limits is sent to the printer."));
            printer.properties.insert("profile".to_owned(), profile.into());
        }
    }
    routes
}

/// A printer's body with one more field, which the released types cannot take.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct WithProfile<T> {
    #[serde(flatten)]
    printer: T,
    profile: Option<String>,
}

/// List the printers
#[utoipa::path(get, path = "/v1/printers", tag = "printers",
    responses((status = 200, description = "The printers", body = PrinterList)))]
async fn list_printers(
    State(app): State<App>,
    Authorised(caller): Authorised,
) -> Result<Json<Value>, ApiError> {
    let stored = app.store.destinations_with_terms(&caller.tenant).await?;
    let printers = stored.into_iter().map(|(name, config, terms)| printer(name, &config, terms.profile));
    Ok(Json(json!({"printers": printers.collect::<Result<Vec<_>, _>>()?})))
}

/// Add or replace a printer
///
/// Needs an administrator's key. The printer is not contacted until a job is sent to it.
#[utoipa::path(put, path = "/v1/printers/{name}", tag = "printers", request_body = PrinterConfig,
    params(("name" = String, Path, pattern = "^[A-Za-z0-9._-]{1,64}$")),
    responses((status = 200, description = "Stored", body = Printer)))]
async fn put_printer(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
    JsonBody(WithProfile { printer: config, profile }): JsonBody<WithProfile<PrinterConfig>>,
) -> Result<Json<WithProfile<Printer>>, ApiError> {
    check_name(&name)?;
    let printer = printer(name.clone(), &config, profile.clone())?;
    if config.url.contains('?') {
        return Err(ApiError::bad_request("a printer's `url` has no query"));
    }
    let prusa_only = [&config.username, &config.password, &config.storage];
    if config.kind != PrinterKind::PrusaLink && prusa_only.iter().any(|field| field.is_some()) {
        return Err(ApiError::bad_request("`username`, `password` and `storage` are for PrusaLink alone"));
    }
    for (field, text) in
        [("api_key", &config.api_key), ("username", &config.username), ("storage", &config.storage)]
    {
        if text
            .as_ref()
            .is_some_and(|text| text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_graphic()))
        {
            return Err(ApiError::bad_request(format!(
                "`{field}` must be ASCII without spaces, or left out"
            )));
        }
    }
    if let Some(profile) = &profile {
        printer_limits(&app, &caller.tenant, profile).await?.map_err(ApiError::bad_request)?;
    }
    let terms = Terms { profile, ..Terms::default() };
    app.store.put_destination_with_terms(&caller.tenant, &name, &config, &terms).await?;
    Ok(Json(printer))
}

/// Remove a printer
///
/// Needs an administrator's key. Deliveries that wait for it will fail.
#[utoipa::path(delete, path = "/v1/printers/{name}", tag = "printers",
    params(("name" = String, Path, pattern = "^[A-Za-z0-9._-]{1,64}$")),
    responses((status = 204, description = "Removed"), (status = 404, description = "No such printer")))]
async fn delete_printer(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
) -> Result<StatusCode, ApiError> {
    remove::<PrinterConfig>(&app, &caller, &name, "printer").await
}

/// List the webhooks
///
/// Needs an administrator's key.
#[utoipa::path(get, path = "/v1/webhooks", tag = "webhooks",
    responses((status = 200, description = "The webhooks", body = WebhookList)))]
async fn list_webhooks(State(app): State<App>, Admin(caller): Admin) -> Result<Json<WebhookList>, ApiError> {
    let stored = app.store.destinations(&caller.tenant).await?;
    let webhooks = stored.into_iter().map(|(name, config)| webhook(name, &config));
    Ok(Json(WebhookList { webhooks: webhooks.collect::<Result<_, _>>()? }))
}

/// Add or replace a webhook
///
/// Needs an administrator's key. From now on it is called for each of the tenant's jobs that ends.
#[utoipa::path(put, path = "/v1/webhooks/{name}", tag = "webhooks", request_body = WebhookConfig,
    params(("name" = String, Path, pattern = "^[A-Za-z0-9._-]{1,64}$")),
    responses((status = 200, description = "Stored", body = Webhook)))]
async fn put_webhook(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
    JsonBody(config): JsonBody<WebhookConfig>,
) -> Result<Json<Webhook>, ApiError> {
    check_name(&name)?;
    let webhook = webhook(name, &config)?;
    if config.secret.chars().count() < MIN_SECRET_CHARS {
        return Err(ApiError::bad_request(format!("`secret` needs at least {MIN_SECRET_CHARS} characters")));
    }
    let terms = Terms { decodes_secret: true, ..Terms::default() };
    app.store.put_destination_with_terms(&caller.tenant, &webhook.name, &config, &terms).await?;
    Ok(Json(webhook))
}

/// Remove a webhook
///
/// Needs an administrator's key.
#[utoipa::path(delete, path = "/v1/webhooks/{name}", tag = "webhooks",
    params(("name" = String, Path, pattern = "^[A-Za-z0-9._-]{1,64}$")),
    responses((status = 204, description = "Removed"), (status = 404, description = "No such webhook")))]
async fn delete_webhook(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
) -> Result<StatusCode, ApiError> {
    remove::<WebhookConfig>(&app, &caller, &name, "webhook").await
}

async fn remove<D: Destination>(
    app: &App,
    caller: &Caller,
    name: &str,
    what: &str,
) -> Result<StatusCode, ApiError> {
    check_name(name)?;
    let existed = app.store.delete_destination::<D>(&caller.tenant, name).await?;
    existed.then_some(StatusCode::NO_CONTENT).ok_or_else(|| ApiError::not_found(what))
}

fn printer(
    name: String,
    config: &PrinterConfig,
    profile: Option<String>,
) -> Result<WithProfile<Printer>, ApiError> {
    Ok(WithProfile { printer: Printer { name, kind: config.kind, origin: origin(&config.url)? }, profile })
}

fn webhook(name: String, config: &WebhookConfig) -> Result<Webhook, ApiError> {
    Ok(Webhook { name, origin: origin(&config.url)? })
}

fn origin(url: &str) -> Result<String, ApiError> {
    let is_plain = |url: &Url| {
        matches!(url.scheme(), "http" | "https") && url.username().is_empty() && url.password().is_none()
    };
    Url::parse(url).ok().filter(is_plain).map(|url| url.origin().ascii_serialization()).ok_or_else(|| {
        ApiError::bad_request("`url` must begin with http:// or https://, and hold no user name or password")
    })
}
