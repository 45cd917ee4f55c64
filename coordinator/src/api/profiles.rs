//! A tenant's named profiles, beside the built-in ones.

use std::fmt::Display;

use axum::Json;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use sfcdecomp_backend::{Caller, Error};
use sfcdecomp_presets::{Library, PresetError, Selection, Source, Trust};
use sfcdecomp_proto::rest::{Profile, ProfileList};
use sfcdecomp_slicer::settings::{
    ProfileFile, Settings, SettingsBuilder, SettingsError, built_in_profile, built_in_profile_names,
};
use tokio::task::block_in_place;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::access::{Admin, Authorised};
use super::error::ApiError;
use super::form::Form;
use crate::Service;

const MAX_NAME_BYTES: usize = 64;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list_profiles)).routes(routes!(put_profile, delete_profile))
}

/// A stored profile hides a built-in one, so that a later release's new names change no one's prints. Both
/// hide a preset.
pub async fn find(app: &App, caller: &Caller, name: &str) -> Result<Vec<Source>, ApiError> {
    Ok(match (stored(app, &caller.tenant, name).await?, built_in_profile(name)) {
        (Some(sources), _) => sources,
        (None, Some(file)) => vec![Source::File(file, Trust::BuiltIn)],
        (None, None) => vec![Source::Name(name.to_owned())],
    })
}

/// Whether it names a profile that was stored before there was sparse infill.
pub async fn keeps_solid(app: &App, caller: &Caller, name: &str) -> Result<bool, Error> {
    Ok(check_name(name).is_ok() && app.store.profile_keeps_solid(&caller.tenant, name).await?)
}

async fn stored(app: &Service, tenant: &str, name: &str) -> Result<Option<Vec<Source>>, Error> {
    if check_name(name).is_err() {
        return Ok(None);
    }
    Ok(app.store.profile(tenant, name).await?.map(trusted))
}

fn trusted(files: Vec<(String, Vec<u8>)>) -> Vec<Source> {
    files.into_iter().map(|(name, bytes)| Source::File(ProfileFile { name, bytes }, Trust::Trusted)).collect()
}

pub fn select(library: &Library, sources: &[Source]) -> Result<Selection, ApiError> {
    library.select(sources).map_err(|error| match error {
        PresetError::Unknown { name, nearest } if nearest.is_empty() => {
            let name: String = name.chars().take(MAX_NAME_BYTES).collect();
            ApiError::bad_request(format!("there is no profile `{name}`; see /v1/profiles and /v1/presets"))
        }
        error => error.into(),
    })
}

/// The settings of the stored profile or the printer's preset that a printer names, or why there are none.
/// A built-in profile of that name never stands in.
pub async fn printer_limits(
    app: &Service,
    tenant: &str,
    name: &str,
) -> Result<Result<Settings, String>, Error> {
    let preset = || {
        let kind = if name.starts_with("printer:") { "" } else { "printer:" };
        vec![Source::Name(format!("{kind}{name}"))]
    };
    let sources = stored(app, tenant, name).await?.unwrap_or_else(preset);
    let library = app.folders.library(&app.store, tenant).await?;
    let refusal = |cause: &dyn Display| format!("the printer's profile `{name}` cannot be used: {cause}");
    Ok(block_in_place(|| {
        let selection = library.select(&sources).map_err(|error| match error {
            PresetError::Unknown { nearest, .. } if nearest.is_empty() => {
                format!("the printer's profile `{name}` is not among the stored profiles or the presets")
            }
            error => refusal(&error),
        })?;
        machine(&selection.files).map_err(|cause| refusal(&cause))
    }))
}

/// Settings of which only the printer counts. A job may bring another filament, so no plate is forbidden.
pub fn machine(files: &[ProfileFile]) -> Result<Settings, SettingsError> {
    SettingsBuilder::new().profiles(files)?.set("bed_temperature", "0")?.build()
}

pub fn check_name(name: &str) -> Result<(), ApiError> {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    (is_plain && (1..=MAX_NAME_BYTES).contains(&name.len())).then_some(()).ok_or_else(|| {
        ApiError::bad_request(format!(
            "a name has 1 to {MAX_NAME_BYTES} letters, digits, dots, dashes or underscores"
        ))
    })
}

/// List the stored and built-in profiles
#[utoipa::path(get, path = "/v1/profiles", tag = "profiles",
    responses((status = 200, description = "The profiles", body = ProfileList)))]
async fn list_profiles(
    State(app): State<App>,
    Authorised(caller): Authorised,
) -> Result<Json<ProfileList>, ApiError> {
    let stored = app.store.profile_names(&caller.tenant).await?;
    let built_in =
        built_in_profile_names().into_iter().map(str::to_owned).filter(|name| !stored.contains(name));
    let profiles = stored.iter().map(|name| Profile { name: name.clone(), built_in: false });
    let profiles = profiles.chain(built_in.map(|name| Profile { name, built_in: true })).collect();
    Ok(Json(ProfileList { profiles }))
}

#[derive(ToSchema)]
struct ProfileForm {
    /// The profile's files. Later ones win.
    #[schema(value_type = Vec<String>, min_items = 1)]
    file: Vec<(String, Vec<u8>)>,
}

/// Store or replace a profile
///
/// Needs an administrator's key. Any key of the tenant can then use it by name, its custom G-code too.
#[utoipa::path(put, path = "/v1/profiles/{name}", tag = "profiles",
    params(("name" = String, Path, pattern = "^[A-Za-z0-9._-]{1,64}$")),
    request_body(content = ProfileForm, content_type = "multipart/form-data"),
    responses(
        (status = 200, description = "Stored", body = Profile),
        (status = 400, description = "The name or a file is wrong"),
        (status = 408, description = "The upload is too slow"),
        (status = 413, description = "A file is too large"),
    )
)]
async fn put_profile(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
    mut form: Form,
) -> Result<Json<Profile>, ApiError> {
    check_name(&name)?;
    let mut profile = ProfileForm { file: Vec::new() };
    while let Some(field) = form.next().await? {
        if field.name != "file" {
            return Err(field.unexpected("file"));
        }
        profile.file.push((field.file_name.clone().unwrap_or_else(|| name.clone()), field.bytes().await?));
    }
    if profile.file.is_empty() {
        return Err(ApiError::bad_request("the field `file` is missing"));
    }
    store(&app, &caller, &name, profile.file).await?;
    Ok(Json(Profile { name, built_in: false }))
}

/// Unless the files cannot be read.
pub async fn store(
    app: &App,
    admin: &Caller,
    name: &str,
    files: Vec<(String, Vec<u8>)>,
) -> Result<(), ApiError> {
    let library = app.folders.library(&app.store, &admin.tenant).await?;
    let selected = block_in_place(|| select(&library, &trusted(files.clone())))?.files;
    block_in_place(|| SettingsBuilder::new().profiles(&selected).map(drop))?;
    Ok(app.store.put_profile(&admin.tenant, name, &files).await?)
}

/// Delete a stored profile
///
/// Needs an administrator's key. Jobs that were uploaded with it keep their settings. A printer that names it
/// gets no more jobs.
#[utoipa::path(delete, path = "/v1/profiles/{name}", tag = "profiles",
    params(("name" = String, Path, pattern = "^[A-Za-z0-9._-]{1,64}$")),
    responses((status = 204, description = "Deleted"), (status = 404, description = "No such stored profile")))]
async fn delete_profile(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
) -> Result<StatusCode, ApiError> {
    check_name(&name)?;
    let existed = app.store.delete_profile(&caller.tenant, &name).await?;
    existed.then_some(StatusCode::NO_CONTENT).ok_or_else(|| ApiError::not_found("stored profile"))
}
