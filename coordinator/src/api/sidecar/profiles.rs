//! The presets of the profile folders, and stored profiles, whose names begin with their category.

use std::collections::BTreeMap;

use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use sfcdecomp_backend::Caller;
use sfcdecomp_presets::{Kind, Listing, Query};
use tokio::task::block_in_place;

use crate::api::access::{Admin, Authorised};
use crate::api::error::ApiError;
use crate::api::form::Form;
use crate::api::{App, profiles};

const MAX_NAME_BYTES: usize = 50;

pub fn routes() -> Router<App> {
    Router::new()
        .route("/profiles/bundled", get(bundled))
        .route("/profiles/{category}", get(list).post(store))
        .route("/profiles/{category}/{name}", get(show).delete(delete))
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Category {
    Printers,
    Presets,
    Filaments,
}

impl Category {
    pub const ALL: [Self; 3] = [Self::Printers, Self::Presets, Self::Filaments];

    /// The field of a slice request that names one.
    pub fn field(self) -> &'static str {
        match self {
            Self::Printers => "printer",
            Self::Presets => "preset",
            Self::Filaments => "filament",
        }
    }

    fn prefix(self) -> String {
        format!("{}s.", self.field())
    }

    fn stored_name(self, name: &str) -> Result<String, ApiError> {
        let is_plain =
            name.chars().all(|c| c.is_ascii_alphanumeric()) && (1..=MAX_NAME_BYTES).contains(&name.len());
        let refusal =
            || ApiError::bad_request(format!("a name has 1 to {MAX_NAME_BYTES} letters and digits"));
        is_plain.then(|| self.prefix() + name).ok_or_else(refusal)
    }

    /// What was stored here under `name`, or else whatever an upload's `profile` would mean by it.
    pub async fn meaning(self, app: &App, caller: &Caller, name: &str) -> Result<String, ApiError> {
        let stored = app.store.profile_names(&caller.tenant).await?;
        Ok(self.stored_name(name).ok().filter(|own| stored.contains(own)).unwrap_or_else(|| name.to_owned()))
    }
}

async fn bundled(State(app): State<App>, Authorised(caller): Authorised) -> Result<Json<Value>, ApiError> {
    let library = app.folders.library(&app.store, &caller.tenant).await?;
    let presets = block_in_place(|| library.search(Query::default()))?;
    let of_kind = |kind: Kind| {
        let entries = presets.iter().filter(|preset| preset.kind == kind).map(|preset| {
            let name = plain_name(preset);
            match kind {
                Kind::Filament => {
                    (name, json!({"name": name, "filament_type": preset.material, "filament_colour": null}))
                }
                _ => (name, json!({"name": name})),
            }
        });
        (kind.name().to_owned(), entries.collect::<BTreeMap<_, _>>().into_values().collect())
    };
    Ok(Json(Map::from_iter([Kind::Printer, Kind::Process, Kind::Filament].map(of_kind)).into()))
}

/// As a stub inherits it. Where vendors share a name, the printer tells whose it is.
fn plain_name(Listing { name, kind, vendor, .. }: &Listing) -> &str {
    let name = name.strip_prefix(&format!("{}:", kind.name())).unwrap_or(name);
    name.strip_prefix(&format!("{vendor}/")).unwrap_or(name)
}

async fn list(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(category): Path<Category>,
) -> Result<Json<Vec<String>>, ApiError> {
    let (names, prefix) = (app.store.profile_names(&caller.tenant).await?, category.prefix());
    Ok(Json(names.iter().filter_map(|name| name.strip_prefix(&prefix)).map(str::to_owned).collect()))
}

async fn store(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(category): Path<Category>,
    mut form: Form,
) -> Result<impl IntoResponse, ApiError> {
    let (mut name, mut file) = (None, None);
    while let Some(field) = form.next().await? {
        match field.name.as_str() {
            "name" if name.is_none() => name = Some(field.text().await?),
            "file" if file.is_none() => file = Some(field.text().await?),
            _ => return Err(field.unexpected("name or file")),
        }
    }
    let (name, file) = name.zip(file).ok_or_else(|| ApiError::bad_request("send both `name` and `file`"))?;
    let stored = category.stored_name(&name)?;
    serde_json::from_str::<Map<String, Value>>(&file)
        .map_err(|cause| ApiError::bad_request(format!("`file` must be a JSON object: {cause}")))?;
    profiles::store(&app, &caller, &stored, vec![(format!("{name}.json"), file.into_bytes())]).await?;
    Ok((StatusCode::CREATED, Json(json!({"name": name}))))
}

async fn show(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path((category, name)): Path<(Category, String)>,
) -> Result<impl IntoResponse, ApiError> {
    let files = app.store.profile(&caller.tenant, &category.stored_name(&name)?).await?;
    let (_, bytes) =
        files.and_then(|mut files| files.pop()).ok_or_else(|| ApiError::not_found("stored profile"))?;
    Ok(([(header::CONTENT_TYPE, "application/json")], bytes))
}

async fn delete(
    State(app): State<App>,
    Admin(caller): Admin,
    Path((category, name)): Path<(Category, String)>,
) -> Result<StatusCode, ApiError> {
    let existed = app.store.delete_profile(&caller.tenant, &category.stored_name(&name)?).await?;
    existed.then_some(StatusCode::NO_CONTENT).ok_or_else(|| ApiError::not_found("stored profile"))
}
