use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use metrics::counter;
use serde_json::{Map, Value};
use sfcdecomp_backend::{Accepted, Caller, NewJob, Role, SpooledFile};
use sfcdecomp_proto::rest::{Job, PRIORITIES};
use sfcdecomp_slicer::settings::{ProfileFile, Settings, SettingsBuilder};
use tokio::task::block_in_place;
use tracing::info;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::access::Authorised;
use super::error::ApiError;
use super::form::{Form, MAX_DIRECTION_FIELD_BYTES};
use super::{App, jobs, profiles};

const MAX_IDEMPOTENCY_KEY_BYTES: usize = 255;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(create_job))
}

#[derive(Default, ToSchema)]
struct JobForm {
    /// The model. Its format is told by its content.
    #[schema(value_type = String, format = Binary, required = true)]
    model: Option<(String, SpooledFile)>,
    /// A JSON object of settings. They win over the profiles.
    #[schema(value_type = String, required = false, example = r#"{"walls": 3}"#)]
    settings: Option<Map<String, Value>>,
    /// The name of a stored or built-in profile, or a profile file. Later ones win.
    #[schema(value_type = Vec<String>, required = false)]
    profile: Vec<Profile>,
    /// Jobs with a higher priority go first.
    #[schema(minimum = -100, maximum = 100, default = 0, nullable = false)]
    priority: Option<i32>,
    /// A CSV file of directions for the fill.
    #[schema(value_type = String, format = Binary, required = false)]
    direction_field: Option<SpooledFile>,
}

enum Profile {
    Named(String),
    Uploaded(ProfileFile),
}

/// Upload a model to slice
#[utoipa::path(
    post, path = "/v1/jobs", tag = "jobs",
    params(("Idempotency-Key" = Option<String>, Header, nullable = false,
            description = "An upload that repeats the key and content of an earlier one gets that job")),
    request_body(content = JobForm, content_type = "multipart/form-data"),
    responses(
        (status = 202, description = "The job is stored", body = Job, headers(("Location" = String))),
        (status = 400, description = "A field is missing, or a setting or profile is wrong"),
        (status = 408, description = "The upload is too slow"),
        (status = 413, description = "The upload is too large"),
        (status = 422, description = "The idempotency key was used for other content"),
        (status = 429, description = "The tenant has too many unfinished jobs", headers(("Retry-After" = u32))),
    )
)]
async fn create_job(
    State(app): State<App>,
    Authorised(caller): Authorised,
    headers: HeaderMap,
    form: Form,
) -> Result<Response, ApiError> {
    let idempotency_key = idempotency_key(&headers)?;
    let form = JobForm::read(form, app.config.upload.max_model_bytes).await?;
    let settings = form.resolve_settings(&app, &caller).await?;
    let (name, model) = form.model.ok_or_else(|| ApiError::bad_request("the field `model` is missing"))?;
    let new = NewJob {
        id: Uuid::now_v7(),
        tenant: caller.tenant.clone(),
        name,
        priority: form.priority.unwrap_or_default(),
        settings: serde_json::to_string(&settings).expect("settings are plain data"),
        idempotency_key,
        model,
        direction_field: form.direction_field,
    };
    submit(&app, &caller, &new).await
}

pub async fn submit(app: &App, caller: &Caller, new: &NewJob) -> Result<Response, ApiError> {
    let id = accept(app, new).await?.to_string();
    let job = jobs::find(app, caller, &id).await?.job;
    Ok((StatusCode::ACCEPTED, [(header::LOCATION, format!("/v1/jobs/{id}"))], Json(job)).into_response())
}

async fn accept(app: &App, new: &NewJob) -> Result<Uuid, ApiError> {
    let limit = app.config.upload.queue_limit;
    let outcome = match app.store.create_job(new, &app.config.release, limit).await? {
        Accepted::Queued => "queued",
        Accepted::Reused => "reused",
        Accepted::Repeats(earlier) => return Ok(earlier),
        Accepted::KeyTaken => {
            let detail = "this Idempotency-Key was used for another model or other settings";
            return Err(ApiError::new(StatusCode::UNPROCESSABLE_ENTITY, detail));
        }
        Accepted::QueueFull => {
            let detail = format!("the queue is at its limit of {limit} unfinished jobs");
            return Err(ApiError::new(StatusCode::TOO_MANY_REQUESTS, detail));
        }
    };
    info!(job = %new.id, tenant = new.tenant, bytes = new.model.bytes, outcome, "accepted");
    counter!("sfcdecomp_jobs_accepted_total", "outcome" => outcome).increment(1);
    Ok(new.id)
}

pub fn idempotency_key(headers: &HeaderMap) -> Result<Option<String>, ApiError> {
    match headers.get("idempotency-key").map(|key| key.to_str()) {
        None => Ok(None),
        Some(Ok(key)) if (1..=MAX_IDEMPOTENCY_KEY_BYTES).contains(&key.len()) => Ok(Some(key.to_owned())),
        Some(_) => Err(ApiError::bad_request(format!(
            "an Idempotency-Key has 1 to {MAX_IDEMPOTENCY_KEY_BYTES} ASCII characters"
        ))),
    }
}

impl JobForm {
    async fn read(mut form: Form, max_model_bytes: u64) -> Result<Self, ApiError> {
        let mut job = Self::default();
        while let Some(field) = form.next().await? {
            let file_name = field.file_name.clone().filter(|name| !name.is_empty());
            match field.name.as_str() {
                "model" if job.model.is_none() => {
                    let name = file_name.unwrap_or_else(|| "model".to_owned());
                    job.model = Some((name, field.spool(max_model_bytes).await?));
                }
                "direction_field" if job.direction_field.is_none() => {
                    job.direction_field = Some(field.spool(MAX_DIRECTION_FIELD_BYTES).await?);
                }
                "settings" if job.settings.is_none() => {
                    let object = serde_json::from_str(&field.text().await?);
                    let refusal =
                        |cause| ApiError::bad_request(format!("`settings` must be a JSON object: {cause}"));
                    job.settings = Some(object.map_err(refusal)?);
                }
                "priority" if job.priority.is_none() => job.priority = Some(priority(&field.text().await?)?),
                "profile" => job.profile.push(match file_name {
                    Some(name) => Profile::Uploaded(ProfileFile { name, bytes: field.bytes().await? }),
                    None => Profile::Named(field.text().await?),
                }),
                _ => return Err(field.unexpected("model, settings, profile, priority or direction_field")),
            }
        }
        Ok(job)
    }

    async fn resolve_settings(&self, app: &App, caller: &Caller) -> Result<Settings, ApiError> {
        let [mut all, mut uploaded, mut named, mut stored] = [const { Vec::new() }; 4];
        for profile in &self.profile {
            match profile {
                Profile::Named(name) => {
                    let files = profiles::files_of(app, caller, name.trim()).await?;
                    // Built-in profiles count only beneath a stored one, which may rely on them.
                    let is_stored = app.store.profile(&caller.tenant, name.trim()).await?.is_some();
                    named.extend(files.clone());
                    all.extend(files);
                    if is_stored {
                        stored = named.clone();
                    }
                }
                Profile::Uploaded(file) => {
                    all.push(file.clone());
                    uploaded.push(file.clone());
                }
            }
        }
        let overrides = self.settings.clone().unwrap_or_default();
        block_in_place(|| {
            // Only what came with this request counts: an administrator has vouched for a stored profile.
            if caller.role != Role::Admin
                && SettingsBuilder::new().profiles(&uploaded)?.json(&overrides)?.has_custom_gcode()
            {
                return Err(ApiError::forbidden(
                    "only an administrator's key may supply custom G-code; use a stored profile by name",
                ));
            }
            let settings = SettingsBuilder::new().profiles(&all)?.json(&overrides)?.build()?;
            if caller.role != Role::Admin
                && !stored.is_empty()
                && let Some(key) =
                    SettingsBuilder::new().profiles(&stored)?.build()?.machine_difference(&settings)
            {
                return Err(ApiError::forbidden(format!(
                    "only an administrator's key may change `{key}` of a stored profile's printer"
                )));
            }
            Ok(settings)
        })
    }
}

fn priority(text: &str) -> Result<i32, ApiError> {
    text.trim().parse().ok().filter(|priority| PRIORITIES.contains(priority)).ok_or_else(|| {
        let (least, most) = PRIORITIES.into_inner();
        ApiError::bad_request(format!("`priority` must be a whole number from {least} to {most}"))
    })
}
